package io.turnstream.app.live.asr;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.internal.Limits;
import io.turnstream.schemas.serde.RegistryUnavailableException;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.stray.Hop;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Reads this instance's share of {@code call-input}. It commits nothing, as words are wanted for
 * new audio only. It does look back, to learn which calls have ended or have their own transcripts.
 */
final class InputFeed implements ConsumerRebalanceListener, AutoCloseable {
  /** Marks the transcripts that Turnstream wrote. Its value names the recogniser. */
  static final String OWN_HEADER = "turnstream.asr";

  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration LOOK_BACK = Duration.ofMinutes(1);
  private static final long LOOK_BACK_RECORDS = 100_000;
  private static final long MAX_LAG_RECORDS = 50_000;

  private final RecordCodec wire;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final LiveCalls calls;
  private final Consumer<String> losses;
  private final Map<Integer, Long> firstNewOffset = new HashMap<>();
  private boolean placed;

  InputFeed(Deployment deployment, LiveCalls calls, Consumer<String> losses) {
    this.calls = calls;
    this.losses = losses;
    wire = new RecordCodec(deployment);
    Map<String, Object> config = deployment.consumerConfig();
    config.put("group.id", deployment.recogniserGroup());
    config.put("enable.auto.commit", false);
    config.put("auto.offset.reset", "latest");
    // A new instance then disturbs only the calls that it takes over.
    config.put("partition.assignment.strategy", CooperativeStickyAssignor.class.getName());
    config.putIfAbsent("session.timeout.ms", 6_000);
    config.putIfAbsent("heartbeat.interval.ms", 1_000);
    consumer =
        new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** Apart from the constructor, which must not hand out a half-made listener. */
  void subscribe() {
    consumer.subscribe(List.of(wire.name(Topic.CALL_INPUT)), this);
  }

  /** Returns whether the group has given this instance its share, which may be nothing. */
  boolean placed() {
    return placed;
  }

  void poll() {
    ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
    Map<TopicPartition, Long> unread = new HashMap<>();
    records.partitions().forEach(each -> unread.put(each, records.records(each).get(0).offset()));
    try {
      read(records, unread);
    } catch (RegistryUnavailableException e) {
      // The poll has moved the positions past records that have yet to be heard.
      unread.forEach(consumer::seek);
      throw e;
    }
  }

  private void read(ConsumerRecords<byte[], byte[]> records, Map<TopicPartition, Long> unread) {
    for (TopicPartition partition : records.partitions()) {
      List<ConsumerRecord<byte[], byte[]>> batch = records.records(partition);
      long next = batch.get(batch.size() - 1).offset() + 1;
      long end = next + consumer.currentLag(partition).orElse(0);
      long firstNew = firstNewOffset.computeIfAbsent(partition.partition(), unplaced -> end);
      if (end - Math.max(next, firstNew) > MAX_LAG_RECORDS) {
        losses.accept("reading fell " + MAX_LAG_RECORDS + " records behind, and skipped audio");
        firstNewOffset.put(partition.partition(), end);
        firstNew = end;
      }
      for (ConsumerRecord<byte[], byte[]> record : batch) {
        read(record, record.offset() >= firstNew);
        unread.put(partition, record.offset() + 1);
      }
    }
  }

  /** Stops a poll, from any thread. */
  void wakeUp() {
    consumer.wakeup();
  }

  private void read(ConsumerRecord<byte[], byte[]> record, boolean isNew) {
    if (record.key() == null
        || record.key().length == 0
        || record.value() == null
        || record.value().length > Limits.RECORD_BYTES
        || record.headers().lastHeader(OWN_HEADER) != null) {
      return;
    }
    try {
      String callId = new String(record.key(), UTF_8);
      InputCheck.checkCallId(callId);
      if (wire.read(record.topic(), record.headers(), record.value()) instanceof CallInput input) {
        InputCheck.check(input);
        // Audio that was passed on is heard where it first came, and its words follow it.
        if (input.getAudio() == null || Hop.last(record.headers()) == null) {
          calls.accept(new LiveCalls.Place(record.partition(), callId), input, isNew);
        }
      }
    } catch (RegistryUnavailableException e) {
      throw e;
    } catch (Rejection | SerializationException e) {
      // The pipeline sends it to the dead letters, with the cause.
    }
  }

  @Override
  public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
    long sinceMs = System.currentTimeMillis() - LOOK_BACK.toMillis();
    Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
    Map<TopicPartition, OffsetAndTimestamp> recent =
        consumer.offsetsForTimes(
            partitions.stream().collect(Collectors.toMap(each -> each, each -> sinceMs)));
    ends.forEach(
        (partition, end) -> {
          OffsetAndTimestamp first = recent.get(partition);
          consumer.seek(
              partition,
              first == null
                  ? end
                  : Math.max(Math.min(first.offset(), end), end - LOOK_BACK_RECORDS));
          firstNewOffset.put(partition.partition(), end);
        });
    placed = true;
  }

  @Override
  public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
    Set<Integer> gone =
        partitions.stream().map(TopicPartition::partition).collect(Collectors.toSet());
    firstNewOffset.keySet().removeAll(gone);
    calls.forget(gone::contains);
  }

  @Override
  public void close() {
    consumer.close();
  }
}
