package io.turnstream.topology.task;

import io.turnstream.engine.Call;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.model.PendingAnswer;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.ModelStall;
import io.turnstream.schemas.Outcome;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.scheduling.BatchRunner;
import io.turnstream.topology.scheduling.DeferredCalls;
import io.turnstream.topology.scheduling.LiveCall;
import io.turnstream.topology.store.CallCheckpoints;
import io.turnstream.topology.store.CallStore;
import io.turnstream.topology.store.CommitBarrier;
import io.turnstream.topology.store.EndedCalls;
import io.turnstream.topology.store.OutputProgress;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A partition's calls: which record opens one, which one takes it, and which is turned away. */
final class PartitionCalls {
  /** In a full partition, only a call this quiet, or one that has hardly begun, gives way. */
  private static final int QUIET_MS = 2_000;

  private static final int HARDLY_BEGUN_MS = 1_000;
  private static final int QUIETEST_CALLS = 64;
  private static final CallInput CROWDED_OUT =
      CallInput.newBuilder()
          .setEnd(new CallEnd(Outcome.TIMED_OUT, "its partition was full, and it was the quietest"))
          .build();

  /** The call that was heard from longest ago comes first. */
  private final Map<String, LiveCall> calls = new LinkedHashMap<>(16, 0.75f, true);

  private final PipelineContext pipeline;
  private final BatchRunner runner;
  private final int mostCalls;
  private final CallStore store;
  private final CommitBarrier barrier;
  private final EndedCalls endedCalls;
  private final DeferredCalls deferred;
  private final Publisher publisher;
  private long firstOffset;
  private int open;

  PartitionCalls(
      PipelineContext pipeline,
      CallStore store,
      CommitBarrier barrier,
      EndedCalls endedCalls,
      DeferredCalls deferred,
      Publisher publisher) {
    this.pipeline = pipeline;
    runner = pipeline.scheduler().runner();
    mostCalls = pipeline.get(TopologySettings.MAX_CALLS);
    this.store = store;
    this.barrier = barrier;
    this.endedCalls = endedCalls;
    this.deferred = deferred;
    this.publisher = publisher;
  }

  /** Notes the first offset that no earlier owner is known to have processed. */
  void takeOverAt(long offset) {
    firstOffset = offset;
  }

  Collection<LiveCall> calls() {
    return Collections.unmodifiableCollection(calls.values());
  }

  /** Finds a call, and counts it as the last that was heard from. */
  @Nullable LiveCall find(String callId) {
    return calls.get(callId);
  }

  LiveCall add(Call call, CallCheckpoints checkpoints, OutputProgress inherited, long wallMs) {
    LiveCall live =
        new LiveCall(call, checkpoints, inherited, pipeline.modelStall(call), publisher::add);
    live.readAt(wallMs);
    calls.put(call.id(), live);
    open += call.closed() ? 0 : 1;
    return live;
  }

  /** Counts the calls that take input. Deciding can end one, so ask after calls have run. */
  int countOpen() {
    open = (int) calls.values().stream().filter(live -> !live.call.closed()).count();
    return open;
  }

  /** Forgets the calls whose end is safely out, and reserved ones that no record opened. */
  void removeFinished(long wallMs) {
    for (Iterator<LiveCall> each = calls.values().iterator(); each.hasNext(); ) {
      LiveCall live = each.next();
      boolean finished = live.forwarded.isFinished(barrier);
      boolean unopened = !live.call.opened() && !live.call.ended();
      if (!(finished || unopened) || deferred.has(live)) {
        continue;
      }
      if (finished) {
        endedCalls.markEnded(live.call.id(), wallMs);
      } else if (live.forwarded.any()) {
        live.fail("its input is no longer in Kafka", null);
        continue;
      }
      release(live);
      each.remove();
    }
  }

  /** Forgets a call that has had no media, with no end, since its ID runs on another partition. */
  boolean discardIfEmpty(LiveCall live) {
    if (live.call.mediaEndMs() > 0 || live.call.closed() || deferred.has(live)) {
      return false;
    }
    release(live);
    calls.remove(live.call.id());
    open--;
    return true;
  }

  /** Ends the calls that had read up to an offset which the partition has only now reached. */
  void failFrom(long offset) {
    for (LiveCall live : calls.values()) {
      if (live.checkpoints.lastOffset() >= offset) {
        live.fail("its input is gone, since the topic was made again or truncated", null);
      }
    }
  }

  private void release(LiveCall live) {
    store.deleteCall(live.call.id());
    publisher.forget(live);
    runner.withdraw(List.of(live));
  }

  /** Takes a record that has no call. If it is refused, it opens nothing and crowds out no one. */
  void open(String callId, InputRecord record, CallInput input, long wallMs) throws Rejection {
    if (input.getStart() != null) {
      endedCalls.forgetIfRefused(callId);
    }
    if (endedCalls.has(callId)) {
      turnAway(callId, input, wallMs);
    } else if (!InputCheck.isNotice(input)) {
      Call call = pipeline.engine.open(callId);
      try {
        LiveCall leaving = findRoom(record, wallMs);
        call.accept(input);
        LiveCall live = admit(call, leaving, record, wallMs);
        taken(live, record, input);
        runner.offer(live);
      } catch (Rejection rejection) {
        // Whoever sends the call's media must learn of it. A bot's stray record ends nothing.
        if (input.getStart() != null || input.getAudio() != null) {
          refuseCall(callId, rejection, wallMs);
        }
        throw rejection;
      }
    }
  }

