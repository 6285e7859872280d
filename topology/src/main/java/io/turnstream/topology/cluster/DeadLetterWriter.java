package io.turnstream.topology.cluster;

import io.turnstream.topology.client.Deployment;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes dead letters with a producer of its own, and drops those that it cannot write. Streams
 * would hold up every call of the thread while their topic is missing, and stop if it is forbidden.
 */
public final class DeadLetterWriter implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DeadLetterWriter.class);
  private static final int MOST_WAITING_BYTES = 16 << 20;
  private static final int OVERHEAD_BYTES = 512;
  private static final int PATIENCE_MS = 3_000;
  private static final long LOG_EVERY_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final KafkaProducer<byte[], byte[]> producer;
  private final Runnable dropped;
  private final Semaphore room = new Semaphore(MOST_WAITING_BYTES);
  private long quietUntilNanos = System.nanoTime();

  /** A producer blocks while it lacks a topic's metadata. */
  private final ExecutorService sender =
      Executors.newSingleThreadExecutor(work -> new Thread(work, "turnstream-dead-letters"));

  /** Makes a writer that calls {@code dropped}, on any thread, for each letter that is lost. */
  public DeadLetterWriter(Deployment deployment, Runnable dropped) {
    this.dropped = dropped;
    Map<String, Object> config = deployment.producerConfig();
    config.computeIfPresent("client.id", (key, id) -> id + "-dead-letters");
    config.put("max.block.ms", PATIENCE_MS);
    producer = new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
  }

  /** It never waits. */
  public void write(ProducerRecord<byte[], byte[]> letter) {
    int bytes = OVERHEAD_BYTES + letter.value().length;
    if (sender.isShutdown() || !room.tryAcquire(bytes)) {
      drop(letter, "too many are waiting");
    } else {
      sender.execute(() -> send(letter, bytes));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback reports the same outcome.
  private void send(ProducerRecord<byte[], byte[]> letter, int bytes) {
    try {
      producer.send(letter, (metadata, failure) -> settle(letter, bytes, failure));
    } catch (RuntimeException e) {
      settle(letter, bytes, e);
    }
  }

  private void settle(
      ProducerRecord<byte[], byte[]> letter, int bytes, @Nullable Exception failure) {
    room.release(bytes);
    if (failure != null) {
      drop(letter, Finding.causes(failure));
    }
  }

  private synchronized void drop(ProducerRecord<byte[], byte[]> letter, String cause) {
    dropped.run();
    if (System.nanoTime() - quietUntilNanos >= 0) {
      quietUntilNanos = System.nanoTime() + LOG_EVERY_NANOS;
      LOG.warn("Dead letters for {} are being dropped: {}", letter.topic(), cause);
    }
  }

  @Override
  public void close() {
    sender.shutdown();
    try {
      sender.awaitTermination(PATIENCE_MS, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    producer.close(Duration.ofMillis(PATIENCE_MS));
  }
}
