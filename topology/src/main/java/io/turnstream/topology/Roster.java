package io.turnstream.topology;

import io.turnstream.engine.Call;
import io.turnstream.engine.Engine;
import io.turnstream.engine.SlowAnswer;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.SingleObject;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;

/** A partition's calls: which record opens one, which one takes it, and which is turned away. */
final class Roster {
  /** In a full partition, only a call this quiet, or one that has hardly begun, gives way. */
  private static final int QUIET_MS = 2_000;

  private static final int HARDLY_BEGUN_MS = 1_000;
  private static final CallInput CROWDED_OUT =
      CallInput.newBuilder()
          .setEnd(new CallEnd(Outcome.TIMED_OUT, "its partition was full, and it was the quietest"))
          .build();

  /** A record that has been read and checked. */
  record Arrival(long offset, CallInput input, byte[] encoded, long sentEpochMs, long wallMs) {}

  /** The call that was heard from longest ago comes first. */
  private final Map<String, LiveCall> calls = new LinkedHashMap<>(16, 0.75f, true);

  private final Engine engine;
  private final Batcher batcher;
  private final int mostCalls;
  private final CallStore store;
  private final Durability durability;
  private final Markers markers;
  private final Consumer<LiveCall> publisher;

  Roster(
      Instance instance,
      CallStore store,
      Durability durability,
      Markers markers,
      Consumer<LiveCall> publisher) {
    engine = instance.engine;
    batcher = instance.batcher();
    mostCalls = instance.get(TopologySettings.MAX_CALLS);
    this.store = store;
    this.durability = durability;
    this.markers = markers;
    this.publisher = publisher;
  }

  /** Returns a view, from which a call may be removed. */
  Collection<LiveCall> calls() {
    return calls.values();
  }

  void add(LiveCall live, long wallMs) {
    live.lastReadWallMs = wallMs;
    calls.put(live.call.id(), live);
    batcher.offer(live);
  }

  void take(String callId, Arrival arrival) throws Rejection {
    CallInput input = arrival.input();
    LiveCall live = calls.get(callId);
    if (live != null && arrival.offset() <= live.journal.lastOffset()) {
      return; // Redelivered after a crash; the journal has already given it to the call.
    }
    if (input.getModelStall() != null) {
      // A void notice stays out of the journal, where it would undo an answer that was used.
      SlowAnswer awaited = live == null ? null : live.call.awaited();
      if (live != null && awaited != null && awaited.notice().equals(input.getModelStall())) {
        feed(live, arrival);
      }
    } else if (live == null ? markers.has(callId) : live.call.closed()) {
      if (input.getStall() == null && input.getEnd() == null && markers.isFirstStraggler(callId)) {
        throw new Rejection(Fault.CALL_ENDED, "the call has ended; later records are dropped");
      }
    } else if (live != null) {
      feed(live, arrival);
    } else if (!InputCheck.isNotice(input)) {
      open(callId, arrival);
    }
  }

  /** A refused first record opens nothing. The first snapshot pins the call's settings. */
  private void open(String callId, Arrival arrival) throws Rejection {
    Call call = engine.open(callId);
    byte[] unopened = call.snapshot();
    call.acceptChecked(arrival.input());
    makeRoom(arrival);
    Journal journal = new Journal(callId, store, durability, arrival.offset() - 1);
    LiveCall live = new LiveCall(call, journal, publisher);
    journal.snapshot(call, unopened);
    note(live, arrival, false);
    add(live, arrival.wallMs());
  }

  private void feed(LiveCall live, Arrival arrival) throws Rejection {
    if (arrival.input().getStall() != null) {
      live.stallWatch.readBack(arrival.input().getStall(), arrival.wallMs());
    } else {
      live.lastReadWallMs = arrival.wallMs();
    }
    batcher.offer(live);
    try {
      live.call.acceptChecked(arrival.input());
      note(live, arrival, false);
    } catch (Rejection rejection) {
      // Journalled too, or a crash could skip the record as redelivered and lose its dead letter.
      note(live, arrival, true);
      throw rejection;
    }
  }

  private static void note(LiveCall live, Arrival arrival, boolean refused) {
    byte[] encoded = arrival.encoded();
    live.journal.append(new Entry(arrival.offset(), refused, encoded), live.call.mediaEndMs());
    live.backlog.add(arrival.input(), encoded.length, live.call.clockMs(), arrival.sentEpochMs());
  }

  /** Ends an abandoned call for a new one, so that a flood of them cannot shut out the rest. */
  private void makeRoom(Arrival arrival) throws Rejection {
    if (calls.size() < mostCalls
        || calls().stream().filter(live -> !live.call.closed()).count() < mostCalls) {
      return;
    }
    for (LiveCall live : calls()) {
      boolean abandoned =
          arrival.wallMs() - live.lastReadWallMs >= QUIET_MS
              || live.call.mediaEndMs() < HARDLY_BEGUN_MS;
      if (abandoned && !live.call.closed() && live.journal.lastOffset() < arrival.offset()) {
        byte[] encoded = SingleObject.encode(CROWDED_OUT);
        feed(live, new Arrival(arrival.offset(), CROWDED_OUT, encoded, -1, arrival.wallMs()));
        return;
      }
    }
    throw new Rejection(
        Fault.TOO_MANY,
        "the partition already has %d calls (%s)"
            .formatted(mostCalls, TopologySettings.MAX_CALLS.key()));
  }
}
