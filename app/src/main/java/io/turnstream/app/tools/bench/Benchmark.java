package io.turnstream.app.tools.bench;

import io.turnstream.app.common.Cleanups;
import io.turnstream.topology.client.Deployment;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Plays live calls at instances in other processes. This one is the callers and their bots. */
public final class Benchmark implements AutoCloseable {
  public static final int MOST_CALLS = 5_000;
  public static final int MOST_TOPOLOGIES = 8;

  /** Fewer calls would take many minutes to make the JVM compile what they use. */
  private static final int LEAST_WARM_UP_CALLS = 100;

  private static final int LONGEST_STAGGER_MS = 45_000;
  private static final int TRIAL_STAGGER_MS = 4_000;
  private static final int TRIAL_SECONDS = 8;
  private static final int SETTLE_MS = 2_000;
  private static final int HOPELESS_LAG_SECONDS = 2;
  private static final int CATCH_UP_SECONDS = 60;

  /** Longer than Kafka's own time-outs would take to hand the calls over. */
  private static final int FAILOVER_MS = 20_000;

  private static final int GLANCE_MS = 1_000;

  /**
   * What to measure.
   *
   * @param wholePath whether calls come over WebSockets, and the gateway and the broker count too
   * @param bots whether a bot plays the agent's side of each such call
   */
  public record Plan(
      int calls,
      int seconds,
      int warmUpSeconds,
      boolean capacity,
      boolean wholePath,
      boolean bots,
      int topologies,
      boolean kill) {}

  private final Cleanups cleanups = new Cleanups();
  private final Consumer<String> progress;
  private final Plan plan;
  private final MeasuredProcesses processes;
  private final Transport transport;
  private final Callers callers;
  private final Delays delays = new Delays();
  private int lines;

  public Benchmark(
      List<EncodedCall> encodedCalls, Deployment requested, Plan plan, Consumer<String> progress)
      throws IOException {
    this.progress = progress;
    this.plan = plan;
    try {
      processes = cleanups.add(new MeasuredProcesses(requested.apart("bench"), plan, progress));
      transport =
          cleanups.add(
              plan.wholePath()
                  ? new SocketTransport(processes.gateway(), encodedCalls, plan.bots(), delays)
                  : new KafkaTransport(processes.deployment(), delays));
      callers = cleanups.add(new Callers(encodedCalls, transport, delays));
    } catch (IOException | RuntimeException e) {
      cleanups.close();
      throw e;
    }
  }

  public BenchReport run() throws IOException {
    Scrape idle = processes.scrape(true);
    warmUp();
    progress.accept("Measuring %d calls for %d s".formatted(plan.calls(), plan.seconds()));
    Window window = measure(plan.seconds(), Double.POSITIVE_INFINITY);
    Scrape loaded = processes.scrape(true);
    int faults = delays.faults();
    int failovers = processes.failovers();
    Integer largest =
        plan.capacity()
            ? Capacity.search(plan.calls(), window.holds(), MOST_CALLS, this::holds)
            : null;
    double failoverWaitMs = plan.kill() ? timeFailover() : Double.NaN;
    return BenchReport.of(plan, window, idle, loaded, faults, failovers, failoverWaitMs, largest);
  }

  @Override
  public void close() {
    cleanups.close();
  }

  private void warmUp() throws IOException {
    int warmUpMs = 1000 * plan.warmUpSeconds();
    int staggerMs = Math.max(Math.min(warmUpMs / 2, LONGEST_STAGGER_MS), EncodedCall.TICK_MS);
    if (warmUpMs > 0) {
      int calls = Math.max(plan.calls(), LEAST_WARM_UP_CALLS);
      progress.accept("Warming up with %d calls for %d s".formatted(calls, plan.warmUpSeconds()));
      keep(calls, staggerMs);
      rest(warmUpMs);
    }
    keep(plan.calls(), staggerMs);
    rest(SETTLE_MS);
    awaitCatchingUp();
  }

  /** A backlog's work would otherwise be counted against the next measurement's calls. */
  private void awaitCatchingUp() throws IOException {
    for (int waited = 0; waited < CATCH_UP_SECONDS && !caughtUp(); waited++) {
      rest(GLANCE_MS);
    }
  }

  /** Returns the longest that any event took after a topology was killed. */
  private double timeFailover() throws IOException {
    keep(plan.calls(), TRIAL_STAGGER_MS);
    rest(TRIAL_STAGGER_MS + SETTLE_MS);
    progress.accept("Killing a topology under %d calls".formatted(plan.calls()));
    delays.takeMs();
    processes.killBusiestTopology();
    rest(FAILOVER_MS);
    if (!caughtUp()) {
      throw new IOException("the calls had not caught up " + FAILOVER_MS + " ms after the kill");
    }
    return Arrays.stream(delays.takeMs()).max().orElse(Double.NaN);
  }

  private boolean holds(int calls) throws IOException {
    keep(calls, TRIAL_STAGGER_MS);
    rest(TRIAL_STAGGER_MS + SETTLE_MS);
    Window trial = measure(TRIAL_SECONDS, HOPELESS_LAG_SECONDS);
    progress.accept(
        "%d calls %s: p99 %.0f ms"
            .formatted(calls, trial.holds() ? "hold" : "do not hold", trial.delayMs(0.99)));
    if (!trial.holds()) {
      keep(calls / 2, 0);
      awaitCatchingUp();
    }
    return trial.holds();
  }

  /** The calls that were hung up end only when all that they sent has been decided. */
  private boolean caughtUp() throws IOException {
    return delays.unfinished() <= lines + 1 && processes.scrape(false).lagSeconds() < 0.2;
  }

  private Window measure(int seconds, double hopelessLagSeconds) throws IOException {
    Scrape before = processes.scrape(false);
    long startNanos = System.nanoTime();
    double sentBefore = callers.callSecondsSent();
    long recordsBefore = transport.recordsSent();
    MachineTime machine = MachineTime.now();
    Map<String, Double> cpuBefore = processes.cpuSeconds();
    delays.takeMs();
    takeLateShare();
    // A scrape is work for the instance, so only a trial, which may stop early, looks meanwhile.
    for (int second = 0; second < seconds; second++) {
      rest(GLANCE_MS);
      if (Double.isFinite(hopelessLagSeconds)
          && processes.scrape(false).lagSeconds() > hopelessLagSeconds) {
        break;
      }
    }
    double[] delaysMs = delays.takeMs();
    double lateShare = takeLateShare();
    Map<String, Double> cpu = processes.cpuSeconds();
    cpuBefore.forEach((role, then) -> cpu.merge(role, -then, Double::sum));
    double sent = callers.callSecondsSent() - sentBefore;
    double elapsed = (System.nanoTime() - startNanos) / 1e9;
    long records = transport.recordsSent() - recordsBefore;
    double stolen = MachineTime.now().shareStolenSince(machine);
    return new Window(
        lines,
        elapsed,
        sent,
        records,
        stolen,
        before,
        processes.scrape(false),
        cpu,
        lateShare,
        delaysMs);
  }

  private double takeLateShare() {
    return transport instanceof SocketTransport sockets ? sockets.takeLateShare() : Double.NaN;
  }

  private void keep(int calls, int staggerMs) {
    lines = calls;
    callers.keep(calls, staggerMs);
  }

  private void rest(int ms) {
    long until = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(ms);
    while (until - System.nanoTime() > 0) {
      LockSupport.parkNanos(until - System.nanoTime());
    }
    callers.check();
  }
}
