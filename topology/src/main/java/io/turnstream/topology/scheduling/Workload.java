package io.turnstream.topology.scheduling;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an instance carries now, as its tasks last reported. Safe to read from any thread. */
public final class Workload {
  private static final Logger LOG = LoggerFactory.getLogger(Workload.class);
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
  private static final int BEHIND_MS = 1_000;
  private static final int WARNING_GAP_MS = 10_000;

  /** A task that has not reported for this long is stuck, and the time counts as lag. */
  private static final int REPORT_GAP_MS = 250;

  private record Report(int calls, long rows, long lagMs, long atNanos) {}

  private final Map<Integer, Report> reports = new ConcurrentHashMap<>();
  private final LongAdder records = new LongAdder();
  private final LongAdder engineNanos = new LongAdder();
  private long behindSinceMs = -1;
  private long warnedAtMs = -1;

  public int calls() {
    return reports.values().stream().mapToInt(Report::calls).sum();
  }

  public long storeRows() {
    return reports.values().stream().mapToLong(Report::rows).sum();
  }

  public int partitions() {
    return reports.size();
  }

  public Set<Integer> activePartitions() {
    return Set.copyOf(reports.keySet());
  }

  public long recordsRead() {
    return records.sum();
  }

  /** Returns the CPU time that stream threads have spent in the engine, its models included. */
  public long engineCpuNanos() {
    return engineNanos.sum();
  }

  /** Returns how much media the call that is furthest behind has sent and not had decided. */
  public long lagMs() {
    long now = System.nanoTime();
    long most = 0;
    for (Report report : reports.values()) {
      long silentMs = TimeUnit.NANOSECONDS.toMillis(now - report.atNanos());
      most = Math.max(most, report.lagMs() + (silentMs > REPORT_GAP_MS ? silentMs : 0));
    }
    return most;
  }

  /** Returns the longest time for which any task has not had its turn. */
  public long stuckMs() {
    long now = System.nanoTime();
    return TimeUnit.NANOSECONDS.toMillis(
        reports.values().stream().mapToLong(report -> now - report.atNanos()).max().orElse(0));
  }

  void inEngine(Runnable work) {
    long before = THREADS.getCurrentThreadCpuTime();
    work.run();
    engineNanos.add(THREADS.getCurrentThreadCpuTime() - before);
  }

  public void read() {
    records.increment();
  }

  public void report(int partition, int calls, long rows, long lagMs) {
    reports.put(partition, new Report(calls, rows, lagMs, System.nanoTime()));
  }

  public void forget(int partition) {
    reports.remove(partition);
  }

  /** Logs a lag that has lasted, and its end. */
  public synchronized void warnOfLag(long wallMs) {
    long lagMs = lagMs();
    if (lagMs < BEHIND_MS) {
      if (warnedAtMs >= 0) {
        LOG.info("This instance has caught up");
      }
      behindSinceMs = -1;
      warnedAtMs = -1;
    } else if (behindSinceMs < 0) {
      behindSinceMs = wallMs;
    } else if (wallMs - behindSinceMs >= BEHIND_MS
        && (warnedAtMs < 0 || wallMs - warnedAtMs >= WARNING_GAP_MS)) {
      warnedAtMs = wallMs;
      LOG.warn(
          "This instance is {} ms behind, with {} calls. Nothing is dropped, but events are late;"
              + " if it lasts, add instances or threads",
          lagMs,
          calls());
    }
  }
}
