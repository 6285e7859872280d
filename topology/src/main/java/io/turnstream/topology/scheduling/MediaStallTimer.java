package io.turnstream.topology.scheduling;

import io.turnstream.schemas.MediaStall;
import org.jspecify.annotations.Nullable;

/**
 * Notices, by the wall clock, that a call's media has stopped. A notice goes to the end of the
 * input topic, behind any audio that we are merely late in reading, which then makes it void. A
 * probe goes first, so that after a broker outage the senders get time to catch up.
 */
public final class MediaStallTimer {
  /** A record that was written can be lost with its topic. Each further wait is twice as long. */
  private static final int FIRST_REPEAT_MS = 15_000;

  private enum Stage {
    FLOWING,
    PROBING,
    PROBED,
    NOTICED
  }

  private Stage stage = Stage.FLOWING;
  private long mediaEndMs = -1;
  private long sinceWallMs;
  private long repeatAfterMs;

  /** Returns the record to write, if it is time for one. */
  public @Nullable MediaStall check(long endMs, int timeoutMs, long wallMs) {
    if (endMs != mediaEndMs) {
      mediaEndMs = endMs;
      sinceWallMs = wallMs;
      stage = Stage.FLOWING;
    }
    boolean awaited = stage == Stage.PROBING || stage == Stage.NOTICED;
    if (wallMs - sinceWallMs < (awaited ? repeatAfterMs : timeoutMs / 2)) {
      return null;
    }
    sinceWallMs = wallMs;
    repeatAfterMs = awaited ? 2 * repeatAfterMs : FIRST_REPEAT_MS;
    if (!awaited) {
      stage = stage == Stage.FLOWING ? Stage.PROBING : Stage.NOTICED;
    }
    return new MediaStall(endMs, stage == Stage.NOTICED);
  }

  public void readBack(MediaStall stall, long wallMs) {
    if (stage == Stage.PROBING && stall.getMediaEndMs() == mediaEndMs) {
      stage = Stage.PROBED;
      sinceWallMs = wallMs;
    }
  }
}
