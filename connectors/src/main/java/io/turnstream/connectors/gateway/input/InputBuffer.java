package io.turnstream.connectors.gateway.input;

import io.turnstream.connectors.gateway.wire.QuietLog;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.EventJson;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds records until Kafka has them, so that no socket's thread waits for it. New calls are
 * refused at half full, which leaves the other half to the calls under way.
 */
public final class InputBuffer implements AutoCloseable {
  private static final int RECORD_OVERHEAD_BYTES = 200;
  private static final int AWAY_AFTER_MS = 10_000;
  private static final int DRAIN_MS = 5_000;
  private static final QuietLog LOG = new QuietLog(InputBuffer.class);

  private record Entry(String callId, CallInput input, int bytes, Runnable ifLost) {}

  private final InputSink log;
  private final long capacity;
  private final LongSupplier clock;
  private final BlockingQueue<Entry> queue = new LinkedBlockingQueue<>();
  private final AtomicLong held = new AtomicLong();
  private final Thread writer = new Thread(this::writeAll, "turnstream-gateway-input");
  private volatile long progressMs;
  private volatile long failingUntilMs = Long.MIN_VALUE;

  public InputBuffer(InputSink log, long capacity, LongSupplier clock) {
    this.log = log;
    this.capacity = capacity;
    this.clock = clock;
    writer.setDaemon(true);
    writer.start();
  }

  public long heldBytes() {
    return held.get();
  }

  /** Returns why no new call can be taken, if none can. */
  public Optional<String> trouble() {
    long nowMs = clock.getAsLong();
    if (held.get() >= capacity / 2) {
      return Optional.of("Kafka is not keeping up, and the gateway's buffer is filling");
    }
    if (nowMs < failingUntilMs || (held.get() > 0 && nowMs - progressMs >= AWAY_AFTER_MS)) {
      return Optional.of("Kafka is not taking input");
    }
    return Optional.empty();
  }

  public void check(String callId, CallInput input) {
    log.check(callId, input);
  }

  /** Returns false if there is no room. There always is for a call's end. */
  public boolean offer(String callId, CallInput input, Runnable ifLost) {
    if (held.get() >= capacity && input.getEnd() == null) {
      return false;
    }
    int bytes =
        RECORD_OVERHEAD_BYTES
            + (input.getAudio() != null
                ? input.getAudio().getData().remaining()
                : EventJson.of(input).length());
    if (held.get() == 0) {
      progressMs = clock.getAsLong();
    }
    held.addAndGet(bytes);
    queue.add(new Entry(callId, input, bytes, ifLost));
    return true;
  }

  private void writeAll() {
    List<Entry> gathered = new ArrayList<>();
    try {
      while (true) {
        gathered.add(queue.take());
        long nextNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(log.gatherMs());
        queue.drainTo(gathered);
        gathered.forEach(this::write);
        gathered.clear();
        LockSupport.parkNanos(nextNanos - System.nanoTime());
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback handles either outcome.
  private void write(Entry entry) {
    try {
      log.write(entry.callId(), entry.input()).whenComplete((ok, e) -> written(entry, e));
    } catch (RuntimeException e) {
      written(entry, e);
    }
  }

  private void written(Entry entry, @Nullable Throwable failure) {
    progressMs = clock.getAsLong();
    if (failure != null) {
      failingUntilMs = clock.getAsLong() + AWAY_AFTER_MS;
      LOG.warn("Kafka did not take input for call " + entry.callId() + ": " + failure);
      entry.ifLost().run();
    }
    held.addAndGet(-entry.bytes());
  }

  @Override
  public void close() {
    for (int waitedMs = 0; held.get() > 0 && waitedMs < DRAIN_MS; waitedMs += 10) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
    if (held.get() > 0) {
      LOG.warn("Stopping with " + held.get() + " bytes of input that Kafka has not taken");
    }
    writer.interrupt();
  }
}
