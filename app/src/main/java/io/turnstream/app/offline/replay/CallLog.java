package io.turnstream.app.offline.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.app.offline.run.Origin;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.internal.Limits;
import io.turnstream.schemas.serde.RegistryUnavailableException;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.TopologySettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;

/** Reads a deployment's {@code call-input} up to where it ended when opened. It joins no group. */
public final class CallLog implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Duration POLL = Duration.ofMillis(100);

  private final Deployment deployment;
  private final RecordCodec wire;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final Map<TopicPartition, Long> ends = new HashMap<>();
  private final Map<TopicPartition, Long> starts = new HashMap<>();
  private long length;
  private long left;
  private long stuckNanos;

  private CallLog(Deployment deployment, Consumer<CallLog> positioner) {
    this.deployment = deployment;
    wire = new RecordCodec(deployment);
    consumer = deployment.consumer(Map.of());
    try {
      positioner.accept(this);
      ends.keySet().forEach(partition -> starts.put(partition, consumer.position(partition)));
      length = recordsLeft();
      left = length;
    } catch (KafkaException e) {
      consumer.close();
      throw new KafkaException("cannot read " + topic() + " at " + servers(), e);
    }
  }

  /** Opens every partition, at the first record written at or after a time. */
  public static CallLog from(Deployment deployment, long epochMs) {
    return new CallLog(deployment, log -> log.seekToTime(epochMs));
  }

  /** Hands over the records of one call, and returns whether the topic still has them all. */
  public static boolean read(Deployment deployment, Origin.Log call, Consumer<CallInput> records) {
    byte[] key = call.key().getBytes(UTF_8);
    boolean begun = false;
    try (CallLog log = new CallLog(deployment, opened -> opened.seekTo(call))) {
      while (!log.atEnd()) {
        for (ConsumerRecord<byte[], byte[]> record : log.poll()) {
          if (Arrays.equals(record.key(), key)) {
            begun |= record.offset() == call.first();
            log.input(record).ifPresent(records);
          }
        }
      }
    }
    return begun;
  }

  /** Opens the same records again, from where this log began. */
  CallLog again() {
    return new CallLog(
        deployment,
        log -> {
          log.consumer.assign(ends.keySet());
          log.ends.putAll(ends);
          starts.forEach(log.consumer::seek);
        });
  }

  String topic() {
    return wire.name(Topic.CALL_INPUT);
  }

  Origin.Log place(String key, int partition, long first, long last) {
    String prefix = deployment.settings().get(TopologySettings.TOPIC_PREFIX);
    return new Origin.Log(servers(), prefix, key, partition, first, last);
  }

  boolean atEnd() {
    return left == 0;
  }

  double progress() {
    return 1 - (double) left / Math.max(1, length);
  }

  /** Returns the partitions that have more to give. */
  Set<Integer> unfinished() {
    return ends.keySet().stream()
        .filter(partition -> !consumer.paused().contains(partition))
        .map(TopicPartition::partition)
        .collect(Collectors.toSet());
  }

  List<ConsumerRecord<byte[], byte[]>> poll() {
    long beforeNanos = System.nanoTime();
    ConsumerRecords<byte[], byte[]> polled = consumer.poll(POLL);
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>(polled.count());
    ends.forEach(
        (partition, end) ->
            polled.records(partition).stream().filter(r -> r.offset() < end).forEach(records::add));
    long before = left;
    left = recordsLeft();
    stuckNanos = left < before ? 0 : stuckNanos + System.nanoTime() - beforeNanos;
    if (stuckNanos > PATIENCE.toNanos()) {
      throw new KafkaException("Kafka at " + servers() + " has stopped giving " + topic());
    }
    return records;
  }

  /** Returns nothing for a record that the live pipeline would have refused on sight. */
  Optional<CallInput> input(ConsumerRecord<byte[], byte[]> record) {
    if (record.value() == null || record.value().length > Limits.RECORD_BYTES) {
      return Optional.empty();
    }
    try {
      CallInput input = (CallInput) wire.read(topic(), record.headers(), record.value());
      InputCheck.check(input);
      return Optional.of(input);
    } catch (RegistryUnavailableException e) {
      throw e;
    } catch (SerializationException | ClassCastException | Rejection e) {
      return Optional.empty();
    }
  }

  private void seekToTime(long epochMs) {
    List<TopicPartition> partitions =
        consumer.partitionsFor(topic(), PATIENCE).stream()
            .map(info -> new TopicPartition(topic(), info.partition()))
            .toList();
    if (partitions.isEmpty()) {
      throw new KafkaException("there is no such topic; is topic.prefix the deployment's?");
    }
    consumer.assign(partitions);
    ends.putAll(consumer.endOffsets(partitions));
    if (epochMs <= 0) {
      consumer.seekToBeginning(partitions);
      return;
    }
    Map<TopicPartition, OffsetAndTimestamp> starts =
        consumer.offsetsForTimes(
            partitions.stream().collect(Collectors.toMap(p -> p, p -> epochMs)));
    ends.forEach(
        (partition, end) -> {
          OffsetAndTimestamp start = starts.get(partition);
          consumer.seek(partition, start == null ? end : start.offset());
        });
  }

  private void seekTo(Origin.Log call) {
    TopicPartition partition = new TopicPartition(topic(), call.partition());
    consumer.assign(List.of(partition));
    long end =
        consumer.endOffsets(List.of(partition), PATIENCE.dividedBy(3)).getOrDefault(partition, 0L);
    ends.put(partition, Math.min(end, call.last() + 1));
    consumer.seek(partition, call.first());
  }

  private long recordsLeft() {
    long records = 0;
    for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
      long own = end.getValue() - consumer.position(end.getKey());
      if (own <= 0) {
        consumer.pause(List.of(end.getKey()));
      }
      records += Math.max(0, own);
    }
    return records;
  }

  private String servers() {
    return String.valueOf(deployment.kafka().get(Deployment.BOOTSTRAP_SERVERS));
  }

  @Override
  public void close() {
    consumer.close();
  }
}
