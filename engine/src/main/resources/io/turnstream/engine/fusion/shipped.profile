{
  "version": 1,
  "fusions": {
    "NEITHER": {
      "end": {
        "BIAS": -0.231,
        "CALLER_END_RATE": 0.917,
        "STRETCH_LENGTH": 0.168,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.225,
        "CALLER_PAUSE_LENGTH": 1.27
      },
      "shape": 1.715,
      "price": {
        "ofOneSecond": 1,
        "power": 1.5
      },
      "doubt": 0
    },
    "PROJECTION": {
      "end": {
        "BIAS": -0.273,
        "CALLER_END_RATE": 0.863,
        "STRETCH_LENGTH": 0.125,
        "PROJECTION": 0.426,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.225,
        "CALLER_PAUSE_LENGTH": 1.27
      },
      "shape": 1.715,
      "price": {
        "ofOneSecond": 0.9,
        "power": 1.5
      },
      "doubt": 0
    },
    "TEXT": {
      "end": {
        "BIAS": -0.001,
        "CALLER_END_RATE": 0.761,
        "TEXT_IF_BRIEF": 1,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.168,
        "CALLER_PAUSE_LENGTH": 1.52
      },
      "shape": 1.753,
      "price": {
        "ofOneSecond": 0.23,
        "power": 3
      },
      "doubt": 0.3
    },
    "TEXT_AND_PROJECTION": {
      "end": {
        "BIAS": 0.443,
        "CALLER_END_RATE": 0.314,
        "STRETCH_LENGTH": 0.209,
        "TALKATIVE": -0.664,
        "TEXT": 0.235,
        "TEXT_IF_BRIEF": 0.495,
        "PROJECTION_IF_TALKATIVE": 0.661,
        "AUDIO": 0.3,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -0.94,
        "CALLER_PAUSE_LENGTH": 1.235,
        "PROJECTION": 0.165
      },
      "shape": 1.792,
      "price": {
        "ofOneSecond": 0.31,
        "power": 1.5
      },
      "doubt": 0.75
    }
  }
}
