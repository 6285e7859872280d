package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.CliRun;
import io.turnstream.app.Programs;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A real {@code serve} on a stock broker with SASL over TLS, and no more rights than are printed.
 */
@Tag("faults")
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class LockedDownTest {
  private static final String OLD_BROKER =
      """
      <project>
        <modelVersion>4.0.0</modelVersion>
        <groupId>test</groupId><artifactId>old-broker</artifactId><version>1</version>
        <dependencies>
          <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>3.6.2</version></dependency>
          <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
        </dependencies>
      </project>
      """;

  @TempDir Path folder;
  private int instances;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whatIsPrintedRunsCallsAndReplaysWithoutAWarning(boolean exactlyOnce) throws Exception {
    try (SecuredBroker broker = new SecuredBroker(folder, System.getProperty("java.class.path"))) {
      Map<String, String> settings = broker.settings("exactly.once", "" + exactlyOnce);
      broker.create(ClusterCheckTest.print(settings, "topics"));
      broker.allowOnly(SecuredBroker.acls(ClusterCheckTest.print(settings, "acls")));
      assertServesAndReplays(broker, settings);
    }
  }

  /** Kafka 3.6 has its tools in the broker's jar, so they run a printed line of each form. */
  @Test
  void soItDoesOnKafka36() throws Exception {
    Files.writeString(folder.resolve("pom.xml"), OLD_BROKER);
    Programs.run(
        folder,
        List.of(
            Programs.find("mvn"),
            "-B",
            "-q",
            "dependency:copy-dependencies",
            "-DoutputDirectory=lib"));
    Path tether = Path.of(Tether.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (SecuredBroker broker =
        new SecuredBroker(folder, folder.resolve("lib") + "/*" + File.pathSeparator + tether)) {
      Map<String, String> settings = broker.settings("exactly.once", "true");
      String topics = ClusterCheckTest.print(settings, "topics");
      String acls = ClusterCheckTest.print(settings, "acls");
      String someAcls = only(acls, "DescribeConfigs.*changelog|heartbeats|transactional");
      String java = "'" + String.join("' '", broker.java()) + "'";
      String script =
          String.join(
              "\n",
              "set -e; BOOTSTRAP=%s ADMIN_CONFIG=/dev/null PRINCIPAL=%s"
                  .formatted(broker.openAddress(), SecuredBroker.PRINCIPAL),
              "kafka-topics.sh() { %s kafka.admin.TopicCommand \"$@\"; }".formatted(java),
              "kafka-acls.sh() { %s kafka.admin.AclCommand \"$@\"; }".formatted(java),
              only(topics, "changelog"),
              someAcls);
      Programs.run(folder, List.of(Programs.find("bash"), "-c", script));
      Patience.until(
          "the tools have added the ACLs",
          () ->
              Set.copyOf(broker.admin().describeAcls(AclBindingFilter.ANY).values().get())
                  .equals(Set.copyOf(SecuredBroker.acls(someAcls))));
      broker.create(topics.replaceAll(".*changelog.*\n", ""));
      broker.allowOnly(SecuredBroker.acls(acls));
      assertServesAndReplays(broker, settings);
    }
  }

  @Test
  void withoutAnyOneRightItStopsAtOnceOrWarnsAndRunsCalls() throws Exception {
    try (SecuredBroker broker = new SecuredBroker(folder, System.getProperty("java.class.path"))) {
      Map<String, String> settings = broker.settings("exactly.once", "true");
      broker.create(ClusterCheckTest.print(settings, "topics"));
      List<AclBinding> acls = SecuredBroker.acls(ClusterCheckTest.print(settings, "acls"));
      for (AclBinding taken : acls) {
        broker.allowOnly(acls.stream().filter(acl -> !acl.equals(taken)).toList());
        CliRun check = SecuredBroker.run(settings, "check");
        String finding = check.out().lines().findFirst().orElseThrow().replaceFirst("\\w+: ", "");
        assertThat(finding).contains(taken.pattern().name());
        try (Instance serve = serve(broker, settings)) {
          if (check.status() == 0) {
            assertRunsACall(broker, serve);
          } else {
            assertThat(serve.awaitExit(Patience.USUAL)).isEqualTo(1);
            assertThat(serve.log()).doesNotContain("Ready");
          }
          assertThat(serve.log()).as("without %s", taken).contains(finding).doesNotContain("\tat ");
        }
      }
    }
  }

  @Test
  void theTopicsAndRightsOfRelease010StillRunCalls() throws Exception {
    try (SecuredBroker broker = new SecuredBroker(folder, System.getProperty("java.class.path"))) {
      Map<String, String> settings = broker.settings();
      broker.create(
          ClusterCheckTest.print(settings, "topics")
              .replaceAll(".*gateway-claims.*\n", "")
              .replaceAll("(changelog --partitions 2).*", "$1 --config cleanup.policy=compact"));
      broker.allowOnly(
          SecuredBroker.acls(
              ClusterCheckTest.print(settings, "acls")
                  .replaceAll(".*(gateway-claims|heartbeats|DescribeConfigs).*\n", "")));
      try (Instance serve = serve(broker, settings)) {
        assertRunsACall(broker, serve);
        assertThat(serve.log())
            .contains("gateway-claims", "pipeline-heartbeats", "DescribeConfigs")
            .doesNotContain("ERROR", "\tat ");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"check", "serve"})
  void aTemporaryFolderThatCannotBeWrittenIsNamed(String command) throws IOException {
    List<String> words =
        Launch.PLAIN
            .withJvmOptions("-Djava.io.tmpdir=" + folder.resolve("absent"))
            .command("", Map.of());
    List<String> alone = new ArrayList<>(words.subList(0, words.indexOf("serve")));
    alone.addAll(
        command.equals("serve")
            ? List.of("serve", "--port=0", "--broker-port=0")
            : List.of(command));
    Path log = folder.resolve("log");
    Process process =
        Instance.builder(alone).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      Patience.until("it exits", () -> !process.isAlive());
      assertThat(process.exitValue()).isEqualTo(1);
      assertThat(Files.readString(log))
          .contains("absent cannot be written", "java.io.tmpdir")
          .doesNotContain("\tat ");
    } finally {
      process.destroyForcibly();
    }
  }

  private static String only(String script, String regex) {
    return script
        .lines()
        .filter(Pattern.compile(regex).asPredicate())
        .collect(Collectors.joining("\n"));
  }

  private void assertServesAndReplays(SecuredBroker broker, Map<String, String> settings)
      throws Exception {
    CliRun check = SecuredBroker.run(settings, "check", "--strict");
    assertThat(check.status()).as(check.out()).isZero();
    try (Instance serve = serve(broker, settings)) {
      assertRunsACall(broker, serve);
      assertThat(serve.log().lines())
          .noneMatch(line -> line.matches("(?i).*(ERROR |the right|authoriz).*"));
      assertThat(
              broker
                  .admin()
                  .listConsumerGroupOffsets("turnstream.pipeline-heartbeats")
                  .partitionsToOffsetAndMetadata()
                  .get())
          .isNotEmpty();
    }
    broker.allowOnly(SecuredBroker.acls(ClusterCheckTest.print(settings, "replay-acls")));
    CliRun replay = SecuredBroker.run(settings, "replay", "--from-topic", "--since=1h");
    assertThat(replay.status()).as(replay.err()).isZero();
    assertThat(replay.out()).contains("TURN_STARTED", "CALL_ENDED");
    Patience.until(
        "the replay's topics are gone",
        () ->
            broker.admin().listTopics().names().get().stream()
                .noneMatch(name -> name.contains("replay-")));
  }

  /** A bad record comes first, so that a dead letter is due. */
  private void assertRunsACall(SecuredBroker broker, Instance serve) throws Exception {
    serve.awaitReady();
    ByteArraySerializer bytes = new ByteArraySerializer();
    try (var producer =
        new KafkaProducer<>(
            Map.<String, Object>of("bootstrap.servers", broker.openAddress()), bytes, bytes)) {
      producer.send(new ProducerRecord<>("turnstream.call-input", null, null)).get();
    }
    String id = "call-" + instances + "-0";
    try (SocketCalls calls = new SocketCalls(serve, "call-" + instances + "-", 1)) {
      serve.awaitThat("relays a turn", () -> calls.received(id).contains("TURN_STARTED"));
      calls.hangUp();
      serve.awaitThat("relays the end", () -> calls.received(id).contains("\"outcome\":\"ENDED\""));
    }
    assertThat(serve.isReady()).isTrue();
    serve.terminate();
    serve.awaitExit(Patience.USUAL);
  }

  private Instance serve(SecuredBroker broker, Map<String, String> settings) throws IOException {
    List<String> command =
        Launch.LIGHT
            .withJvmOptions("-Djava.io.tmpdir=" + folder)
            .command(broker.address(), settings);
    String name = "serve-" + ++instances;
    return new Instance(name, command, 0, folder.resolve(name + ".log"));
  }
}
