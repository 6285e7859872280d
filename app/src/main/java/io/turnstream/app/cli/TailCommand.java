package io.turnstream.app.cli;

import io.turnstream.app.cli.options.FormatOption;
import io.turnstream.app.cli.options.KafkaOptions;
import io.turnstream.app.cli.options.SettingOptions;
import io.turnstream.app.cli.terminal.Terminal;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.TopicReader;
import java.time.Duration;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

@Command(name = "tail", description = "Print a running deployment's events as they come.")
final class TailCommand implements Callable<Integer> {
  private static final Set<Topic> USUAL =
      EnumSet.of(Topic.TURN_EVENTS, Topic.BACKCHANNEL_CUES, Topic.CALL_SIGNALS, Topic.DEAD_LETTERS);

  private final Terminal terminal;
  @Mixin private SettingOptions settingOptions;
  @Mixin private KafkaOptions kafka;
  @Mixin private FormatOption output;

  @Option(
      names = "--topic",
      paramLabel = "NAME",
      split = ",",
      converter = TopicName.class,
      description = "Topics to read. Default: all but call-input and projections.")
  private Set<Topic> topics = new HashSet<>();

  @Option(names = "--call", paramLabel = "ID", description = "Only this call. Repeatable.")
  private Set<String> calls = new HashSet<>();

  @Option(names = "--from-beginning", description = "Start with what the topics already hold.")
  private boolean fromBeginning;

  @Option(names = "--max", paramLabel = "N", description = "Stop after this many records.")
  private long max = Long.MAX_VALUE;

  TailCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() {
    Deployment deployment = kafka.applyTo(settingOptions.load(terminal));
    if (!deployment.kafka().containsKey(Deployment.BOOTSTRAP_SERVERS)) {
      String embedded = EmbeddedBroker.address(EmbeddedBroker.DEFAULT_PORT);
      deployment = deployment.withKafka(Deployment.BOOTSTRAP_SERVERS, embedded);
    }
    TopicReader.From from = fromBeginning ? TopicReader.From.BEGINNING : TopicReader.From.NOW;
    terminal.say(
        "Connecting to Kafka at " + deployment.kafka().get(Deployment.BOOTSTRAP_SERVERS) + "...");
    try (TopicReader reader =
        new TopicReader(deployment, topics.isEmpty() ? USUAL : topics, from)) {
      terminal.say("Reading from " + deployment.kafka().get(Deployment.BOOTSTRAP_SERVERS));
      long left = max;
      while (left > 0 && !terminal.out().checkError()) {
        for (TopicReader.Read read : reader.poll(Duration.ofSeconds(1))) {
          if ((calls.isEmpty() || calls.contains(read.callId())) && left-- > 0) {
            terminal.out().println(output.format.line(read.record()));
          }
        }
      }
    }
    return ExitCode.OK;
  }

  static final class TopicName implements ITypeConverter<Topic> {
    @Override
    public Topic convert(String name) {
      return Topic.named(name)
          .orElseThrow(
              () ->
                  new TypeConversionException(
                      "'" + name + "' is not a topic of ours, such as turn-events"));
    }
  }
}
