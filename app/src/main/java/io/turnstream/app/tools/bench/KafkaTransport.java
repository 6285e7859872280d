package io.turnstream.app.tools.bench;

import io.turnstream.engine.Output;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.InputWriter;
import io.turnstream.topology.client.TopicReader;
import java.time.Duration;
import java.util.EnumSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Writes calls straight to {@code call-input}, and reads every output as a bot would. */
final class KafkaTransport implements Transport {
  private static final Duration POLL = Duration.ofMillis(100);

  /** Chunks go out in small groups, or their requests would take the broker most of a core. */
  private static final int REST_MS = 10;

  private final Delays delays;
  private final InputWriter writer;
  private final CompletableFuture<Void> reading;
  private final AtomicLong recordsSent = new AtomicLong();
  private volatile CompletableFuture<Void> lastWrite = CompletableFuture.completedFuture(null);
  private volatile boolean closed;

  KafkaTransport(Deployment deployment, Delays delays) {
    this.delays = delays;
    TopicReader reader =
        new TopicReader(
            deployment, EnumSet.complementOf(EnumSet.of(Topic.CALL_INPUT)), TopicReader.From.NOW);
    writer = new InputWriter(deployment.withKafka("producer.linger.ms", "1"));
    reading =
        CompletableFuture.runAsync(() -> read(reader), work -> new Thread(work, "bot").start());
  }

  @Override
  public Sender dial(String callId, EncodedCall call) {
    return new Sender() {
      @Override
      public void send(int tick) {
        call.ticks().get(tick).forEach(input -> write(callId, input));
      }

      @Override
      public void hangUp() {
        write(callId, CallInputs.end(Outcome.ENDED));
      }
    };
  }

  @Override
  public int restMs() {
    return REST_MS;
  }

  @Override
  public long recordsSent() {
    return recordsSent.get();
  }

  @Override
  public void check() {
    reading.getNow(null);
    lastWrite.getNow(null);
  }

  @Override
  public void close() {
    closed = true;
    try (writer) {
      reading.exceptionally(alreadyReported -> null).join();
    }
  }

  private void write(String callId, CallInput input) {
    CompletableFuture<Void> written = writer.write(callId, input);
    recordsSent.incrementAndGet();
    if (!lastWrite.isCompletedExceptionally()) {
      lastWrite = written;
    }
  }

  private void read(TopicReader reader) {
    try (reader) {
      while (!closed) {
        reader.poll(POLL).forEach(this::time);
      }
    }
  }

  private void time(TopicReader.Read read) {
    if (read.record() instanceof DeadLetter) {
      delays.fault();
    } else {
      String type = read.record() instanceof CallSignal signal ? signal.getType().name() : "";
      delays.arrived(read.callId(), new Output(read.sequence(), read.record()).atMs(), type);
    }
  }
}
