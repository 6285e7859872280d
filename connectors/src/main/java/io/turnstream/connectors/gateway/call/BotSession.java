package io.turnstream.connectors.gateway.call;

import io.turnstream.connectors.gateway.playout.PlayoutQueue;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import java.util.function.Consumer;

/** A bot's hold on the call that it answers. Its times are the call's own. */
public interface BotSession {
  void record(CallInput input);

  /** Adds to what is played. It is refused where the call has no way back to the caller. */
  void play(Consumer<PlayoutQueue> addition);

  /** Goes on with what the last interruption dropped. */
  void resume();

  /** Drops what has not been heard. */
  void clear();

  /** Plays what was being held for ANSWERED_BY. */
  void release();

  /** Ends the call: gracefully after what is queued, or else at once. */
  void end(CallEnd end, boolean graceful);

  void leave();
}
