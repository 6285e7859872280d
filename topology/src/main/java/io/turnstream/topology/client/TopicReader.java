package io.turnstream.topology.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.stray.Hop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.header.Header;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads every partition of some of a deployment's topics, without a group or committed offsets. */
public final class TopicReader implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TopicReader.class);
  private static final Duration METADATA_TIMEOUT = Duration.ofSeconds(20);

  /** Where to begin. */
  public enum From {
    BEGINNING,
    NOW
  }

  /** A record, with its place among its call's outputs, or -1 if it is not an output. */
  public record Read(String callId, long sequence, SpecificRecord record) {}

  private static final Duration SCHEMA_WAIT = Duration.ofMillis(20);

  /** What has been fetched of each paused partition. The first record waits for its schema. */
  private final Map<TopicPartition, Deque<ConsumerRecord<byte[], byte[]>>> held =
      new LinkedHashMap<>();

  private static final Duration REFRESH_GAP = Duration.ofSeconds(1);
  private static final Duration REFRESH_TIMEOUT = Duration.ofMillis(50);

  private final Set<String> names = new HashSet<>();
  private final Set<String> optional = new HashSet<>();

  /** A broker that has just started can deny a topic, which must not then be read all again. */
  private final Map<TopicPartition, Long> leftAt = new HashMap<>();

  private long refreshedNanos = System.nanoTime();
  private final RecordCodec codec;
  private final KafkaConsumer<byte[], byte[]> consumer;

  /** Returns once positioned, so that nothing written afterwards is missed. */
  public TopicReader(Deployment deployment, Collection<Topic> topics, From from) {
    this(deployment, topics, Set.of(), from);
  }

  /** Also goes on without those of the topics that are {@code dispensable}, if it must. */
  public TopicReader(
      Deployment deployment, Collection<Topic> topics, Set<Topic> dispensable, From from) {
    codec = new RecordCodec(deployment);
    topics.forEach(topic -> names.add(codec.name(topic)));
    dispensable.forEach(topic -> optional.add(codec.name(topic)));
    consumer = deployment.consumer(Map.of());
    try {
      List<TopicPartition> partitions = new ArrayList<>();
      for (String name : List.copyOf(names)) {
        try {
          partitions.addAll(partitionsOf(name));
        } catch (TopicAuthorizationException e) {
          leaveOut(e);
        }
      }
      consumer.assign(partitions);
      if (from == From.BEGINNING) {
        consumer.seekToBeginning(partitions);
      } else {
        consumer.seekToEnd(partitions);
      }
      partitions.forEach(consumer::position);
    } catch (KafkaException e) {
      consumer.close();
      String servers = deployment.kafka().get(Deployment.BOOTSTRAP_SERVERS);
      throw new KafkaException("cannot read from Kafka at " + servers, e);
    }
  }

  /**
   * Returns what has arrived. A record that cannot be read is logged and passed over. One whose
   * schema the registry has not given holds back its own partition until it has, and nothing is
   * lost.
   */
  public List<Read> poll(Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    List<Read> reads = new ArrayList<>();
    followPartitions();
    do {
      Duration left = Duration.ofNanos(Math.max(deadline - System.nanoTime(), 0));
      ConsumerRecords<byte[], byte[]> records =
          fetch(held.isEmpty() || left.compareTo(SCHEMA_WAIT) < 0 ? left : SCHEMA_WAIT);
      for (TopicPartition partition : records.partitions()) {
        held.computeIfAbsent(partition, unused -> new ArrayDeque<>())
            .addAll(records.records(partition));
      }
      held.values().removeIf(waiting -> readAll(waiting, reads));
      if (!held.keySet().equals(consumer.paused())) {
        consumer.resume(consumer.paused());
        consumer.pause(held.keySet());
      }
    } while (reads.isEmpty() && !held.isEmpty() && deadline - System.nanoTime() > 0);
    return reads;
  }

  private ConsumerRecords<byte[], byte[]> fetch(Duration timeout) {
    if (consumer.assignment().isEmpty()) {
      LockSupport.parkNanos(Math.min(timeout.toNanos(), REFRESH_GAP.toNanos()));
      return ConsumerRecords.empty();
    }
    try {
      return consumer.poll(timeout);
    } catch (TopicAuthorizationException e) {
      leaveOut(e);
      assign(consumer.assignment().stream().filter(each -> names.contains(each.topic())).toList());
      return ConsumerRecords.empty();
    }
  }

  private void leaveOut(TopicAuthorizationException refusal) {
    if (refusal.unauthorizedTopics().isEmpty()
        || !optional.containsAll(refusal.unauthorizedTopics())) {
      throw refusal;
    }
    if (names.removeAll(refusal.unauthorizedTopics())) {
      LOG.warn(
          "Until a restart, {} is not read, for want of the right", refusal.unauthorizedTopics());
    }
  }

  /** Follows a topic that has grown, has been deleted, or has been made again. */
  private void followPartitions() {
    if (System.nanoTime() - refreshedNanos < REFRESH_GAP.toNanos()) {
      return;
    }
    refreshedNanos = System.nanoTime();
    Set<TopicPartition> wanted = new HashSet<>(consumer.assignment());
    for (String name : names) {
      try {
        List<PartitionInfo> now = consumer.partitionsFor(name, REFRESH_TIMEOUT);
        wanted.removeIf(partition -> partition.topic().equals(name));
        now.forEach(info -> wanted.add(new TopicPartition(name, info.partition())));
      } catch (ApiException e) {
        // The fetches meet the same fault.
      }
    }
    if (!wanted.equals(consumer.assignment())) {
      assign(wanted);
    }
  }

  private void assign(Collection<TopicPartition> partitions) {
    for (TopicPartition gone : consumer.assignment()) {
      if (!partitions.contains(gone)) {
        try {
          leftAt.put(gone, consumer.position(gone, Duration.ZERO));
        } catch (ApiException e) {
          // It had no place yet.
        }
      }
    }
    consumer.assign(partitions);
    held.keySet().retainAll(partitions);
    for (TopicPartition partition : partitions) {
      Long offset = leftAt.remove(partition);
      if (offset != null) {
        consumer.seek(partition, offset);
      }
    }
  }

  /** Returns false if it had to stop at a record whose schema has not come. */
  private boolean readAll(Deque<ConsumerRecord<byte[], byte[]>> records, List<Read> reads) {
    for (; !records.isEmpty(); records.removeFirst()) {
      ConsumerRecord<byte[], byte[]> record = records.getFirst();
      // A stray record is read where its sender wrote it, and not again as a copy.
      if (record.value() == null || Hop.last(record.headers()) != null) {
        continue;
      }
      try {
        Header sequence = record.headers().lastHeader(Topic.SEQUENCE_HEADER);
        reads.add(
            new Read(
                record.key() == null ? "" : new String(record.key(), UTF_8),
                sequence == null ? -1 : Long.parseLong(new String(sequence.value(), UTF_8)),
                codec.readNow(record.topic(), record.headers(), record.value())));
      } catch (SchemaPendingException e) {
        return false;
      } catch (RuntimeException e) {
        LOG.warn(
            "Passing over {}-{} at {}: {}",
            record.topic(),
            record.partition(),
            record.offset(),
            e.getMessage());
      }
    }
    return true;
  }

  private List<TopicPartition> partitionsOf(String topic) {
    List<PartitionInfo> partitions = consumer.partitionsFor(topic, METADATA_TIMEOUT);
    if (partitions.isEmpty() && optional.contains(topic)) {
      return List.of();
    }
    // A topic that was just created may not have reached this broker's metadata.
    for (int attempt = 0; partitions.isEmpty() && attempt < 20; attempt++) {
      LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
      partitions = consumer.partitionsFor(topic, METADATA_TIMEOUT);
    }
    if (partitions.isEmpty()) {
      throw new KafkaException(
          "there is no topic " + topic + "; has `turnstream serve` run there?");
    }
    return partitions.stream().map(info -> new TopicPartition(topic, info.partition())).toList();
  }

  @Override
  public void close() {
    consumer.close();
  }
}
