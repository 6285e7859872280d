package io.turnstream.topology;

import io.turnstream.engine.Engine;
import io.turnstream.engine.SlowAnswer;
import io.turnstream.engine.input.Limits;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.CallInput;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.common.errors.InterruptException;

/**
 * Runs the calls of all of one stream thread's partitions together, each time the thread has taken
 * in what it fetched. Calls that keep pace go in every batch; those far behind take turns.
 */
final class Batcher {
  static final int MOST_RECORDS = 2_000;
  private static final int PROMPT_MS = Limits.CHUNK_MS + 200;
  private static final int CATCH_UP_CALLS = 16;
  private static final int CATCH_UP_MS = 8_000;
  private static final int LONGEST_SLICE_MS = 2_000;

  private static final int HOLDING_STEP_MS = 20;
  private static final int COMMIT_EVERY_MS = 250;

  /** About a minute of a G.711 call. Past either weight the thread stops reading. */
  private static final int MOST_CALL_WEIGHT = 512 << 10;

  private static final int MOST_THREAD_WEIGHT = 4 << 20;

  final Lookahead lookahead = new Lookahead();
  private final Engine engine;
  private final Workload workload;
  private final int modelTimeoutMs;
  private final int overdueMs;

  /** The text model usually answers within this, which spares its call a whole batch's wait. */
  private final int graceMs;

  /** In the order of their next turn. */
  private final Set<LiveCall> waiting = new LinkedHashSet<>();

  private int records;
  private long lastRunMs;
  private long lastTickMs;
  private long lastCommitMs;
  private boolean justRan;

  Batcher(Engine engine, Settings settings, Workload workload) {
    this.engine = engine;
    this.workload = workload;
    modelTimeoutMs = settings.get(TopologySettings.MODEL_TIMEOUT_MS);
    graceMs = settings.get(TopologySettings.BATCH_MS) / 5;
    overdueMs = 5 * settings.get(TopologySettings.BATCH_MS);
  }

  void offer(LiveCall live) {
    waiting.add(live);
  }

  void withdraw(Collection<LiveCall> calls) {
    calls.forEach(waiting::remove);
  }

  /** Runs a batch if this record was the last in hand, and returns whether it did. */
  boolean afterRecord(long wallMs) {
    if (++records < MOST_RECORDS && !lookahead.drained()) {
      return false;
    }
    run(wallMs);
    justRan = true;
    return true;
  }

  /** Carries on with calls that are behind or were waiting for a model, when no input comes. */
  void afterTick(long wallMs) {
    lastTickMs = wallMs;
    boolean idle = lookahead.drained() && wallMs != lastRunMs;
    if (!waiting.isEmpty() && (idle || Math.abs(wallMs - lastRunMs) > overdueMs)) {
      run(wallMs);
    }
  }

  /**
   * Returns whether to commit now. A commit holds up the thread while the journals are sent, so it
   * is asked for often, and straight after a batch, when nothing is waiting for the thread.
   */
  boolean takeCommitTurn(long wallMs) {
    boolean lull = justRan || Math.abs(wallMs - lastRunMs) > overdueMs;
    justRan = false;
    if (!lull || !lookahead.drained() || Math.abs(wallMs - lastCommitMs) < COMMIT_EVERY_MS) {
      return false;
    }
    lastCommitMs = wallMs;
    return true;
  }

  long lastTickMs() {
    return lastTickMs;
  }

  private void run(long wallMs) {
    records = 0;
    lastRunMs = wallMs;
    List<LiveCall> batch = runShares(waiting);
    List<LiveCall> asking = batch.stream().filter(live -> live.call.awaited() != null).toList();
    if (!asking.isEmpty()) {
      awaitAnswers(asking, graceMs);
      runShares(asking);
    }
    for (List<LiveCall> heavy = overweight(); !heavy.isEmpty(); heavy = overweight()) {
      if (runShares(heavy).isEmpty()) {
        awaitAnswers(heavy.subList(0, 1), HOLDING_STEP_MS);
        heavy.forEach(this::giveUpIfHung);
      }
    }
  }

  /** Gives a turn to those of the calls that can use one, and returns them. */
  private List<LiveCall> runShares(Collection<LiveCall> calls) {
    List<LiveCall> batch = new ArrayList<>(calls.size());
    List<LiveCall> behind = new ArrayList<>();
    for (LiveCall live : calls) {
      SlowAnswer answer = live.call.awaited();
      if (answer != null && !answer.result().isDone()) {
        continue;
      }
      if (live.undecidedMs() <= PROMPT_MS) {
        live.call.allow(PROMPT_MS);
        batch.add(live);
      } else if (behind.size() < CATCH_UP_CALLS) {
        behind.add(live);
      }
    }
    for (LiveCall live : behind) {
      live.call.allow(Math.min(CATCH_UP_MS / behind.size(), LONGEST_SLICE_MS));
      batch.add(live);
    }
    if (batch.isEmpty()) {
      return batch;
    }
    workload.inEngine(() -> engine.runAllowed(batch.stream().map(live -> live.call).toList()));
    for (LiveCall live : batch) {
      waiting.remove(live);
      if (!live.call.caughtUp()) {
        waiting.add(live);
      }
      live.ran();
    }
    return batch;
  }

  private List<LiveCall> overweight() {
    long total = 0;
    List<LiveCall> heavy = new ArrayList<>();
    for (LiveCall live : waiting) {
      total += live.weight();
      if (live.weight() > MOST_CALL_WEIGHT) {
        heavy.add(live);
      }
    }
    return total > MOST_THREAD_WEIGHT ? List.copyOf(waiting) : heavy;
  }

  /** A thread that has stopped reading would never read its own notice back. */
  private void giveUpIfHung(LiveCall live) {
    SlowAnswer answer = live.call.awaited();
    long hungMs = live.hangWatch.check(answer, engine.questionsBegun(), System.currentTimeMillis());
    if (answer != null && hungMs >= modelTimeoutMs) {
      try {
        live.call.acceptChecked(CallInput.newBuilder().setModelStall(answer.notice()).build());
      } catch (Rejection e) {
        throw new IllegalStateException("a call refused a notice", e);
      }
    }
  }

  private static void awaitAnswers(List<LiveCall> calls, int mostMs) {
    List<CompletableFuture<?>> results = new ArrayList<>();
    for (LiveCall live : calls) {
      SlowAnswer answer = live.call.awaited();
      if (answer != null) {
        results.add(answer.result());
      }
    }
    try {
      CompletableFuture.allOf(results.toArray(CompletableFuture[]::new))
          .get(mostMs, TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      // Each call deals with its own answer, failed or late.
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }
}
