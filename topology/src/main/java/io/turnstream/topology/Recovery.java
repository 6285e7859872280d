package io.turnstream.topology;

import io.turnstream.engine.Call;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.topology.CallStore.Kind;
import io.turnstream.topology.CallStore.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Rebuilds a task's calls and markers from its store. */
record Recovery(
    Instance instance,
    CallStore store,
    Durability durability,
    Sinks sinks,
    Consumer<LiveCall> publisher,
    LongSupplier committedOffset) {
  private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);

  /** Returns the calls, which have taken their journals and have yet to be run. */
  List<LiveCall> recover(Markers markers) {
    List<LiveCall> calls = new ArrayList<>();
    Map<String, Long> expiries = new HashMap<>();
    Map<String, List<Row>> stored = store.readAll();
    long committed =
        stored.isEmpty() || durability.transactional() ? 0 : committedOffset.getAsLong();
    stored.forEach(
        (callId, rows) -> {
          of(Kind.MARKER, rows).forEach(marker -> expiries.put(callId, marker.number()));
          if (!expiries.containsKey(callId) && !of(Kind.SNAPSHOT, rows).isEmpty()) {
            calls.add(rebuild(callId, rows, committed));
            return;
          }
          if (!expiries.containsKey(callId)) {
            LOG.warn("Discarding stored rows of call {}, which has no snapshot", callId);
          }
          rows.stream()
              .filter(row -> row.kind() != Kind.MARKER)
              .forEach(row -> store.delete(callId, row.kind(), row.offset()));
        });
    markers.restore(expiries);
    return calls;
  }

  /** Starts from the oldest snapshot: only the events before that one are sure to be out. */
  private LiveCall rebuild(String callId, List<Row> rows, long committed) {
    List<Row> snapshots = of(Kind.SNAPSHOT, rows);
    Row base = snapshots.get(0);
    snapshots.stream().skip(1).forEach(row -> store.delete(callId, Kind.SNAPSHOT, row.offset()));
    Call call = instance.engine.restore(callId, base.value());
    Journal journal = new Journal(callId, store, durability, base.offset());
    LiveCall live = new LiveCall(call, journal, instance.hangWatch(call), publisher);
    journal.noteSnapshot(call);
    of(Kind.SKIPPED, rows).forEach(row -> journal.noteSkipped(row.number()));
    of(Kind.FORWARDED, rows).forEach(row -> inherit(live, Forwarded.parse(row.value()), committed));
    long readTo = Long.MIN_VALUE;
    for (Row segment : of(Kind.SEGMENT, rows)) {
      for (Entry entry : Entry.parse(segment.offset(), segment.value())) {
        // An instance that had lost the task without knowing it may have logged entries twice.
        if (entry.offset() > readTo) {
          readTo = entry.offset();
          // A skipped record's offset was committed before the call had taken it.
          boolean answered = entry.offset() < committed && entry.offset() > journal.lastSkipped();
          replay(call, entry, entry.offset() <= base.offset(), answered);
        }
      }
      journal.noteSegment(segment.offset(), readTo, call.mediaEndMs());
    }
    return live;
  }

  private void inherit(LiveCall live, Forwarded forwarded, long committed) {
    if (forwarded.sureFromOffset() <= committed) {
      live.inherited = forwarded;
      live.forwarded = forwarded.count();
    } else {
      // A commit of ours would make it look sure, perhaps before we had sent those outputs again.
      store.delete(live.call.id(), Kind.FORWARDED, 0);
    }
  }

  private void replay(Call call, Entry entry, boolean inSnapshot, boolean answered) {
    CallInput input = entry.input();
    if (inSnapshot) {
      if (input.getAudio() != null && !entry.refused()) {
        call.refill(input.getAudio());
      }
      return;
    }
    try {
      call.accept(input);
    } catch (Rejection rejection) {
      if (!durability.transactional() && !answered) {
        sinks.deadLetter(call.id(), entry.offset(), entry.encoded(), rejection);
      }
    }
  }

  private static List<Row> of(Kind kind, List<Row> rows) {
    return rows.stream().filter(row -> row.kind() == kind).toList();
  }
}
