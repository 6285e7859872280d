package io.turnstream.app.live.asr;

import io.turnstream.connectors.asr.Recognised;
import io.turnstream.connectors.asr.Recogniser;
import io.turnstream.connectors.asr.RecognitionException;
import io.turnstream.connectors.asr.SpeechSink;
import io.turnstream.connectors.asr.Stretch;
import io.turnstream.schemas.Party;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Live stretches that wait for the recogniser. Adding one never blocks. A party's stretches go one
 * at a time, so that its words stay in order, and callers go before agents. A thread with nothing
 * else to do may begin on a caller's draft, whose result is used only if the speech has ended
 * there.
 */
final class StretchQueue implements AutoCloseable {
  /** At most 256 kB each. */
  static final int CAPACITY = 256;

  private record Job(Lane lane, Stretch stretch, long deadlineNanos, @Nullable Draft draft) {
    boolean isReady() {
      return !lane.busy && (draft == null || draft.result().isDone());
    }
  }

  private interface Task {
    void run() throws InterruptedException;
  }

  /** Its result is empty if the recogniser failed, and the stretch itself is then tried. */
  private record Draft(Stretch stretch, CompletableFuture<Optional<Recognised>> result) {}

  private final Recogniser recogniser;
  private final Duration timeout;
  private final Consumer<String> losses;
  private final ExecutorService threads;
  private final List<Job> waiting = new ArrayList<>();
  private final Queue<Task> drafts = new ArrayDeque<>();
  private int idleThreads;

  StretchQueue(Recogniser recogniser, int concurrency, Duration timeout, Consumer<String> losses) {
    this.recogniser = recogniser;
    this.timeout = timeout;
    this.losses = losses;
    idleThreads = concurrency;
    threads = Executors.newFixedThreadPool(concurrency, Recognisers.threads());
    for (int i = 0; i < concurrency; i++) {
      threads.execute(this::work);
    }
  }

  SpeechSink lane(Party party, Consumer<Recognised> results) {
    return new Lane(party, results, false);
  }

  /** Returns a lane that spends idle time on drafts, for a recogniser whose runs cost no money. */
  SpeechSink eagerLane(Party party, Consumer<Recognised> results) {
    return new Lane(party, results, party == Party.CALLER);
  }

  /** Returns null if the recogniser has no time to spare. */
  private synchronized @Nullable Draft begin(Lane lane, Stretch stretch) {
    if (!waiting.isEmpty() || idleThreads <= drafts.size()) {
      return null;
    }
    Draft draft = new Draft(stretch, new CompletableFuture<>());
    drafts.add(() -> recognise(lane, draft));
    notifyAll();
    return draft;
  }

  private synchronized void add(Job job) {
    dropOverdue();
    waiting.add(job);
    if (waiting.size() > CAPACITY) {
      waiting.remove(
          waiting.stream()
              .filter(old -> old.lane().party == Party.AGENT)
              .findFirst()
              .orElse(waiting.get(0)));
      losses.accept(CAPACITY + " stretches of speech were already waiting for the recogniser");
    }
    notifyAll();
  }

  private synchronized Task take() throws InterruptedException {
    while (true) {
      dropOverdue();
      if (!drafts.isEmpty()) {
        idleThreads--;
        return drafts.remove();
      }
      Set<Lane> seen = new HashSet<>();
      List<Job> ready =
          waiting.stream().filter(job -> seen.add(job.lane()) && job.isReady()).toList();
      if (!ready.isEmpty()) {
        Job next =
            ready.stream()
                .filter(job -> job.lane().party == Party.CALLER)
                .findFirst()
                .orElse(ready.get(0));
        waiting.remove(next);
        next.lane().busy = true;
        idleThreads--;
        return () -> recognise(next);
      }
      wait();
    }
  }

  private synchronized void release(Lane lane) {
    lane.busy = false;
  }

  private synchronized void rest() {
    idleThreads++;
    notifyAll();
  }

  private synchronized void abandon(Lane lane) {
    waiting.removeIf(job -> job.lane().equals(lane));
  }

  private void dropOverdue() {
    while (!waiting.isEmpty() && System.nanoTime() - waiting.get(0).deadlineNanos() >= 0) {
      waiting.remove(0);
      losses.accept("the recogniser is over " + timeout.toMillis() + " ms behind");
    }
  }

  private void work() {
    try {
      while (!threads.isShutdown()) {
        take().run();
        rest();
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }

  private void recognise(Job job) throws InterruptedException {
    try {
      Duration left = Duration.ofNanos(job.deadlineNanos() - System.nanoTime());
      Recognised drafted = job.draft() == null ? null : job.draft().result().join().orElse(null);
      job.lane()
          .results
          .accept(drafted != null ? drafted : job.lane().listener.recognise(job.stretch(), left));
    } catch (RecognitionException e) {
      losses.accept(e.reason());
    } catch (RuntimeException e) {
      // Its message might quote a request.
      losses.accept("the recogniser failed with " + e.getClass().getName());
    } finally {
      release(job.lane());
    }
  }

  private void recognise(Lane lane, Draft draft) throws InterruptedException {
    try {
      draft.result().complete(Optional.of(lane.listener.recognise(draft.stretch(), timeout)));
    } catch (RecognitionException | RuntimeException reportedWithTheStretch) {
      draft.result().complete(Optional.empty());
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }

  private final class Lane implements SpeechSink {
    private final Party party;
    private final Consumer<Recognised> results;
    private final Recogniser listener = recogniser.forOneParty();
    private final boolean eager;
    private @Nullable Draft latest;
    private boolean busy;

    Lane(Party party, Consumer<Recognised> results, boolean eager) {
      this.eager = eager;
      this.party = party;
      this.results = results;
    }

    @Override
    public void draft(Stretch stretch) {
      latest = eager ? begin(this, stretch) : null;
    }

    @Override
    public void stretch(Stretch stretch) {
      Draft draft = latest != null && latest.stretch().hasSpeechOf(stretch) ? latest : null;
      latest = null;
      add(new Job(this, stretch, System.nanoTime() + timeout.toNanos(), draft));
    }

    @Override
    public void close() {
      abandon(this);
    }
  }
}
