package io.turnstream.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.turnstream.app.common.SampleCall;
import io.turnstream.app.live.PipelineRuntime;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.app.live.metrics.Metrics;
import io.turnstream.connectors.archive.CallReader;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.InputWriter;
import io.turnstream.topology.client.TopicReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The live pipeline against a real broker, with the real models. */
class LiveCallTest {
  private static final List<Topic> OUTPUTS =
      List.of(Topic.TURN_EVENTS, Topic.CALL_SIGNALS, Topic.BACKCHANNEL_CUES, Topic.DEAD_LETTERS);

  @TempDir Path folder;
  private final Set<String> seen = new HashSet<>();

  @Test
  void aCallSurvivesARestartInMidSentence() throws IOException {
    List<CallInput> log = new ArrayList<>();
    try (CallReader call =
        new CallReader(SampleCall.unpackTo(folder), new ReadOptions(300, true, 20))) {
      while (!call.finished()) {
        log.addAll(call.next());
      }
    }
    int midNumber = 1_500;
    Deployment deployment = TestBroker.deployment(Map.of("media.timeout.ms", "600000"));
    try (InputWriter writer = new InputWriter(deployment)) {
      try (PipelineRuntime first = PipelineRuntime.live(deployment, new Metrics(), 0, null)) {
        log.subList(0, midNumber).forEach(input -> writer.write("sample-call", input).isDone());
        readUntil(first.deployment(), "\"turn\":2");
      }
      try (PipelineRuntime second = PipelineRuntime.live(deployment, new Metrics(), 0, null)) {
        log.subList(midNumber, log.size())
            .forEach(input -> writer.write("sample-call", input).isDone());
        List<String> expected =
            CliRun.of("analyze", folder, "--format=jsonl").out().lines().toList();
        readUntil(second.deployment(), expected.toArray(String[]::new));
        assertThat(seen).containsExactlyInAnyOrderElementsOf(expected);
        awaitOnlyTheMarker(second.deployment());
      }
    }
  }

  @Test
  void callsTimeOutOnAnyPartitionAndBadRecordsHarmNone() throws IOException {
    Deployment deployment = TestBroker.deployment(Map.of("media.timeout.ms", "500"));
    String topic = deployment.topic(Topic.CALL_INPUT);
    ByteArraySerializer bytes = new ByteArraySerializer();
    try (PipelineRuntime stack = PipelineRuntime.live(deployment, new Metrics(), 0, null);
        var producer = new KafkaProducer<>(deployment.producerConfig(), bytes, bytes)) {
      byte[] audio =
          SingleObject.encode(
              CallInputs.audio(Party.CALLER, Encoding.MULAW, 8_000, 0, new byte[800]));
      // One of the two is not where Java's own hash of the key would put it, and both have media.
      for (int partition = 0; partition < 2; partition++) {
        producer.send(new ProducerRecord<>(topic, partition, null, audio)).isDone();
        producer.send(new ProducerRecord<>(topic, partition, "x".getBytes(UTF_8), audio)).isDone();
      }
      try (TopicReader reader =
          new TopicReader(stack.deployment(), OUTPUTS, TopicReader.From.BEGINNING)) {
        List<String> lines = new ArrayList<>();
        eventually(
            () -> {
              reader
                  .poll(Duration.ofMillis(100))
                  .forEach(read -> lines.add(EventJson.of(read.record())));
              assertThat(lines).filteredOn(line -> line.contains("TIMED_OUT")).hasSize(2);
            });
      }
      CliRun tail =
          CliRun.of(
              "tail",
              "--topic=dead-letters",
              "--from-beginning",
              "--max=2",
              "--set=topic.prefix=" + topic.replace("call-input", ""),
              "--bootstrap-servers=" + TestBroker.address());
      assertThat(tail.out().lines())
          .hasSize(2)
          .allMatch(line -> line.contains("the key is missing"));
    }
  }

