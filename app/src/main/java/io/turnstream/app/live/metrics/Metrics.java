package io.turnstream.app.live.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.turnstream.connectors.gateway.Gateway;
import io.turnstream.engine.model.Models;
import io.turnstream.topology.Pipeline;
import io.turnstream.topology.cluster.ClusterWatch;
import io.turnstream.topology.scheduling.Workload;
import io.turnstream.topology.task.PipelineWatcher;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;

/** What {@code /metrics} says of this process. docs/platform/operations.md lists it for users. */
public final class Metrics implements AutoCloseable {
  private static final Path STATUS = Path.of("/proc/self/status");

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final JvmGcMetrics collections = new JvmGcMetrics();
  private final CallMeters calls = new CallMeters(registry);
  private final ModelMeter models = new ModelMeter(calls);
  private final CpuStages cpu = new CpuStages(models);

  public Metrics() {
    new JvmMemoryMetrics().bindTo(registry);
    collections.bindTo(registry);
    if (Files.isReadable(STATUS)) {
      gauge("process.resident.memory.bytes", "Memory in use, native too", Metrics::residentBytes);
    }
    for (CpuStages.Stage stage : CpuStages.Stage.values()) {
      FunctionCounter.builder("turnstream.cpu.seconds", cpu, stages -> stages.seconds(stage))
          .description("The whole process's CPU time, by what it went on")
          .tag("stage", stage.name().toLowerCase(Locale.ROOT))
          .register(registry);
    }
  }

  public Models measuring(Models loaded) {
    return models.measuring(loaded);
  }

  public PipelineWatcher watcher() {
    return calls;
  }

  public void follow(Pipeline pipeline) {
    Workload work = pipeline.workload();
    cpu.countEngineBy(work::engineCpuNanos);
    gauge("turnstream.calls.live", "Open calls on this instance's partitions", work::calls);
    gauge(
        "turnstream.lag.seconds",
        "Media that the call furthest behind has sent and not had decided",
        () -> work.lagMs() / 1e3);
    gauge("turnstream.store.rows", "Rows of state on active partitions", work::storeRows);
    String partitions = "Input partitions, run here or kept as a copy";
    gauge("turnstream.partitions", partitions, work::partitions, "role", "active");
    gauge("turnstream.partitions", partitions, pipeline::standbyPartitions, "role", "standby");
    counter("turnstream.input.records", "Records read from call-input", work::recordsRead);
    counter("turnstream.input.bytes", "Bytes read from call-input", pipeline::inputBytes);
    counter("turnstream.changelog.bytes", "Bytes sent to the changelog", pipeline::changelogBytes);
  }

  public void follow(ClusterWatch cluster) {
    counter(
        "turnstream.input.expired.records",
        "Records that Kafka deleted unread",
        cluster::expiredRecords);
  }

  public void follow(Gateway gateway) {
    gauge("turnstream.gateway.calls", "Calls on this gateway", () -> gateway.load().calls());
    gauge("turnstream.gateway.connections", "Open sockets", () -> gateway.load().connections());
    gauge(
        "turnstream.gateway.buffered.bytes",
        "Input that Kafka has yet to take",
        () -> gateway.load().bufferedBytes());
    counter("turnstream.gateway.refusals", "Requests refused", () -> gateway.load().refusals());
    counter(
        "turnstream.gateway.faults", "Failures within the gateway", () -> gateway.load().faults());
  }

  public void followReadiness(BooleanSupplier ready) {
    gauge("turnstream.ready", "1 while /health/ready is 200", () -> ready.getAsBoolean() ? 1 : 0);
  }

  /** Returns everything in Prometheus's text format. */
  public String scrape() {
    cpu.update();
    return registry.scrape();
  }

  @Override
  public void close() {
    collections.close();
    registry.close();
  }

  private void gauge(String name, String description, DoubleSupplier value, String... tags) {
    Gauge.builder(name, value::getAsDouble)
        .description(description)
        .tags(Tags.of(tags))
        .register(registry);
  }

  /** Micrometer holds a counter's subject weakly, so the subject is this and not the supplier. */
  private void counter(String name, String description, DoubleSupplier value) {
    FunctionCounter.builder(name, this, unused -> value.getAsDouble())
        .description(description)
        .register(registry);
  }

  private static double residentBytes() {
    try {
      return Files.readAllLines(STATUS).stream()
          .filter(line -> line.startsWith("VmRSS:"))
          .mapToDouble(line -> 1024.0 * Long.parseLong(line.replaceAll("\\D", "")))
          .findFirst()
          .orElse(Double.NaN);
    } catch (IOException e) {
      return Double.NaN;
    }
  }
}
