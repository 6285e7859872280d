package io.turnstream.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.common.SampleCall;
import io.turnstream.app.live.PipelineRuntime;
import io.turnstream.app.live.metrics.Metrics;
import io.turnstream.app.offline.run.RunTopics;
import io.turnstream.connectors.archive.CallReader;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.connectors.archive.Recording;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallStart;
import io.turnstream.schemas.Control;
import io.turnstream.schemas.ControlKind;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.InputWriter;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.TopicReader;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Calls that a live pipeline has handled, replayed from its topic. */
class ReanalysisTest {
  private static final Set<Topic> OUTPUTS =
      EnumSet.of(Topic.TURN_EVENTS, Topic.BACKCHANNEL_CUES, Topic.CALL_SIGNALS, Topic.PROJECTIONS);

  @TempDir static Path folder;
  private static Deployment live;
  private static Map<String, List<String>> original;

  /** One call is whole, one has settings of its own, and one stops without an end. */
  @BeforeAll
  static void handleLiveCalls() throws IOException {
    live = TestBroker.deployment(Map.of("media.timeout.ms", "600000"));
    Recording sample = SampleCall.unpackTo(folder);
    try (PipelineRuntime stack = PipelineRuntime.live(live, new Metrics(), 0, null);
        InputWriter writer = new InputWriter(stack.deployment());
        CallReader reader = new CallReader(sample, new ReadOptions(300, true, 100))) {
      while (!reader.finished()) {
        reader.next().forEach(input -> writer.write("whole", input).join());
      }
      Map<String, String> timer = Map.of("turn.stop", "silence", "Turn.Silence.Ms", "700");
      for (CallInput input : spoken(timer, CallInputs.end(Outcome.ENDED))) {
        writer.write("own", input).join();
      }
      Control soon =
          Control.newBuilder()
              .setKind(ControlKind.SET)
              .setSettings(Map.of("media.timeout.ms", "500"))
              .build();
      for (CallInput input : spoken(Map.of(), CallInputs.control(soon))) {
        writer.write("stalled", input).join();
      }
      original = outputs(live, 3);
    }
  }

  @Test
  void unchangedSettingsGiveExactlyTheOriginalEventsInTheRunsOwnTopics() throws IOException {
    Path run = folder.resolve("same");

    CliRun replayed = replay(live, "--run", run);

    assertThat(replayed.status()).as(replayed.err()).isZero();
    assertThat(original.get("stalled").toString()).contains("MEDIA_TIMEOUT");
    assertThat(byCall(replayed)).isEqualTo(original);
    assertThat(outputs(under(RunTopics.prefix(live, "same")), 3)).isEqualTo(original);
    assertThat(recordsOn(live, Topic.CALL_SIGNALS))
        .isEqualTo(recordsOn(under(RunTopics.prefix(live, "same")), Topic.CALL_SIGNALS));

    CliRun resumed = replay(live, "--run", run);
    assertThat(resumed.err()).contains("3 had been run before");
    assertThat(byCall(resumed)).isEqualTo(original);

    Path page = folder.resolve("whole.html");
    CliRun reported =
        CliRun.of(
            "report", run, "--call=whole", "-o", page, "--bootstrap-servers", TestBroker.address());
    assertThat(reported.err()).doesNotContain("warning");
    assertThat(Files.readString(page)).contains("\"tracks\":{\"CALLER\":\"", "\"hearsReply\":true");
  }

  @Test
  void setOverridesWhatACallRecordedAndLeavesItsOtherSettings() {
    CliRun replayed = replay(live, "--call=own", "--call=absent", "--set=turn.silence.ms=1100");

    assertThat(original.get("own")).anyMatch(line -> line.contains("own:2700:TURN_ENDED"));
    assertThat(byCall(replayed)).containsOnlyKeys("own");
    assertThat(replayed.out()).contains("own:3100:TURN_ENDED");
    assertThat(replayed.err()).contains("no call absent");
    assertThat(replayed.status()).isEqualTo(1);
  }

