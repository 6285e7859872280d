package io.turnstream.app.cli;

import io.turnstream.app.cli.options.ArchiveOptions;
import io.turnstream.app.cli.options.AsrOption;
import io.turnstream.app.cli.options.FormatOption;
import io.turnstream.app.cli.options.KafkaOptions;
import io.turnstream.app.cli.options.SettingOptions;
import io.turnstream.app.cli.options.TopicOptions;
import io.turnstream.app.cli.runs.DryRunOption;
import io.turnstream.app.cli.runs.Recognition;
import io.turnstream.app.cli.runs.RunOption;
import io.turnstream.app.cli.runs.RunOutput;
import io.turnstream.app.cli.terminal.Notices;
import io.turnstream.app.cli.terminal.Terminal;
import io.turnstream.app.live.PipelineRuntime;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.app.offline.replay.CallChoice;
import io.turnstream.app.offline.replay.CallLog;
import io.turnstream.app.offline.replay.Overrides;
import io.turnstream.app.offline.replay.Replay;
import io.turnstream.app.offline.replay.TopicReplay;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.connectors.archive.Recording;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Setting;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.cluster.Finding;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.apache.kafka.common.KafkaException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "replay",
    description = "Run recordings or past live calls through Kafka, on topics of their own.",
    sortOptions = false)
final class ReplayCommand implements Callable<Integer> {
  private static final int PACED_CHUNK_MS = 20;

  private final Terminal terminal;
  @Spec private CommandSpec command;
  @Mixin private RunOption run;
  @Mixin private DryRunOption dryRun;
  @Mixin private FormatOption output;
  @Mixin private SettingOptions settingOptions;
  @Mixin private KafkaOptions kafka;
  @Mixin private TopicOptions topic;
  @Mixin private AsrOption asr;

  @Option(
      names = "--speed",
      paramLabel = "N",
      description = "Play files at N times real time. Default: as fast as they go.")
  private double speed = Double.POSITIVE_INFINITY;

  @Mixin private ArchiveOptions archive;

  ReplayCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    Deployment deployment = asr.applyTo(kafka.applyTo(settingOptions.load(terminal)));
    if (dryRun.given && !topic.fromTopic) {
      return dryRun.list(archive, output, terminal);
    }
    Notices notices = new Notices(terminal);
    if (topic.fromTopic) {
      replayTopic(withCluster(deployment), notices);
    } else {
      replayFiles(run.forRecordings(deployment, terminal), notices);
    }
    return notices.conclude();
  }

  private void replayFiles(Deployment deployment, Notices notices) throws IOException {
    if (topic.choosesCalls()) {
      throw new SettingException("--since, --until and --call need --from-topic");
    }
    if (!(speed >= 0.1)) {
      throw new SettingException("--speed must be at least 0.1");
    }
    ReadOptions options = paced(archive.readOptions());
    List<Recording> recordings = archive.find(notices);
    try (Recognition recognition = new Recognition(deployment.settings());
        RunOutput batch =
            run.begin(
                terminal, notices, output.format, deployment.settings(), archive.describe())) {
      batch.play(
          recognition.fill(recordings, notices::problem),
          (unplayed, results) -> {
            try (PipelineRuntime runtime = PipelineRuntime.forReplay(deployment)) {
              batch.publishTo(deployment);
              new Replay(runtime, options, speed, batch).run(unplayed, results);
              close(runtime, notices);
            }
          });
      run.sayWhatNext(terminal, batch);
    }
  }

  /** Topics that cannot be deleted fail the command, but its results stand. */
  private static void close(PipelineRuntime runtime, Notices notices) {
    try {
      runtime.close();
    } catch (KafkaException e) {
      notices.problem(Finding.causes(e));
    }
  }

  /** Chunks come about as often as a carrier's, at any speed. */
  private ReadOptions paced(ReadOptions options) {
    double chunkMs = Math.min(options.chunkMs(), PACED_CHUNK_MS * Math.ceil(speed));
    return new ReadOptions(options.transcriptLagMs(), options.withWords(), (int) chunkMs);
  }

  private void replayTopic(Deployment live, Notices notices) throws IOException {
    if (!archive.paths.isEmpty()
        || archive.hasOptions()
        || asr.isGiven()
        || dryRun.given
        || !Double.isInfinite(speed)) {
      throw new SettingException("--from-topic takes no files, and none of the options for files");
    }
    CallChoice choice = topic.choice();
    Map<String, String> set = command.findOption("--set").getValue();
    Overrides overrides = new Overrides(set.keySet());
    try (CallLog log = CallLog.from(live, choice.readFromEpochMs());
        RunOutput batch =
            run.begin(
                terminal, notices, output.format, live.settings(), describe(live, overrides));
        PipelineRuntime runtime = PipelineRuntime.forReplay(live)) {
      batch.publishTo(live);
      new TopicReplay(log, choice, overrides, batch, batch::earlier)
          .run(runtime, batch::show)
          .forEach(id -> notices.problem("no call " + id + " began on the topic in that time"));
      close(runtime, notices);
      if (batch.calls() == 0 && choice.callIds().isEmpty()) {
        notices.problem("no call began on " + live.topic(Topic.CALL_INPUT) + " in that time");
      }
      run.sayWhatNext(terminal, batch);
    }
  }

  private static Map<String, String> describe(Deployment live, Overrides overrides) {
    Map<String, String> options = new TreeMap<>();
    options.put("--from-topic", live.topic(Topic.CALL_INPUT));
    List<String> overridden =
        CallSettings.ALL.stream().map(Setting::key).filter(overrides.keys()::contains).toList();
    if (!overridden.isEmpty()) {
      options.put("--set", String.join(", ", overridden));
    }
    return options;
  }

  /** With no cluster named, the calls are on the broker of a {@code serve} on this machine. */
  static Deployment withCluster(Deployment deployment) {
    return deployment.kafka().containsKey(Deployment.BOOTSTRAP_SERVERS)
        ? deployment
        : deployment.withKafka(
            Deployment.BOOTSTRAP_SERVERS, EmbeddedBroker.address(EmbeddedBroker.DEFAULT_PORT));
  }
}
