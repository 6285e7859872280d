package io.turnstream.app.tools.bench;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Keeps some number of lines busy with calls in real time, one call after another on each. */
final class Callers implements AutoCloseable {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(EncodedCall.TICK_MS);

  private record Wish(int lines, long staggerNanos) {}

  private static final class Line {
    final int number;
    long dueNanos;
    Transport.@Nullable Sender sender;
    AtomicLongArray sentNanos = new AtomicLongArray(0);
    int tick;

    Line(int number, long dueNanos) {
      this.number = number;
      this.dueNanos = dueNanos;
    }
  }

  private final List<EncodedCall> encodedCalls;
  private final Transport transport;
  private final Delays delays;
  private final Queue<Line> lines = new PriorityQueue<>(Comparator.comparingLong(l -> l.dueNanos));

  private final AtomicLong ticksSent = new AtomicLong();

  private final Random phases = new Random(1);
  private final CompletableFuture<Void> playing;
  private volatile Wish wish = new Wish(0, 0);
  private volatile boolean closed;

  private int calls;

  Callers(List<EncodedCall> encodedCalls, Transport transport, Delays delays) {
    this.encodedCalls = encodedCalls;
    this.transport = transport;
    this.delays = delays;
    playing = CompletableFuture.runAsync(this::play, work -> new Thread(work, "callers").start());
  }

  /** Hangs up the lines beyond this many, or opens new ones at random moments within a time. */
  void keep(int count, int staggerMs) {
    wish = new Wish(count, TimeUnit.MILLISECONDS.toNanos(staggerMs));
  }

  double callSecondsSent() {
    return ticksSent.get() * EncodedCall.TICK_MS / 1e3;
  }

  /** Throws whatever has stopped the calls. */
  void check() {
    playing.getNow(null);
    transport.check();
  }

  @Override
  public void close() {
    closed = true;
    playing.exceptionally(alreadyReported -> null).join();
  }

  private void play() {
    for (Wish followed = wish; !closed; ) {
      if (!wish.equals(followed)) {
        followed = wish;
        follow(followed);
      }
      Line line = lines.peek();
      if (line == null || line.dueNanos > System.nanoTime()) {
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(transport.restMs()));
        continue;
      }
      lines.remove();
      step(line);
      lines.add(line);
    }
  }

  private void follow(Wish wanted) {
    lines.stream().filter(line -> line.number >= wanted.lines()).forEach(this::hangUp);
    lines.removeIf(line -> line.number >= wanted.lines());
    long now = System.nanoTime();
    while (lines.size() < wanted.lines()) {
      lines.add(new Line(lines.size(), now + (long) (phases.nextDouble() * wanted.staggerNanos())));
    }
  }

  private void step(Line line) {
    Transport.Sender sender = line.sender;
    if (sender == null || line.tick == line.sentNanos.length()) {
      hangUp(line);
      EncodedCall call = encodedCalls.get(calls % encodedCalls.size());
      String callId = "bench-" + calls++;
      line.sentNanos = delays.begin(callId, call.ticks().size());
      line.tick = 0;
      sender = transport.dial(callId, call);
      line.sender = sender;
    }
    line.sentNanos.set(line.tick, System.nanoTime());
    sender.send(line.tick++);
    line.dueNanos += TICK_NANOS;
    ticksSent.incrementAndGet();
  }

  private void hangUp(Line line) {
    if (line.sender != null) {
      line.sender.hangUp();
    }
  }
}
