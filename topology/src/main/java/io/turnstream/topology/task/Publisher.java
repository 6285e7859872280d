package io.turnstream.topology.task;

import io.turnstream.engine.Call;
import io.turnstream.engine.Output;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.scheduling.LiveCall;
import io.turnstream.topology.store.CallStore;
import io.turnstream.topology.store.CommitBarrier;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Forwards what a batch decided for one task's calls, which only that task's turn may do. */
final class Publisher {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  /** Far less than a commit takes to time out, after which it may have gone through uncounted. */
  private static final int FRESH_MS = 1_000;

  private final Set<LiveCall> ran = new LinkedHashSet<>();
  private final Set<LiveCall> unrecorded = new LinkedHashSet<>();
  private final CallStore store;
  private final CommitBarrier barrier;
  private final Sinks sinks;
  private final PipelineWatcher watcher;
  private long lastOffset;
  private long readAtCommits = -1;
  private long readAtWallMs;

  Publisher(CallStore store, CommitBarrier barrier, Sinks sinks, PipelineWatcher watcher) {
    this.store = store;
    this.barrier = barrier;
    this.sinks = sinks;
    this.watcher = watcher;
  }

  void add(LiveCall live) {
    ran.add(live);
  }

  void forget(LiveCall live) {
    ran.remove(live);
    unrecorded.remove(live);
  }

  /** Takes note of the record that the task is processing. */
  void reading(long offset, long wallMs) {
    lastOffset = offset;
    readAtCommits = barrier.commits();
    readAtWallMs = wallMs;
    record(wallMs);
  }

  void flush(long wallMs) {
    if (!ran.isEmpty()) {
      ran.forEach(this::publish);
      ran.clear();
      record(wallMs);
    }
  }

  void refuse(@Nullable String callId, InputRecord record, Rejection rejection) {
    sinks.deadLetter(callId, record, rejection);
    watcher.refused(rejection.fault());
  }

  /** Makes a dead letter of a call's record, unless an earlier owner has. */
  void refuse(LiveCall live, InputRecord record, Rejection rejection) {
    if (live.forwarded.claimRefusal(record.offset())) {
      refuse(live.call.id(), record, rejection);
      unrecorded.add(live);
      record(sinks.context().currentSystemTimeMs());
    }
  }

  /** Sends the end of a call that could not begin. */
  void publishRefused(Call call) {
    for (Output output : call.takeOutputs()) {
      sinks.forward(sinks.encode(call.id(), output));
      tell(call, output, -1);
    }
  }

  /**
   * Stores how far calls have been forwarded, so that a clean hand-over repeats nothing. Without
   * transactions the proof is a later commit, which shows in an offset not committed until now.
   */
  private void record(long wallMs) {
    if (unrecorded.isEmpty() || !(barrier.transactional() || hasUncommittedInput(wallMs))) {
      return;
    }
    long sureFromOffset = barrier.transactional() ? 0 : lastOffset + 1;
    for (LiveCall live : unrecorded) {
      store.putProgress(live.call.id(), live.forwarded.progress(sureFromOffset));
    }
    unrecorded.clear();
  }

  private boolean hasUncommittedInput(long wallMs) {
    return barrier.commits() == readAtCommits && wallMs - readAtWallMs < FRESH_MS;
  }

  private void publish(LiveCall live) {
    send(live);
    if (!live.call.ended()) {
      live.checkpoints.takeIfDue(live.call);
    }
    if (live.call.ended()) {
      // It may have failed in either of the steps above.
      send(live);
      live.forwarded.ended(barrier);
    }
    live.backlog.published();
  }

  private void send(LiveCall live) {
    List<Output> outputs = live.call.takeOutputs();
    for (int i = 0; i < outputs.size(); i++) {
      Output output = live.forwarded.unsent(outputs.get(i));
      if (output == null) {
        continue;
      }
      if (sinks.drops(Topic.of(output.record()))) {
        live.forwarded.dropped(1);
        continue;
      }
      Sinks.Encoded encoded;
      try {
        encoded = sinks.encode(live.call.id(), output);
      } catch (RuntimeException e) {
        live.forwarded.dropped(outputs.size() - i);
        live.call.fail("one of its events could not be written", e);
        return;
      }
      sinks.forward(encoded);
      live.forwarded.sent(output);
      unrecorded.add(live);
      tell(live.call, output, live.backlog.sentEpochMs(output.atMs()));
      if (output.record() instanceof CallSignal signal
          && live.call.failed()
          && signal.getType() == SignalType.CALL_ENDED) {
        LOG.error(
            "Call {} has ended: {}", live.call.id(), signal.getMessage(), live.call.failureCause());
      }
    }
  }

  private void tell(Call call, Output output, long sentMs) {
    long nowMs = System.currentTimeMillis();
    try {
      watcher.decided(
          new PipelineWatcher.Decision(
              output.record(),
              call.attributes(),
              nowMs - call.clockMs(),
              sentMs <= 0 ? -1 : Math.max(nowMs - sentMs, 0)));
    } catch (RuntimeException e) {
      LOG.warn("An event of call {} is missing from the metrics or traces", call.id(), e);
    }
  }
}