  @Test
  void securitySettingsReachEveryClient() throws Exception {
    String login =
        "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"u\" password=\"p\"";
    String store = folder.resolve("keys.p12").toString();
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    Process keys =
        new ProcessBuilder(
                keytool,
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=test",
                "-ext",
                "san=ip:127.0.0.1",
                "-keystore",
                store,
                "-storepass",
                "secret")
            .start();
    assertThat(keys.waitFor()).isZero();
    Map<String, String> secured =
        Map.of(
            "listener.security.protocol.map", "CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT",
            "sasl.enabled.mechanisms", "PLAIN",
            "sasl.mechanism.inter.broker.protocol", "PLAIN",
            "listener.name.client.plain.sasl.jaas.config", login + " user_u=\"p\";",
            "ssl.keystore.location", store,
            "ssl.keystore.password", "secret",
            "ssl.truststore.location", store,
            "ssl.truststore.password", "secret");
    try (EmbeddedBroker broker = new EmbeddedBroker(0, folder.resolve("broker"), secured)) {
      Map<String, String> environment =
          Map.of(
              "TURNSTREAM_KAFKA_BOOTSTRAP_SERVERS",
              broker.address(),
              "TURNSTREAM_KAFKA_SECURITY_PROTOCOL",
              "SASL_SSL",
              "TURNSTREAM_KAFKA_SASL_MECHANISM",
              "PLAIN",
              "TURNSTREAM_KAFKA_SASL_JAAS_CONFIG",
              login + ";",
              "TURNSTREAM_KAFKA_SSL_TRUSTSTORE_LOCATION",
              store,
              "TURNSTREAM_KAFKA_SSL_TRUSTSTORE_PASSWORD",
              "secret");
      Path call = Files.writeString(folder.resolve("a.ctm"), "a A 0.5 0.3 hello\n");
      assertThat(CliRun.in(environment, "replay", call).out()).contains("hello", "CALL_ENDED");

      String wrong = "--set=kafka.sasl.jaas.config=" + login.replace("\"p\"", "\"q\"") + ";";
      CliRun refused = CliRun.in(environment, "replay", call, wrong);
      assertThat(refused.status()).isEqualTo(1);
      assertThat(refused.err()).contains("cannot use Kafka", "Authentication failed");
    }
  }

  /** Rows go only once Streams has told the store of a commit, which no simulation can show. */
  private static void awaitOnlyTheMarker(Deployment deployment) {
    ByteArrayDeserializer bytes = new ByteArrayDeserializer();
    String changelog = deployment.applicationId() + "-calls-changelog";
    Map<ByteBuffer, byte[]> rows = new HashMap<>();
    try (var consumer = new KafkaConsumer<>(deployment.consumerConfig(), bytes, bytes)) {
      consumer.assign(List.of(new TopicPartition(changelog, 0), new TopicPartition(changelog, 1)));
      consumer.seekToBeginning(consumer.assignment());
      eventually(
          () -> {
            consumer
                .poll(Duration.ofMillis(100))
                .forEach(
                    row -> rows.compute(ByteBuffer.wrap(row.key()), (key, old) -> row.value()));
            // A key of nine bytes names no call, and is a partition's owner row.
            assertThat(
                    rows.keySet().stream()
                        .filter(key -> key.limit() > 9)
                        .map(key -> (char) key.get(0)))
                .containsExactly('M');
          });
    }
  }

  /** Polls on this thread, since a consumer may not be shared with another. */
  private static void eventually(ThrowingRunnable assertion) {
    await().pollInSameThread().atMost(Duration.ofMinutes(1)).untilAsserted(assertion);
  }

  private void readUntil(Deployment deployment, String... wanted) {
    try (TopicReader reader = new TopicReader(deployment, OUTPUTS, TopicReader.From.BEGINNING)) {
      eventually(
          () -> {
            reader
                .poll(Duration.ofMillis(100))
                .forEach(read -> seen.add(EventJson.of(read.record())));
            assertThat(String.join("\n", seen)).contains(wanted);
          });
    }
  }
}
