package io.turnstream.app.live.history;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.serde.RegistryUnavailableException;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.stray.CallPlacement;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Header;

/** Reads stretches of a deployment's topics, until a time limit. It joins no group. */
final class TopicScan implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);

  /**
   * A record that was read, with the time of its writing and its place among its call's outputs.
   */
  record Found(Event event, long epochMs, long sequence) {}

  /** The offsets from one up to, and not including, another. */
  record Range(TopicPartition partition, long from, long to) {
    /** Returns the end of this, of at most so many records. */
    Range last(long records) {
      return new Range(partition, Math.max(from, to - records), to);
    }

    Range before(Range end) {
      return new Range(partition, from, end.from);
    }

    boolean isEmpty() {
      return from >= to;
    }
  }

  private final RecordCodec codec;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final long deadlineNanos;
  private boolean complete = true;

  TopicScan(Deployment deployment, RecordCodec codec, Duration limit) {
    this.codec = codec;
    deadlineNanos = System.nanoTime() + limit.toNanos();
    // A fetch that waits at a partition's end would hold up the next stretch.
    consumer = deployment.consumer(Map.of("fetch.max.wait.ms", 10));
  }

  /** Returns false if something was left unread for lack of time. */
  boolean complete() {
    return complete;
  }

  /** Returns all that each partition of a topic now holds. */
  List<Range> whole(Topic topic) {
    List<TopicPartition> partitions =
        consumer.partitionsFor(codec.name(topic), left()).stream()
            .map(info -> new TopicPartition(info.topic(), info.partition()))
            .sorted(Comparator.comparingInt(TopicPartition::partition))
            .toList();
    if (partitions.isEmpty()) {
      throw new KafkaException("there is no topic " + codec.name(topic));
    }
    Map<TopicPartition, Long> starts = consumer.beginningOffsets(partitions, left());
    Map<TopicPartition, Long> ends = consumer.endOffsets(partitions, left());
    return partitions.stream()
        .map(each -> new Range(each, starts.getOrDefault(each, 0L), ends.getOrDefault(each, 0L)))
        .toList();
  }

  /** Returns all of the partition that has a call's records. */
  Range whole(Topic topic, String callId) {
    List<Range> all = whole(topic);
    return all.get(CallPlacement.home(callId.getBytes(UTF_8), all.size()));
  }

  /** Narrows a range to what was written between two times. */
  Range between(Range range, long fromEpochMs, long toEpochMs) {
    return new Range(range.partition, offsetAt(range, fromEpochMs), offsetAt(range, toEpochMs));
  }

  /** Hands over the records of some calls, in each partition's order. */
  void read(List<Range> ranges, Predicate<String> wanted, Consumer<Found> reader) {
    Map<TopicPartition, Long> ends = new HashMap<>();
    ranges.stream()
        .filter(range -> !range.isEmpty())
        .forEach(range -> ends.put(range.partition, range.to));
    consumer.assign(Set.copyOf(ends.keySet()));
    consumer.resume(ends.keySet());
    ranges.stream()
        .filter(range -> !range.isEmpty())
        .forEach(range -> consumer.seek(range.partition, range.from));
    while (!ends.isEmpty() && inTime()) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        long end = ends.getOrDefault(new TopicPartition(record.topic(), record.partition()), 0L);
        String callId = record.key() == null ? "" : new String(record.key(), UTF_8);
        if (record.offset() < end && record.value() != null && wanted.test(callId)) {
          decode(callId, record).ifPresent(reader);
        }
      }
      for (TopicPartition partition : List.copyOf(ends.keySet())) {
        if (consumer.position(partition, left()) >= ends.getOrDefault(partition, 0L)) {
          consumer.pause(List.of(partition));
          ends.remove(partition);
        }
      }
    }
  }

  /** Returns whether there is time to read on. If not, the scan counts as incomplete. */
  boolean inTime() {
    complete &= deadlineNanos - System.nanoTime() > 0;
    return complete;
  }

  private Optional<Found> decode(String callId, ConsumerRecord<byte[], byte[]> record) {
    try {
      Header header = record.headers().lastHeader(Topic.SEQUENCE_HEADER);
      long sequence =
          header == null || header.value() == null
              ? -1
              : Long.parseLong(new String(header.value(), UTF_8));
      SpecificRecord value = codec.read(record.topic(), record.headers(), record.value());
      return Optional.of(new Found(new Event(callId, value), record.timestamp(), sequence));
    } catch (RegistryUnavailableException e) {
      throw e;
    } catch (SerializationException | ClassCastException | NumberFormatException strayRecord) {
      return Optional.empty();
    }
  }

  private long offsetAt(Range range, long epochMs) {
    OffsetAndTimestamp first =
        consumer
            .offsetsForTimes(Map.of(range.partition, Math.max(0, epochMs)), left())
            .get(range.partition);
    return first == null ? range.to : Math.min(first.offset(), range.to);
  }

  /** A question about offsets is quick, and is allowed even once the time is up. */
  private Duration left() {
    return Duration.ofNanos(Math.max(deadlineNanos - System.nanoTime(), 1_000_000_000));
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
