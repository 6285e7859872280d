package io.turnstream.engine.fusion;

import java.util.List;

/** One measure of a silence that the fusion can weigh. Zero stands for unknown, or for usual. */
public enum Feature {
  BIAS,
  /** The three models' log-odds that the turn is over. */
  TEXT,
  PROJECTION,
  AUDIO,
  /** One if Smart Turn was asked. */
  AUDIO_ASKED,
  /** The log-odds that a silence of this caller's ends a turn, so far in the call. */
  CALLER_END_RATE,
  /** The mean logarithm of this caller's pauses so far, against a usual pause. */
  CALLER_PAUSE_LENGTH,
  /** From zero towards one as this caller makes pauses, which tells talk from short answers. */
  TALKATIVE,
  /** The text model's log-odds, scaled down by that: words tell the most in short answers. */
  TEXT_IF_BRIEF,
  /** Projection's log-odds, scaled up by that: it tells the most in talk. */
  PROJECTION_IF_TALKATIVE,
  /** The text model's mean log-odds at this caller's real turn ends so far, against the usual. */
  CALLER_END_TEXT,
  /** One if the turn opens the call, and so answers nothing. */
  OPENING,
  /** Logarithms of the turn so far, its last stretch of speech and its last word. */
  TURN_LENGTH,
  STRETCH_LENGTH,
  WORD_LENGTH,
  /** The logarithm of one more than the pauses in this turn so far. */
  PAUSES_IN_TURN,
  /**
   * One if the caller had to go on after this turn was ended once. Its weight is set, not fitted.
   */
  JUST_CUT_OFF,
  /**
   * How pitch and loudness move at the very end, and where they stand against the speech before.
   */
  PITCH_SLOPE,
  PITCH_LEVEL,
  LOUDNESS_SLOPE,
  LOUDNESS_LEVEL;

  public static final List<Feature> PROSODY =
      List.of(PITCH_SLOPE, PITCH_LEVEL, LOUDNESS_SLOPE, LOUDNESS_LEVEL);
}
