package io.turnstream.app.tools.bench;

import io.turnstream.app.MeasuredMain;
import io.turnstream.app.common.Cleanups;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.failover.FastFailover;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.kafka.common.utils.Utils;

/** The processes whose CPU time a benchmark counts, with any broker that they need. */
final class MeasuredProcesses implements AutoCloseable {
  /** What Kafka's own start script gives a broker. */
  private static final List<String> BROKER_OPTIONS =
      List.of(
          "-Xmx1G",
          "-Xms1G",
          "-XX:+UseG1GC",
          "-XX:MaxGCPauseMillis=20",
          "-XX:InitiatingHeapOccupancyPercent=35",
          "-XX:MaxInlineLevel=15");

  private final Cleanups cleanups = new Cleanups();
  private final Map<String, List<MeasuredProcess>> byRole = new LinkedHashMap<>();
  private final AtomicInteger failovers = new AtomicInteger();
  private final Consumer<String> log;
  private final Path scratch;
  private final Deployment deployment;

  MeasuredProcesses(Deployment requested, Benchmark.Plan plan, Consumer<String> log)
      throws IOException {
    this.log = log;
    scratch = Files.createTempDirectory("turnstream-bench-");
    cleanups.add(() -> Utils.delete(scratch.toFile()));
    try {
      deployment = place(requested, plan.wholePath());
      for (int i = 0; i < plan.topologies(); i++) {
        serve("topology");
      }
      if (plan.wholePath()) {
        serve("gateway");
      }
      for (MeasuredProcess process : byRole.values().stream().flatMap(List::stream).toList()) {
        process.awaitReady();
      }
    } catch (IOException | RuntimeException e) {
      cleanups.close();
      throw e;
    }
  }

  Deployment deployment() {
    return deployment;
  }

  URI gateway() throws IOException {
    return URI.create(all("gateway").get(0).awaitReady());
  }

  /** Adds up the topologies' metrics, after a full collection if that is asked for. */
  Scrape scrape(boolean collected) throws IOException {
    Map<String, Double> sums = new HashMap<>();
    for (MeasuredProcess topology : all("topology")) {
      Scrape scrape = collected ? topology.scrapeCollected() : topology.scrape();
      scrape.series().forEach((series, value) -> sums.merge(series, value, Double::sum));
    }
    return new Scrape(sums);
  }

  /**
   * Returns the CPU time so far of the processes in each role, as the operating system counts it.
   */
  Map<String, Double> cpuSeconds() {
    Map<String, Double> seconds = new LinkedHashMap<>();
    byRole.forEach(
        (role, all) ->
            seconds.put(role, all.stream().mapToDouble(MeasuredProcess::cpuSeconds).sum()));
    return seconds;
  }

  /** Kills the topology that has the most calls, with no chance to hand them over. */
  void killBusiestTopology() throws IOException {
    NavigableMap<Double, MeasuredProcess> byCalls = new TreeMap<>();
    for (MeasuredProcess topology : all("topology")) {
      byCalls.put(topology.scrape().sum("turnstream_calls_live"), topology);
    }
    MeasuredProcess busiest = byCalls.lastEntry().getValue();
    all("topology").remove(busiest);
    busiest.kill();
  }

  /** Returns how often one topology has taken another for dead. */
  int failovers() {
    return failovers.get();
  }

  @Override
  public void close() {
    cleanups.close();
  }

  private List<MeasuredProcess> all(String role) {
    return byRole.getOrDefault(role, List.of());
  }

  private Deployment place(Deployment requested, boolean measureBroker) throws IOException {
    if (requested.kafka().containsKey(Deployment.BOOTSTRAP_SERVERS)) {
      Topics.createMissing(requested);
      cleanups.addVital(() -> Topics.delete(requested));
      return requested;
    }
    Path topics = scratch.resolve("broker");
    String address =
        measureBroker
            ? start("broker", BROKER_OPTIONS, List.of(MeasuredMain.BROKER, topics.toString()))
                .awaitReady()
            : cleanups.add(new EmbeddedBroker(0, topics, Map.of())).address();
    Deployment placed = requested.withKafka(Deployment.BOOTSTRAP_SERVERS, address);
    Topics.createMissing(placed);
    return placed;
  }

  private void serve(String role) throws IOException {
    List<String> args = new ArrayList<>(List.of("serve", "--only=" + role, "--port=0"));
    deployment.settings().given().forEach((key, value) -> args.add("--set=" + key + "=" + value));
    deployment.kafka().forEach((key, value) -> args.add("--set=kafka." + key + "=" + value));
    // Its port is on loopback and only for this process, which has no trust store for it.
    args.removeIf(arg -> arg.startsWith("--set=gateway."));
    start(role, ManagementFactory.getRuntimeMXBean().getInputArguments(), args);
  }

  private MeasuredProcess start(String role, List<String> jvmOptions, List<String> args)
      throws IOException {
    // A killed JVM leaves its temporary files behind.
    List<String> options = new ArrayList<>(jvmOptions);
    options.add("-Djava.io.tmpdir=" + scratch);
    MeasuredProcess process = cleanups.add(new MeasuredProcess(options, args, this::logged));
    byRole.computeIfAbsent(role, unused -> new ArrayList<>()).add(process);
    return process;
  }

  private void logged(String line) {
    if (line.contains(FastFailover.NO_SIGN_OF_LIFE)) {
      failovers.incrementAndGet();
    }
    log.accept(line);
  }
}