  /** Keeps a place for a call whose first record cannot be read yet, unless that call has ended. */
  @Nullable LiveCall reserve(String callId, InputRecord record, long wallMs) throws Rejection {
    if (endedCalls.has(callId)) {
      return null;
    }
    try {
      return admit(pipeline.engine.open(callId), findRoom(record, wallMs), record, wallMs);
    } catch (Rejection rejection) {
      refuseCall(callId, rejection, wallMs);
      throw rejection;
    }
  }

  /** Gives a call the next record of its log. */
  void give(LiveCall live, InputRecord record, CallInput input, long wallMs) throws Rejection {
    if (InputCheck.isNotice(input) && !live.call.opened()) {
      return;
    }
    if (input.getModelStall() != null) {
      if (counts(live, input.getModelStall(), record.offset())) {
        feed(live, record, input, wallMs);
      } else if (!live.call.ended()) {
        live.checkpoints.voidNotice(record.offset());
      }
    } else if (live.call.closed()) {
      turnAway(live.call.id(), input, wallMs);
    } else {
      try {
        feed(live, record, input, wallMs);
      } finally {
        open -= live.call.closed() ? 1 : 0;
      }
    }
  }

  /** A notice counts if its answer is still awaited, or was when an earlier owner read it. */
  private boolean counts(LiveCall live, ModelStall notice, long offset) {
    PendingAnswer awaited = live.call.awaited();
    return !live.checkpoints.isIgnored(offset)
        && (offset < firstOffset || (awaited != null && awaited.notice().equals(notice)));
  }

  private void turnAway(String callId, CallInput input, long wallMs) throws Rejection {
    if (!InputCheck.isNotice(input)
        && input.getEnd() == null
        && (endedCalls.claimReport(callId, wallMs) || input.getStart() != null)) {
      throw new Rejection(Fault.CALL_ENDED, "the call has ended; later records are dropped");
    }
  }

  private void refuseCall(String callId, Rejection rejection, long wallMs) {
    Call refused = pipeline.engine.open(callId);
    refused.fail("it could not begin: " + rejection.getMessage(), null);
    publisher.publishRefused(refused);
    endedCalls.markRefused(callId, wallMs);
  }

  private LiveCall admit(Call call, @Nullable LiveCall leaving, InputRecord record, long wallMs)
      throws Rejection {
    if (leaving != null) {
      give(leaving, record, CROWDED_OUT, wallMs);
    }
    CallCheckpoints checkpoints =
        CallCheckpoints.begin(call, pipeline.unopenedCall, record.offset(), store, barrier);
    return add(call, checkpoints, OutputProgress.NOTHING, wallMs);
  }

  private void feed(LiveCall live, InputRecord record, CallInput input, long wallMs)
      throws Rejection {
    if (input.getStall() != null) {
      live.mediaStall.readBack(input.getStall(), wallMs);
    } else {
      live.readAt(wallMs);
    }
    // A deferred call waits for all that it can take, which may hold a notice about its next
    // answer.
    if (!deferred.has(live)) {
      runner.offer(live);
    }
    try {
      live.call.accept(input);
    } catch (Rejection rejection) {
      if (input.getAudio() != null) {
        live.checkpoints.refusedAudio(record.offset());
      }
      throw rejection;
    } finally {
      taken(live, record, input);
    }
  }

  private static void taken(LiveCall live, InputRecord record, CallInput input) {
    live.checkpoints.taken(record.offset(), live.call.mediaEndMs());
    int bytes = record.value() == null ? 0 : record.value().length;
    live.backlog.add(input, bytes, live.call.clockMs(), record.sentEpochMs());
  }

  /** Returns a call to end if the partition is full, so that a flood cannot shut out the rest. */
  private @Nullable LiveCall findRoom(InputRecord record, long wallMs) throws Rejection {
    if (open < mostCalls) {
      return null;
    }
    return calls.values().stream()
        .filter(live -> !live.call.closed())
        .limit(QUIETEST_CALLS)
        .filter(live -> isAbandoned(live, record, wallMs))
        .findFirst()
        .orElseThrow(
            () ->
                new Rejection(
                    Fault.TOO_MANY,
                    "the partition already has %d calls (%s)"
                        .formatted(mostCalls, TopologySettings.MAX_CALLS.key())));
  }

  private boolean isAbandoned(LiveCall live, InputRecord record, long wallMs) {
    boolean quiet = wallMs - live.lastReadWallMs() >= QUIET_MS;
    return (quiet || live.call.mediaEndMs() < HARDLY_BEGUN_MS)
        && !deferred.has(live)
        && live.checkpoints.lastOffset() < record.offset();
  }
}
