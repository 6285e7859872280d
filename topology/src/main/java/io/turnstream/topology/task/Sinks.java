package io.turnstream.topology.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.Output;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.internal.Limits;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.store.CallCheckpoints;
import io.turnstream.topology.stray.Hop;
import io.turnstream.topology.stray.HopPartitioner;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** A task's way out to each output topic. */
public record Sinks(ProcessorContext<byte[], byte[]> context, PipelineContext pipeline) {
  record Encoded(Topic topic, Record<byte[], byte[]> record) {}

  public static void addTo(Topology topology, RecordCodec codec, String parent) {
    ByteArraySerializer bytes = new ByteArraySerializer();
    for (Topic topic : EnumSet.complementOf(EnumSet.of(Topic.CALL_INPUT))) {
      topology.addSink(topic.name(), codec.name(topic), bytes, bytes, parent);
    }
    topology.addSink(
        Topic.CALL_INPUT.name(),
        codec.name(Topic.CALL_INPUT),
        bytes,
        bytes,
        new HopPartitioner(),
        parent);
  }

  /** Apart from {@link #forward}, because a failure here is the call's and not the task's. */
  Encoded encode(String callId, Output output) {
    Headers headers = new RecordHeaders();
    headers.add(Topic.SEQUENCE_HEADER, Long.toString(output.sequence()).getBytes(UTF_8));
    return encode(callId, output.record(), headers);
  }

  void forward(Encoded encoded) {
    context.forward(encoded.record(), encoded.topic().name());
  }

  /** Drops and counts a record that a call can do without, if its topic cannot take it. */
  boolean drops(Topic topic) {
    boolean drops = Topics.DISPENSABLE.contains(topic) && !pipeline.topics.isWritable(topic);
    if (drops) {
      pipeline.watcher.dropped(topic);
    }
    return drops;
  }

  /** Copies a record to another partition of the input, with the pipeline's own guarantee. */
  void passOn(InputRecord record, int partition) throws Rejection {
    if (record.bytes() > CallCheckpoints.MOST_BYTES) {
      throw new Rejection(Fault.TOO_LARGE, "its headers are too large to pass on to its call");
    }
    Headers headers =
        new Hop(context.taskId().partition(), record.offset(), partition).after(record.headers());
    forward(
        new Encoded(
            Topic.CALL_INPUT,
            new Record<>(record.key(), record.value(), context.currentSystemTimeMs(), headers)));
  }

  void deadLetter(@Nullable String callId, InputRecord record, Rejection cause) {
    if (drops(Topic.DEAD_LETTERS)) {
      return;
    }
    byte[] value = record.value();
    int size = value == null ? 0 : value.length;
    String message = String.valueOf(cause.getMessage());
    DeadLetter letter =
        DeadLetter.newBuilder()
            .setCallId(callId)
            .setFault(cause.fault())
            .setMessage(message.substring(0, Math.min(message.length(), Limits.TEXT_CHARS)))
            .setTopic(pipeline.codec.name(Topic.CALL_INPUT))
            .setPartition(context.taskId().partition())
            .setOffset(record.offset())
            .setSize(size)
            .setValue(
                value == null
                    ? null
                    : ByteBuffer.wrap(value, 0, Math.min(size, Limits.RECORD_BYTES)))
            .build();
    Encoded encoded = encode(callId, letter, new RecordHeaders());
    if (pipeline.source == InputSource.REPLAYED) {
      // A replay must have read a call's dead letters by the time it reads the call's end.
      forward(encoded);
    } else {
      Record<byte[], byte[]> made = encoded.record();
      pipeline.deadLetters.accept(
          new ProducerRecord<>(
              pipeline.codec.name(Topic.DEAD_LETTERS),
              null,
              made.key(),
              made.value(),
              made.headers()));
    }
  }

  private Encoded encode(@Nullable String callId, SpecificRecord record, Headers headers) {
    byte[] value = pipeline.codec.write(record, headers);
    if (value.length > CallCheckpoints.MOST_BYTES) {
      throw new IllegalArgumentException("it has " + value.length + " bytes, too many for Kafka");
    }
    byte[] key = callId == null ? null : callId.getBytes(UTF_8);
    return new Encoded(
        Topic.of(record), new Record<>(key, value, context.currentSystemTimeMs(), headers));
  }
}
