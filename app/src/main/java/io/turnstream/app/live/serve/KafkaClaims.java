package io.turnstream.app.live.serve;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.connectors.gateway.claims.ClaimLog;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.connectors.gateway.wire.QuietLog;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/**
 * The topic on which gateways tell each other which calls they hold. The topology never reads it.
 */
final class KafkaClaims implements ClaimLog, AutoCloseable {

  private static final Duration POLL = Duration.ofMillis(50);
  private static final Duration START_PATIENCE = Duration.ofMinutes(1);
  private static final Duration CATCH_UP_PATIENCE = Duration.ofSeconds(3);
  private static final int MAX_UNWRITTEN = 20_000;
  private static final QuietLog LOG = new QuietLog(KafkaClaims.class);

  private final String topic;
  private final KafkaProducer<byte[], byte[]> producer;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final ExecutorService sender =
      new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>(MAX_UNWRITTEN));
  private final BlockingQueue<CompletableFuture<Void>> catchingUp = new LinkedBlockingQueue<>();
  private volatile boolean closed;

  /** Throws a KafkaException if the topic cannot be made, read or written. */
  KafkaClaims(Deployment deployment) {
    topic = deployment.claimsTopic();
    Topics.createMissing(deployment, List.of(Topics.claims(deployment)));
    checkRights(deployment, topic);
    // Asking for the end offset waits behind the fetch that is under way.
    consumer = deployment.consumer(Map.of("fetch.max.wait.ms", 100));
    producer =
        new KafkaProducer<>(
            deployment.producerConfig(), new ByteArraySerializer(), new ByteArraySerializer());
  }

  /** Reads the claims that still stand, and then follows the topic on a thread of its own. */
  void start(Claims claims) {
    try {
      long sinceMs = System.currentTimeMillis() - EventHub.MEMORY_MS;
      // Unlike the consumer's, this waits for a new topic to be known.
      Map<TopicPartition, Long> times =
          producer.partitionsFor(topic).stream()
              .collect(
                  Collectors.toMap(
                      info -> new TopicPartition(topic, info.partition()), info -> sinceMs));
      consumer.assign(times.keySet());
      Map<TopicPartition, Long> ends = consumer.endOffsets(times.keySet());
      consumer
          .offsetsForTimes(times)
          .forEach(
              (partition, first) ->
                  consumer.seek(
                      partition,
                      first == null
                          ? Objects.requireNonNull(ends.get(partition))
                          : first.offset()));
      readToTheEnd(claims, START_PATIENCE);
    } catch (RuntimeException e) {
      consumer.close();
      throw e;
    }
    Thread thread = new Thread(() -> follow(claims), "turnstream-gateway-claims");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The callback reports the same outcome.
  public CompletableFuture<Void> write(String callId, byte[] claim) {
    CompletableFuture<Void> written = new CompletableFuture<>();
    // The one partition that every gateway reads, whenever it started and however the topic grows.
    ProducerRecord<byte[], byte[]> record =
        new ProducerRecord<>(topic, 0, System.currentTimeMillis(), callId.getBytes(UTF_8), claim);
    try {
      sender.execute(
          () -> {
            try {
              producer.send(record, (metadata, failure) -> settle(written, failure));
            } catch (RuntimeException e) {
              settle(written, e);
            }
          });
    } catch (RejectedExecutionException e) {
      settle(written, e);
    }
    return written;
  }

  @Override
  public void catchUp() {
    CompletableFuture<Void> done = new CompletableFuture<>();
    catchingUp.add(done);
    try {
      done.orTimeout(CATCH_UP_PATIENCE.toMillis(), TimeUnit.MILLISECONDS).join();
    } catch (CompletionException e) {
      throw new Refusal(Refusal.Kind.UNAVAILABLE, "Kafka cannot be read");
    }
  }

  private void follow(Claims claims) {
    try (consumer) {
      while (!closed) {
        List<CompletableFuture<Void>> waiting = new ArrayList<>();
        catchingUp.drainTo(waiting);
        try {
          // A topic that has been deleted holds nothing to catch up with.
          if (waiting.isEmpty() || consumer.partitionsFor(topic, CATCH_UP_PATIENCE).isEmpty()) {
            poll(claims);
          } else {
            readToTheEnd(claims, CATCH_UP_PATIENCE);
          }
          waiting.forEach(done -> done.complete(null));
        } catch (RuntimeException e) {
          LOG.warn("The gateway cannot read " + topic + ", and will try again: " + e);
          LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
        }
      }
    }
  }

  private void readToTheEnd(Claims claims, Duration patience) {
    long deadlineNanos = System.nanoTime() + patience.toNanos();
    consumer
        .endOffsets(consumer.assignment(), patience)
        .forEach(
            (partition, end) -> {
              while (consumer.position(partition, patience) < end) {
                if (System.nanoTime() - deadlineNanos > 0) {
                  throw new KafkaException("reading " + topic + " takes too long");
                }
                poll(claims);
              }
            });
  }

  private void poll(Claims claims) {
    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
      if (record.key() != null && record.value() != null) {
        claims.read(
            new String(record.key(), UTF_8),
            record.value(),
            Math.max(0, System.currentTimeMillis() - record.timestamp()));
      }
    }
  }

  private void settle(CompletableFuture<Void> written, @Nullable Exception failure) {
    if (failure == null) {
      written.complete(null);
    } else {
      LOG.warn("Kafka did not take a claim for " + topic + ": " + failure);
      written.completeExceptionally(failure);
    }
  }

  /** A gateway that could only read claims, or only write them, would mislead the others. */
  private static void checkRights(Deployment deployment, String topic) {
    DescribeTopicsOptions withRights =
        new DescribeTopicsOptions().includeAuthorizedOperations(true);
    try (Admin admin = Topics.admin(deployment)) {
      for (TopicDescription found :
          Topics.await(admin.describeTopics(List.of(topic), withRights).allTopicNames()).values()) {
        if (!Topics.allows(found, AclOperation.READ) || !Topics.allows(found, AclOperation.WRITE)) {
          throw new KafkaException("it needs the rights Read and Write on " + topic);
        }
      }
    } catch (UnknownTopicOrPartitionException e) {
      // It was created a moment ago.
    }
  }

  @Override
  public void close() {
    closed = true;
    sender.shutdown();
    try {
      sender.awaitTermination(CATCH_UP_PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    producer.close(CATCH_UP_PATIENCE);
  }
}
