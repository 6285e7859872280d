package io.turnstream.topology;

import io.turnstream.engine.SlowAnswer;
import org.jspecify.annotations.Nullable;

/**
 * Notices, by the wall clock, that a call's slow model hangs. A wait in a queue that is moving is
 * only load, and a pause of the whole process counts for little.
 */
final class HangWatch {
  private static final int LONGEST_STEP_MS = 250;

  private @Nullable SlowAnswer watched;
  private long lastWallMs;
  private long lastBegun;
  private long hungMs;
  private boolean noticed;

  /** Returns how long the answer has been stuck. */
  long check(@Nullable SlowAnswer answer, long questionsBegun, long wallMs) {
    if (answer != watched) {
      watched = answer;
      hungMs = 0;
      noticed = false;
    } else if (answer != null && (answer.begun() || questionsBegun == lastBegun)) {
      hungMs += Math.min(Math.max(wallMs - lastWallMs, 0), LONGEST_STEP_MS);
    }
    lastWallMs = wallMs;
    lastBegun = questionsBegun;
    return answer == null || answer.result().isDone() ? 0 : hungMs;
  }

  /** Returns true only the first time for each answer. */
  boolean isNews() {
    boolean first = !noticed;
    noticed = true;
    return first;
  }
}
