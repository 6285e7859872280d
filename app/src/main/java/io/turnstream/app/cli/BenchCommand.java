package io.turnstream.app.cli;

import io.turnstream.app.cli.options.ArchiveOptions;
import io.turnstream.app.cli.options.KafkaOptions;
import io.turnstream.app.cli.options.SettingOptions;
import io.turnstream.app.cli.terminal.Notices;
import io.turnstream.app.cli.terminal.Terminal;
import io.turnstream.app.tools.bench.BenchReport;
import io.turnstream.app.tools.bench.Benchmark;
import io.turnstream.app.tools.bench.EncodedCall;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.connectors.archive.Recording;
import io.turnstream.connectors.archive.file.RecordingException;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.topology.client.Deployment;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "bench",
    description = "Play recordings as concurrent live calls, and measure cost, delay and capacity.",
    sortOptions = false)
final class BenchCommand implements Callable<Integer> {
  private static final int MOST_TAPES = 32;
  private static final int MOST_SECONDS = 3_600;

  private enum Form {
    TEXT,
    JSON
  }

  private final Terminal terminal;

  @Option(names = "--calls", paramLabel = "N", description = "Concurrent calls. Default: 100.")
  private int calls = 100;

  @Option(names = "--seconds", paramLabel = "S", description = "How long to measure. Default: 60.")
  private int seconds = 60;

  @Option(
      names = "--warm-up",
      paramLabel = "S",
      description = "Seconds of calls before that, while the JVM compiles. Default: 90.")
  private int warmUp = 90;

  @Option(
      names = "--whole-path",
      description = "Bring the calls over WebSockets, and count the gateway and the broker too.")
  private boolean wholePath;

  @Option(
      names = "--bots",
      description = "The same, with a bot that plays the agent's side of each call.")
  private boolean bots;

  @Option(
      names = "--topologies",
      paramLabel = "N",
      description = "Instances of the topology. Default: 1.")
  private int topologies = 1;

  @Option(
      names = "--kill",
      description = "End by killing one of those instances, and time the failover.")
  private boolean kill;

  @Option(names = "--no-capacity", description = "Skip the search for the most calls that hold.")
  private boolean noCapacity;

  @Option(names = "--format", paramLabel = "FORMAT", description = "text (the default) or json.")
  private Form format = Form.TEXT;

  @Mixin private SettingOptions settingOptions;
  @Mixin private KafkaOptions kafka;
  @Mixin private ArchiveOptions archive;

  BenchCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    require("--calls", calls, 1, Benchmark.MOST_CALLS);
    require("--seconds", seconds, 1, MOST_SECONDS);
    require("--warm-up", warmUp, 0, MOST_SECONDS);
    require("--topologies", topologies, 1, Benchmark.MOST_TOPOLOGIES);
    if (kill && topologies < 2) {
      throw new SettingException("--kill needs --topologies 2 or more");
    }
    Deployment deployment = kafka.applyTo(settingOptions.load(terminal));
    Notices notices = new Notices(terminal);
    List<EncodedCall> encodedCalls = encodedCalls(notices);
    BenchReport report;
    Benchmark.Plan plan =
        new Benchmark.Plan(
            calls, seconds, warmUp, !noCapacity, wholePath || bots, bots, topologies, kill);
    try (Benchmark benchmark = new Benchmark(encodedCalls, deployment, plan, terminal::say)) {
      report = benchmark.run();
    }
    if (format == Form.JSON) {
      terminal.out().println(report.json());
    } else {
      report.print(terminal.out());
    }
    return notices.conclude();
  }

  private List<EncodedCall> encodedCalls(Notices notices) throws IOException {
    ReadOptions options = archive.readOptions();
    List<EncodedCall> encodedCalls = new ArrayList<>();
    for (Recording recording : archive.find(notices)) {
      if (recording.sound() != null && encodedCalls.size() < MOST_TAPES) {
        try {
          encodedCalls.add(EncodedCall.of(recording, options));
          encodedCalls.removeIf(encoded -> encoded.ticks().isEmpty());
        } catch (IOException e) {
          notices.problem(RecordingException.describe(recording.source(), e));
        }
      }
    }
    if (encodedCalls.isEmpty()) {
      throw new IOException("found no recording with audio to play");
    }
    return encodedCalls;
  }

  private static void require(String flag, int value, int least, int most) {
    if (value < least || value > most) {
      throw new SettingException("%s must be from %d to %d".formatted(flag, least, most));
    }
  }
}
