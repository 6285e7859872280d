{
  "version": 1,
  "fusions": {
    "NEITHER": {
      "end": {
        "BIAS": -0.262,
        "CALLER_END_RATE": 0.851,
        "AUDIO": 0.147,
        "STRETCH_LENGTH": 0.151,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.222,
        "CALLER_PAUSE_LENGTH": 1.046
      },
      "shape": 1.714,
      "price": {
        "ofOneSecond": 0.999,
        "power": 1.5
      },
      "doubt": 0
    },
    "PROJECTION": {
      "end": {
        "BIAS": -0.297,
        "CALLER_END_RATE": 0.809,
        "PROJECTION": 0.388,
        "AUDIO": 0.133,
        "STRETCH_LENGTH": 0.117,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.222,
        "CALLER_PAUSE_LENGTH": 1.046
      },
      "shape": 1.714,
      "price": {
        "ofOneSecond": 0.886,
        "power": 1.5
      },
      "doubt": 0
    },
    "TEXT": {
      "end": {
        "BIAS": 0.139,
        "CALLER_END_RATE": 0.445,
        "TEXT": 0.763,
        "STRETCH_LENGTH": 0.185,
        "AUDIO": 0.133,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.168,
        "CALLER_PAUSE_LENGTH": 1.25
      },
      "shape": 1.752,
      "price": {
        "ofOneSecond": 0.154,
        "power": 1.5
      },
      "doubt": 0.6
    },
    "TEXT_AND_PROJECTION": {
      "end": {
        "BIAS": 0.09,
        "CALLER_END_RATE": 0.38,
        "TEXT": 0.483,
        "PROJECTION": 0.391,
        "STRETCH_LENGTH": 0.245,
        "AUDIO": 0.133,
        "JUST_CUT_OFF": -0.35,
        "OPENING": -1.2
      },
      "phrases": {},
      "pause": {
        "BIAS": -1.168,
        "CALLER_PAUSE_LENGTH": 1.25
      },
      "shape": 1.752,
      "price": {
        "ofOneSecond": 0.337,
        "power": 1.5
      },
      "doubt": 0.6
    }
  }
}