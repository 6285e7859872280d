package io.turnstream.topology.client;

import io.turnstream.schemas.CallInput;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Uses a producer of its own. One of Streams would open a transaction on the input partition, and
 * hold up every call there until it committed.
 */
public final class BrokerNoticeWriter implements NoticeWriter, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BrokerNoticeWriter.class);
  private static final int RETRY_MS = 1_000;

  private final InputWriter writer;

  /** A producer blocks while it lacks a topic's metadata. */
  private final ScheduledExecutorService sender =
      Executors.newSingleThreadScheduledExecutor(work -> new Thread(work, "turnstream-notices"));

  public BrokerNoticeWriter(Deployment deployment, RecordCodec codec) {
    Map<String, Object> config = deployment.producerConfig();
    config.computeIfPresent("client.id", (key, id) -> id + "-notices");
    writer = new InputWriter(config, codec);
  }

  @Override
  public void write(int partition, String callId, CallInput notice, Headers headers) {
    sendAfter(0, partition, callId, notice, headers);
  }

  /** A task writes each notice once and then waits for it, so one that fails is sent again. */
  @SuppressWarnings("FutureReturnValueIgnored") // Each failure is handled here.
  private void sendAfter(
      int delayMs, int partition, String callId, CallInput notice, Headers headers) {
    if (sender.isShutdown()) {
      return;
    }
    CompletableFuture.supplyAsync(
            () -> writer.write(callId, notice, partition, new RecordHeaders(headers.toArray())),
            work -> sender.schedule(work, delayMs, TimeUnit.MILLISECONDS))
        .thenCompose(written -> written)
        .exceptionally(
            failure -> {
              if (delayMs == 0 && !sender.isShutdown()) {
                LOG.warn("Cannot write a notice for call {}: {}", callId, failure.getMessage());
              }
              sendAfter(RETRY_MS, partition, callId, notice, headers);
              return null;
            });
  }

  @Override
  public void close() {
    sender.shutdownNow();
    writer.close(Duration.ZERO);
  }
}
