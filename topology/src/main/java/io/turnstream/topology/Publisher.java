package io.turnstream.topology;

import io.turnstream.engine.Output;
import io.turnstream.topology.CallStore.Kind;
import java.util.LinkedHashSet;
import java.util.Set;

/** Forwards what a batch decided for one task's calls, which only that task's turn may do. */
final class Publisher {
  private final Set<LiveCall> ran = new LinkedHashSet<>();
  private final CallStore store;
  private final Durability durability;
  private final Sinks sinks;
  private final PipelineWatcher watcher;

  Publisher(CallStore store, Durability durability, Sinks sinks, PipelineWatcher watcher) {
    this.store = store;
    this.durability = durability;
    this.sinks = sinks;
    this.watcher = watcher;
  }

  void add(LiveCall live) {
    ran.add(live);
  }

  void flush() {
    if (!ran.isEmpty()) {
      ran.forEach(this::publish);
      ran.clear();
    }
  }

  private void publish(LiveCall live) {
    long before = live.forwarded;
    for (Output output : live.call.takeOutputs()) {
      if (output.sequence() >= live.forwarded) {
        sinks.output(live.call.id(), output);
        live.forwarded = output.sequence() + 1;
        tell(live, output);
      }
    }
    live.backlog.published();
    if (durability.transactional() && live.forwarded != before) {
      store.putNumber(live.call.id(), Kind.FORWARDED, live.forwarded);
    }
    if (live.call.ended()) {
      live.endedAtCommits = durability.commits();
    } else {
      live.journal.snapshotIfDue(live.call);
    }
  }

  private void tell(LiveCall live, Output output) {
    long nowMs = System.currentTimeMillis();
    long sentMs = live.backlog.sentEpochMs(output.atMs());
    watcher.decided(
        new PipelineWatcher.Decision(
            output.record(),
            live.call.attributes(),
            nowMs - live.call.clockMs(),
            sentMs <= 0 ? -1 : Math.max(nowMs - sentMs, 0)));
  }
}