  @Test
  void aRangeTakesWholeTheCallsThatBeganInIt() {
    Deployment past = TestBroker.deployment(Map.of());
    Topics.createMissing(past);
    Instant since = Instant.now().minus(Duration.ofHours(3)).truncatedTo(ChronoUnit.SECONDS);
    Instant until = since.plus(Duration.ofHours(1));
    List<CallInput> ended = spoken(Map.of(), CallInputs.end(Outcome.ENDED));
    try (KafkaProducer<String, byte[]> producer =
        new KafkaProducer<>(
            past.producerConfig(), new StringSerializer(), new ByteArraySerializer())) {
      RecordCodec wire = new RecordCodec(past);
      Map<Instant, String> calls = new TreeMap<>();
      calls.put(since.minusSeconds(1), "under-way");
      calls.put(since.plusSeconds(60), "reused");
      calls.put(since.plusSeconds(120), "endless");
      calls.put(since.plusSeconds(1_800), "reused");
      calls.put(until.minusSeconds(1), "straddling");
      calls.put(until, "late");
      calls.forEach(
          (began, callId) -> {
            for (int i = 0; i < ended.size() - (callId.equals("endless") ? 1 : 0); i++) {
              byte[] value = wire.write(ended.get(i), new RecordHeaders());
              send(producer, past, began.plusSeconds(i), callId, value);
              if (callId.equals("straddling") && i == 0) {
                send(producer, past, began, callId, new byte[] {1, 2, 3});
              }
            }
          });
    }

    CliRun replayed = replay(past, "--since", since, "--until", until);

    Map<String, List<String>> calls = byCall(replayed);
    assertThat(calls).containsOnlyKeys("reused", "reused~2", "endless", "straddling");
    assertThat(calls.get("straddling")).hasSameSizeAs(calls.get("reused"));
    assertThat(replayed.err())
        .contains("endless: had not ended", "straddling: has refused records: 1");
    assertThat(replayed.status()).isZero();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Closing the producer waits for it.
  private static void send(
      KafkaProducer<String, byte[]> producer,
      Deployment to,
      Instant at,
      String callId,
      byte[] value) {
    producer.send(
        new ProducerRecord<>(to.topic(Topic.CALL_INPUT), null, at.toEpochMilli(), callId, value));
  }

  private static List<CallInput> spoken(Map<String, String> settings, CallInput last) {
    return List.of(
        CallInputs.start(CallStart.newBuilder().setTracks(List.of()).setSettings(settings).build()),
        CallInputs.at(1_000, CallInputs.voice(Party.CALLER, true)),
        CallInputs.at(2_000, CallInputs.voice(Party.CALLER, false)),
        CallInputs.at(2_000, CallInputs.transcript(Party.CALLER, "my card is lost", 1_000, 2_000)),
        CallInputs.advance(5_000),
        last);
  }

  @Test
  void tuneFindsTheSilencesOfCallsInTheTopic() {
    CliRun run =
        CliRun.in(
            environment(live),
            "tune",
            "--from-topic",
            "--wait=800",
            "--out",
            folder.resolve("own.profile"));
    assertThat(run.err())
        .contains("too few calls")
        .containsPattern("calls, with [1-9]\\d* turn ends");
  }

  private static CliRun replay(Deployment from, Object... options) {
    Stream<Object> usual = Stream.of("replay", "--from-topic", "--format=jsonl");
    return CliRun.in(environment(from), Stream.concat(usual, Stream.of(options)).toArray());
  }

  private static Map<String, String> environment(Deployment from) {
    return Map.of(
        "TURNSTREAM_TOPIC_PREFIX", from.settings().get(TopologySettings.TOPIC_PREFIX),
        "TURNSTREAM_TOPIC_PARTITIONS", "1",
        "TURNSTREAM_KAFKA_BOOTSTRAP_SERVERS", TestBroker.address());
  }

  private static Deployment under(String prefix) {
    return TestBroker.deployment(Map.of("topic.prefix", prefix));
  }

  private static Map<String, List<String>> byCall(CliRun run) {
    return run.out().lines().collect(Collectors.groupingBy(line -> line.split("\"", -1)[3]));
  }

  /** Reads until some calls have ended and all that came before their ends has been read. */
  private static Map<String, List<String>> outputs(Deployment deployment, int calls) {
    Map<String, SortedMap<Long, String>> read = new HashMap<>();
    try (TopicReader reader = new TopicReader(deployment, OUTPUTS, TopicReader.From.BEGINNING)) {
      while (read.values().stream().filter(ReanalysisTest::isWhole).count() < calls) {
        for (TopicReader.Read each : reader.poll(Duration.ofMillis(100))) {
          read.computeIfAbsent(each.callId(), id -> new TreeMap<>())
              .put(each.sequence(), EventJson.of(each.record()));
        }
      }
    }
    Map<String, List<String>> lines = new HashMap<>();
    read.forEach((callId, outputs) -> lines.put(callId, List.copyOf(outputs.values())));
    return lines;
  }

  private static boolean isWhole(SortedMap<Long, String> outputs) {
    return outputs.lastKey() == outputs.size() - 1
        && outputs.get(outputs.lastKey()).contains("\"type\":\"CALL_ENDED\"");
  }

  private static long recordsOn(Deployment deployment, Topic topic) {
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(
            deployment.consumerConfig(),
            new ByteArrayDeserializer(),
            new ByteArrayDeserializer())) {
      List<TopicPartition> partitions =
          consumer.partitionsFor(deployment.topic(topic)).stream()
              .map(info -> new TopicPartition(info.topic(), info.partition()))
              .toList();
      return consumer.endOffsets(partitions).values().stream().mapToLong(Long::longValue).sum();
    }
  }
}
