package io.turnstream.app.tools.bench;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.turnstream.app.live.metrics.CpuStages.Stage;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A benchmark's figures. Its components' names are the JSON form, where null is "not known". */
public record BenchReport(
    int calls,
    @Nullable Double seconds,
    boolean held,
    @Nullable Double cpuMsPerCallSecond,
    Map<String, @Nullable Double> cpuMsByStage,
    @Nullable Double callsPerCore,
    @Nullable Double vadBatch,
    int events,
    @Nullable Double delayP50Ms,
    @Nullable Double delayP99Ms,
    @Nullable Double delayMaxMs,
    @Nullable Double mbPerCall,
    @Nullable Double residentMb,
    @Nullable Double inputBytesPerCallSecond,
    @Nullable Double changelogBytesPerCallSecond,
    @Nullable Double changelogRatio,
    int faults,
    @Nullable Integer largestCalls,
    int cores,
    @Nullable Double stolenShare,
    boolean wholePath,
    Map<String, @Nullable Double> cpuMsByProcess,
    @Nullable Double lateAudioShare,
    int failovers,
    @Nullable Double failoverWaitMs) {
  private static final double NOTABLE_SHARE = 0.01;

  static BenchReport of(
      Benchmark.Plan plan,
      Window window,
      Scrape idle,
      Scrape loaded,
      int faults,
      int failovers,
      double failoverWaitMs,
      @Nullable Integer largestCalls) {
    double callSeconds = window.callSecondsRead();
    Map<String, @Nullable Double> stages = new LinkedHashMap<>();
    for (Stage stage : Stage.values()) {
      String series = "turnstream_cpu_seconds_total{stage=\"" + label(stage) + "\"}";
      stages.put(label(stage), shown(1e3 * window.rise(series) / callSeconds));
    }
    Map<String, @Nullable Double> processes = new LinkedHashMap<>();
    window.cpuSeconds().forEach((role, cpu) -> processes.put(role, shown(1e3 * cpu / callSeconds)));
    double cpuSeconds =
        plan.wholePath()
            ? window.cpuSeconds().values().stream().mapToDouble(Double::doubleValue).sum()
            : window.rise("turnstream_cpu_seconds_total");
    double cpuMs = 1e3 * cpuSeconds / callSeconds;
    double input = window.rise("turnstream_input_bytes_total");
    double changelog = window.rise("turnstream_changelog_bytes_total");
    return new BenchReport(
        window.calls(),
        shown(window.seconds()),
        window.holds(),
        shown(cpuMs),
        stages,
        shown(1e3 / cpuMs),
        shown(
            window.rise("turnstream_inference_batch_size_sum{model=\"vad\"}")
                / window.rise("turnstream_inference_batch_size_count{model=\"vad\"}")),
        window.delaysMs().length,
        shown(window.delayMs(0.5)),
        shown(window.delayMs(0.99)),
        shown(window.delayMs(1)),
        shown((loaded.heldMb() - idle.heldMb()) / window.calls()),
        shown(window.after().residentMb()),
        shown(input / callSeconds),
        shown(changelog / callSeconds),
        shown(changelog / input),
        faults,
        largestCalls,
        Runtime.getRuntime().availableProcessors(),
        shown(window.stolenShare()),
        plan.wholePath(),
        processes,
        shown(window.lateAudioShare(), 1e6),
        failovers,
        shown(failoverWaitMs));
  }

  public String json() throws JsonProcessingException {
    return new ObjectMapper().writeValueAsString(this);
  }

  public void print(PrintWriter out) {
    line(out, "%d calls for %.0f s, on %d cores shared with the load", calls, seconds, cores);
    line(
        out,
        "CPU          %.2f ms a call-second: %.0f calls a core",
        cpuMsPerCallSecond,
        callsPerCore);
    if (wholePath) {
      cpuMsByProcess.forEach((role, cpuMs) -> line(out, "             %.2f  the %s", cpuMs, role));
      line(out, "Of the topology's CPU");
    }
    for (Stage stage : Stage.values()) {
      line(out, "             %.2f  %s", cpuMsByStage.get(label(stage)), stage.covers);
    }
    line(
        out,
        "Event delay  %.0f ms at p50, %.0f at p99, %.0f at most, over %d events",
        delayP50Ms,
        delayP99Ms,
        delayMaxMs,
        events);
    if (lateAudioShare != null) {
      line(out, "Bots' audio  %.3f%% of packets came too late to play", 100 * lateAudioShare);
    }
    line(out, "Memory       %.2f MB a call; %.0f MB resident in all", mbPerCall, residentMb);
    line(
        out,
        "Changelog    %.0f bytes a call-second, %.2f times the input",
        changelogBytesPerCallSecond,
        changelogRatio);
    if (failoverWaitMs != null) {
      line(out, "Failover     no event took over %.0f ms after the kill", failoverWaitMs);
    }
    if (largestCalls != null) {
      line(
          out,
          "Capacity     %d calls hold, with p99 within %d ms",
          largestCalls,
          Window.HOLDING_P99_MS);
    }
    if (stolenShare != null && stolenShare >= NOTABLE_SHARE) {
      line(
          out,
          "The host took %.0f%% of this machine's time, which adds to the delay.",
          100 * stolenShare);
    }
    if (!held) {
      line(out, "These %d calls did not hold: the instance or the load fell behind.", calls);
    }
    if (failovers > 0) {
      line(out, "A live topology was taken for dead %d times.", failovers);
    }
    if (faults > 0) {
      line(out, "There were %d errors or dead letters, so some work was not done.", faults);
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // That annotation is not on the class path.
  private static void line(PrintWriter out, String format, @Nullable Object... values) {
    Object[] known = Arrays.stream(values).map(v -> v == null ? Double.NaN : v).toArray();
    out.println(String.format(Locale.ROOT, format, known));
  }

  private static String label(Stage stage) {
    return stage.name().toLowerCase(Locale.ROOT);
  }

  private static @Nullable Double shown(double value) {
    return shown(value, 1e3);
  }

  private static @Nullable Double shown(double value, double scale) {
    return Double.isFinite(value) ? Math.round(value * scale) / scale : null;
  }
}
