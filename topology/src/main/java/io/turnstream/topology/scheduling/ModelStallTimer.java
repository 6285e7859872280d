package io.turnstream.topology.scheduling;

import io.turnstream.engine.Call;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.model.PendingAnswer;
import io.turnstream.schemas.CallInput;
import org.jspecify.annotations.Nullable;

/**
 * Notices, by the wall clock, that a call's slow model hangs. A wait in a queue that is moving is
 * only load, and a pause of the whole process counts for little.
 */
public final class ModelStallTimer {
  private static final int LONGEST_STEP_MS = 250;

  private final Call call;

  private final int timeoutMs;
  private @Nullable PendingAnswer watched;
  private long lastWallMs;
  private long lastBegun;
  private long hungMs;
  private boolean noticed;

  public ModelStallTimer(Call call, int timeoutMs) {
    this.call = call;

    this.timeoutMs = timeoutMs;
  }

  /** Returns the record to write to the call's log, once for each answer that hangs. */
  public @Nullable CallInput newNotice(long wallMs) {
    CallInput notice = notice(wallMs);
    if (notice == null || noticed) {
      return null;
    }
    noticed = true;
    return notice;
  }

  /** For a call whose log is not being read, and which would never get its notice back. */
  public void giveUpIfHung(long wallMs) {
    CallInput notice = notice(wallMs);
    if (notice != null) {
      try {
        call.accept(notice);
      } catch (Rejection e) {
        throw new IllegalStateException("a call refused a notice", e);
      }
    }
  }

  private @Nullable CallInput notice(long wallMs) {
    PendingAnswer answer = call.awaited();
    long begun = answer == null ? 0 : answer.questionsBegun();
    if (answer != watched) {
      watched = answer;
      hungMs = 0;
      noticed = false;
    } else if (answer != null && (answer.begun() || begun == lastBegun)) {
      hungMs += Math.min(Math.max(wallMs - lastWallMs, 0), LONGEST_STEP_MS);
    }
    lastWallMs = wallMs;
    lastBegun = begun;
    return answer == null || answer.result().isDone() || hungMs < timeoutMs
        ? null
        : CallInput.newBuilder().setModelStall(answer.notice()).build();
  }
}
