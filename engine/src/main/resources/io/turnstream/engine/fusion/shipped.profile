{
  "version": 1,
  "fusions": {
    "NEITHER": {
      "end": {
        "BIAS": -0.252,
        "CALLER_END_RATE": 0.9,
        "STRETCH_LENGTH": 0.182,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.223,
        "CALLER_PAUSE_LENGTH": 1.265
      },
      "shape": 1.717,
      "price": {
        "ofOneSecond": 1,
        "power": 1.5
      },
      "doubt": 0
    },
    "PROJECTION": {
      "end": {
        "BIAS": -0.294,
        "CALLER_END_RATE": 0.845,
        "STRETCH_LENGTH": 0.139,
        "PROJECTION": 0.44,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.223,
        "CALLER_PAUSE_LENGTH": 1.265
      },
      "shape": 1.717,
      "price": {
        "ofOneSecond": 0.9,
        "power": 1.5
      },
      "doubt": 0
    },
    "TEXT": {
      "end": {
        "BIAS": 0.088,
        "CALLER_END_RATE": 0.762,
        "TEXT_IF_BRIEF": 1,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.168,
        "CALLER_PAUSE_LENGTH": 1.506
      },
      "shape": 1.758,
      "price": {
        "ofOneSecond": 0.19,
        "power": 3
      },
      "doubt": 0.3
    },
    "TEXT_AND_PROJECTION": {
      "end": {
        "BIAS": 0.481,
        "CALLER_END_RATE": 0.309,
        "STRETCH_LENGTH": 0.222,
        "TALKATIVE": -0.65,
        "TEXT": 0.228,
        "TEXT_IF_BRIEF": 0.618,
        "PROJECTION_IF_TALKATIVE": 0.64,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.168,
        "CALLER_PAUSE_LENGTH": 1.506
      },
      "shape": 1.758,
      "price": {
        "ofOneSecond": 0.3,
        "power": 1.5
      },
      "doubt": 0.75
    }
  }
}
