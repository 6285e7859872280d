package io.turnstream.topology;

import io.turnstream.engine.Call;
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
  private static final int QUIETEST_CALLS = 64;
  private static final CallInput CROWDED_OUT =
      CallInput.newBuilder()
          .setEnd(new CallEnd(Outcome.TIMED_OUT, "its partition was full, and it was the quietest"))
          .build();

  /** A record that has been read and checked. */
  record Arrival(long offset, CallInput input, byte[] encoded, long sentEpochMs, long wallMs) {}

  /** The call that was heard from longest ago comes first. */
  private final Map<String, LiveCall> calls = new LinkedHashMap<>(16, 0.75f, true);

  private final Instance instance;
  private final Batcher batcher;
  private final int mostCalls;
  private final CallStore store;
  private final Durability durability;
  private final Markers markers;
  private final SetAside setAside;
  private final Consumer<LiveCall> publisher;
  private int open;

  Roster(
      Instance instance,
      CallStore store,
      Durability durability,
      Markers markers,
      SetAside setAside,
      Consumer<LiveCall> publisher) {
    this.instance = instance;
    batcher = instance.pace().batcher();
    mostCalls = instance.get(TopologySettings.MAX_CALLS);
    this.store = store;
    this.durability = durability;
    this.markers = markers;
    this.setAside = setAside;
    this.publisher = publisher;
  }

  /** Returns a view, from which a call may be removed. */
  Collection<LiveCall> calls() {
    return calls.values();
  }

  void add(LiveCall live, long wallMs) {
    live.lastReadWallMs = wallMs;
    calls.put(live.call.id(), live);
    open += live.call.closed() ? 0 : 1;
    setAside.inherit(live);
    batcher.offer(live);
  }

  /** Counts the calls that take input. Deciding can end one, so ask after calls have run. */
  int countOpen() {
    open = (int) calls().stream().filter(live -> !live.call.closed()).count();
    return open;
  }

  void take(String callId, Arrival arrival) throws Rejection {
    LiveCall live = calls.get(callId);
    if (live == null) {
      if (markers.has(callId)) {
        turnAway(callId, arrival.input());
      } else if (!InputCheck.isNotice(arrival.input())) {
        open(callId, arrival);
      }
      return;
    }
    // After a crash, the journal has already given the call what is redelivered.
    boolean redelivered = arrival.offset() <= live.journal.lastOffset();
    if (!redelivered && !setAside.skips(live, arrival.offset())) {
      give(live, arrival);
    }
  }

  /** Gives a call the next record of its log. */
  void give(LiveCall live, Arrival arrival) throws Rejection {
    CallInput input = arrival.input();
    if (input.getModelStall() != null) {
      // A void notice stays out of the journal, where it would undo an answer that was used.
      SlowAnswer awaited = live.call.awaited();
      if (awaited != null && awaited.notice().equals(input.getModelStall())) {
        feed(live, arrival);
      }
    } else if (live.call.closed()) {
      turnAway(live.call.id(), input);
    } else {
      try {
        feed(live, arrival);
      } finally {
        open -= live.call.closed() ? 1 : 0;
      }
    }
  }

  private void turnAway(String callId, CallInput input) throws Rejection {
    if (!InputCheck.isNotice(input) && input.getEnd() == null && markers.isFirstStraggler(callId)) {
      throw new Rejection(Fault.CALL_ENDED, "the call has ended; later records are dropped");
    }
  }

  /** A refused first record opens nothing, and crowds out no one. */
  private void open(String callId, Arrival arrival) throws Rejection {
    LiveCall leaving = open < mostCalls ? null : findAbandoned(arrival);
    Call call = instance.engine.open(callId);
    call.acceptChecked(arrival.input());
    if (leaving != null) {
      byte[] encoded = SingleObject.encode(CROWDED_OUT);
      give(leaving, new Arrival(arrival.offset(), CROWDED_OUT, encoded, -1, arrival.wallMs()));
    }
    Journal journal = new Journal(callId, store, durability, arrival.offset() - 1);
    LiveCall live = new LiveCall(call, journal, instance.hangWatch(call), publisher);
    journal.snapshot(call, instance.unopenedCall);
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

  /** Finds a call to end for a new one, so that a flood of them cannot shut out the rest. */
  private LiveCall findAbandoned(Arrival arrival) throws Rejection {
    return calls().stream()
        .filter(live -> !live.call.closed())
        .limit(QUIETEST_CALLS)
        .filter(live -> isAbandoned(live, arrival))
        .findFirst()
        .orElseThrow(
            () ->
                new Rejection(
                    Fault.TOO_MANY,
                    "the partition already has %d calls (%s)"
                        .formatted(mostCalls, TopologySettings.MAX_CALLS.key())));
  }

  private static boolean isAbandoned(LiveCall live, Arrival arrival) {
    boolean quiet = arrival.wallMs() - live.lastReadWallMs >= QUIET_MS;
    return (quiet || live.call.mediaEndMs() < HARDLY_BEGUN_MS)
        && !live.journal.hasSkipped()
        && live.journal.lastOffset() < arrival.offset();
  }
}
