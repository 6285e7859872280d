package io.turnstream.engine.signals;

import io.turnstream.engine.fusion.Probabilities;
import io.turnstream.schemas.Answerer;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one stretch of the far end's speech shows of who is speaking.
 *
 * @param byWords the text model's probabilities, or null if there are no words that it can read
 * @param speechMs how long the speech went on without waiting for a reply
 * @param responds whether it began just after the agent had finished, as only a person's would
 * @param ignoresAgent whether it went on through the agent's speech, as only a recording would
 */
record AnswererEvidence(
    @Nullable Map<Answerer, Float> byWords, long speechMs, boolean responds, boolean ignoresAgent) {
  /** Speech this long without a wait is a recording's, unless its words say otherwise. */
  static final int LONG_GREETING_MS = 3_500;

  private static final double TIMING_LOG_ODDS = 1.5;

  /** A beep corrects a recording that was taken for a person, and nothing corrects the reverse. */
  private static final double BENEFIT_OF_DOUBT = 0.5;

  /** Returns the log-odds that it is a recording. */
  double machine() {
    // A receptionist's greeting is long too, and the text model has already seen its length.
    double timing =
        Math.max(
            -1,
            Math.min(
                byWords == null ? 1 : 0,
                (double) (speechMs - LONG_GREETING_MS) / LONG_GREETING_MS));
    double logOdds = TIMING_LOG_ODDS * (timing + (ignoresAgent ? 1 : 0) - (responds ? 2 : 0));
    if (byWords == null) {
      return logOdds;
    }
    return logOdds
        - BENEFIT_OF_DOUBT
        - Probabilities.logOdds(byWords.getOrDefault(Answerer.HUMAN, 0f), 0.002);
  }

  /** Returns the likeliest kind of recording. Without words, that is voicemail. */
  Answerer kindOfMachine() {
    return Stream.of(Answerer.VOICEMAIL, Answerer.IVR, Answerer.UNAVAILABLE, Answerer.SCREENING)
        .reduce((best, other) -> chance(other) > chance(best) ? other : best)
        .orElseThrow();
  }

  double chance(Answerer who) {
    return byWords == null ? 0 : byWords.getOrDefault(who, 0f);
  }
}
