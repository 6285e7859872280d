package io.turnstream.topology;

import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.SingleObject;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Takes each input record either to the roster or to the dead letters. */
record Reception(Wire wire, Roster roster, Sinks sinks, PipelineWatcher watcher) {
  void take(Record<byte[], byte[]> record, long offset, long sentMs, long wallMs) {
    String callId = null;
    try {
      callId = Incoming.callId(record.key());
      roster.take(callId, arrival(record.headers(), record.value(), offset, sentMs, wallMs));
    } catch (Rejection rejection) {
      refuse(callId, offset, record.value(), rejection);
    }
  }

  /** Takes a record of a call that is {@link SetAside}, now that its turn has come. */
  void retake(LiveCall live, ConsumerRecord<byte[], byte[]> record, long wallMs) {
    Roster.Arrival arrival;
    try {
      arrival =
          arrival(record.headers(), record.value(), record.offset(), record.timestamp(), wallMs);
    } catch (Rejection alreadyRefused) {
      return;
    }
    try {
      roster.give(live, arrival);
    } catch (Rejection rejection) {
      refuse(live.call.id(), record.offset(), record.value(), rejection);
    }
  }

  private Roster.Arrival arrival(
      Headers headers, byte[] value, long offset, long sentMs, long wallMs) throws Rejection {
    CallInput input = Incoming.value(wire, headers, value);
    byte[] encoded = SingleObject.frames(value) ? value : SingleObject.encode(input);
    return new Roster.Arrival(offset, input, encoded, sentMs, wallMs);
  }

  private void refuse(@Nullable String callId, long offset, byte[] value, Rejection rejection) {
    sinks.deadLetter(callId, offset, value, rejection);
    watcher.refused(rejection.fault());
  }
}
