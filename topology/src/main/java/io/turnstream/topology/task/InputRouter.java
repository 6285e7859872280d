package io.turnstream.topology.task;

import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.SchemaPendingException;
import io.turnstream.topology.scheduling.DeferredCalls;
import io.turnstream.topology.scheduling.LiveCall;
import io.turnstream.topology.stray.CallPlacement;
import java.util.Objects;

/** Takes each input record to its call, leaves it for later, or makes a dead letter of it. */
record InputRouter(
    RecordCodec codec,
    PartitionCalls partitionCalls,
    DeferredCalls deferred,
    Publisher publisher,
    Strays strays,
    OwnNotices notices)
    implements DeferredCalls.Taker {

  /** Takes the record that the task has just read. */
  void route(InputRecord record, long wallMs) {
    String callId = null;
    try {
      callId = InputDecoder.callId(record.key());
      Integer pointer = CallPlacement.pointer(record.headers());
      if (pointer != null) {
        strays.pointed(callId, pointer, wallMs);
        return;
      }
      LiveCall live = partitionCalls.find(callId);
      if (live == null) {
        takeFirst(callId, record, wallMs);
      } else if (record.offset() <= live.checkpoints.lastOffset()) {
        // The call has had this record, unless we wrote it just now: then the offsets began again.
        if (notices.includes(record)) {
          partitionCalls.failFrom(record.offset());
        }
      } else if (!deferred.skips(live, record)) {
        takeNext(live, record, wallMs);
      }
    } catch (Rejection rejection) {
      publisher.refuse(callId, record, rejection);
    }
  }

  /** Takes a record of a deferred call, now that its turn has come. */
  @Override
  public void take(LiveCall live, InputRecord record, long wallMs) throws SchemaPendingException {
    try {
      CallInput input = InputDecoder.value(codec, record);
      // A place that was only reserved, until a schema came, may have been for a stray record.
      boolean reserved = !live.call.opened() && !live.call.ended() && !live.forwarded.any();
      if (!reserved || !strays.passOn(live.call.id(), record, input, wallMs)) {
        give(live, record, input, wallMs);
      }
    } catch (Rejection rejection) {
      refuse(live, record, rejection);
    } catch (SchemaPendingException e) {
      if (!live.call.closed()) {
        throw e;
      }
    }
  }

  @Override
  public void giveUp(LiveCall live, InputRecord record, String cause) {
    publisher.refuse(live, record, new Rejection(Fault.UNREADABLE, cause));
    live.fail("one of its records cannot be read: " + cause, null);
  }

  /** Takes a record from a journal of release 0.1.0, which needs no registry and no other serde. */
  void takeJournalled(LiveCall live, InputRecord record, long wallMs) {
    try {
      byte[] encoded = Objects.requireNonNull(record.value());
      give(live, record, (CallInput) SingleObject.decode(Topic.CALL_INPUT, encoded), wallMs);
    } catch (Rejection rejection) {
      refuse(live, record, rejection);
    } catch (IllegalArgumentException e) {
      live.fail("its stored input is unreadable", e);
    }
  }

  private void takeFirst(String callId, InputRecord record, long wallMs) throws Rejection {
    try {
      CallInput input = InputDecoder.value(codec, record);
      if (!strays.passOn(callId, record, input, wallMs)) {
        partitionCalls.open(callId, record, input, wallMs);
      }
    } catch (SchemaPendingException e) {
      LiveCall reserved = partitionCalls.reserve(callId, record, wallMs);
      if (reserved != null) {
        deferred.block(reserved, record, wallMs);
      }
    }
  }

  private void takeNext(LiveCall live, InputRecord record, long wallMs) {
    try {
      take(live, record, wallMs);
    } catch (SchemaPendingException e) {
      deferred.block(live, record, wallMs);
    }
  }

  private void give(LiveCall live, InputRecord record, CallInput input, long wallMs)
      throws Rejection {
    if (record.offset() > live.checkpoints.lastOffset()) {
      partitionCalls.give(live, record, input, wallMs);
    } else if (input.getAudio() != null && !live.checkpoints.isIgnored(record.offset())) {
      live.call.refill(input.getAudio());
    }
  }

  /** A record from before the call's checkpoint has had its dead letter. */
  private void refuse(LiveCall live, InputRecord record, Rejection rejection) {
    if (record.offset() >= live.checkpoints.lastOffset()) {
      publisher.refuse(live, record, rejection);
    }
  }
}
