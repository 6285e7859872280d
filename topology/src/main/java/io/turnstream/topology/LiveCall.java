package io.turnstream.topology;

import io.turnstream.engine.Call;
import java.util.function.Consumer;

/** A call on this task, with what the task knows of it beyond the engine's state. */
final class LiveCall {
  /** What a call weighs before it has any backlog, so that a flood of calls is held up too. */
  private static final int OWN_WEIGHT = 1_024;

  final Call call;
  final Journal journal;
  final StallWatch stallWatch = new StallWatch();
  final HangWatch hangWatch;
  final Backlog backlog = new Backlog();
  private final Consumer<LiveCall> publisher;

  /** What the call's last owner is known to have got out. */
  Forwarded inherited = Forwarded.NOTHING;

  long forwarded;
  long forwardedToMs;

  /** How many commits there had been when CALL_ENDED was forwarded; -1 until then. */
  long endedAtCommits = -1;

  long lastReadWallMs;

  /** Makes a call that is handed to {@code publisher} after each run. */
  LiveCall(Call call, Journal journal, HangWatch hangWatch, Consumer<LiveCall> publisher) {
    this.call = call;
    this.journal = journal;
    this.hangWatch = hangWatch;
    this.publisher = publisher;
  }

  long undecidedMs() {
    return call.caughtUp() ? 0 : call.clockMs() - call.decidedToMs();
  }

  long weight() {
    return OWN_WEIGHT + backlog.weight();
  }

  void ran() {
    backlog.decidedTo(call.caughtUp() ? Long.MAX_VALUE : call.decidedToMs() - 1);
    publisher.accept(this);
  }
}
