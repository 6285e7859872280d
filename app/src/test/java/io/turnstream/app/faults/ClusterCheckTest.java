package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.CliRun;
import io.turnstream.app.config.SettingSources;
import io.turnstream.app.live.check.DeploymentCheck;
import io.turnstream.schemas.TestRegistry;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.cluster.ClusterCheck;
import io.turnstream.topology.cluster.Finding;
import io.turnstream.topology.cluster.Part;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.acl.AclBinding;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The checks, against a broker that is locked down. {@link LockedDownTest} runs calls on one. */
class ClusterCheckTest {
  @TempDir static Path folder;
  private static SecuredBroker broker;

  @BeforeAll
  static void start() throws Exception {
    broker = new SecuredBroker(folder, System.getProperty("java.class.path"));
  }

  @AfterAll
  static void stop() {
    broker.close();
  }

  @Test
  void whatIsPrintedIsEnoughAndEachRightIsMissedByName() throws Exception {
    Map<String, String> settings = broker.settings("exactly.once", "true");
    broker.create(print(settings, "topics"));
    List<AclBinding> acls = SecuredBroker.acls(print(settings, "acls"));
    broker.allowOnly(acls);

    assertThat(SecuredBroker.run(settings, "check", "--strict"))
        .isEqualTo(new CliRun(0, "Nothing was found wrong.\n", ""));
    for (AclBinding taken : acls) {
      broker.allowOnly(acls.stream().filter(acl -> !acl.equals(taken)).toList());
      assertThat(inspect(settings))
          .as("without %s", taken)
          .singleElement()
          .satisfies(
              finding ->
                  assertThat(SecuredBroker.acls(finding.replaceFirst(".*Grant it with ", "")))
                      .containsExactly(taken));
    }
  }

  @Test
  void topicsThatAreMissingOrMadeAmissAreNamedWithTheirCures() throws Exception {
    Map<String, String> settings = broker.settings("topic.prefix", "amiss.");
    broker.create(
        print(settings, "topics")
            .replaceAll(".*amiss.turn-events.*\n", "")
            .replaceAll(
                "changelog --partitions .*",
                "changelog --partitions 1 --config cleanup.policy=delete")
            .replace(
                "call-input --partitions 2",
                "call-input --partitions 2 --config retention.ms=60000"));
    broker.allowOnly(SecuredBroker.acls(print(settings, "acls")));

    CliRun check = SecuredBroker.run(settings, "check");
    assertThat(check.status()).isEqualTo(1);
    assertThat(check.out().lines())
        .satisfiesExactly(
            line ->
                assertThat(line)
                    .startsWith("problem: ")
                    .contains(
                        "the right Create is missing",
                        "--create --topic amiss.turn-events --partitions 2"),
            line ->
                assertThat(line)
                    .startsWith("problem: ")
                    .contains("--alter --topic amiss.pipeline-calls-changelog --partitions 2"),
            line ->
                assertThat(line)
                    .startsWith("warning: ")
                    .contains("amiss.call-input has retention.ms=60000"),
            line ->
                assertThat(line)
                    .startsWith("warning: ")
                    .contains("cleanup.policy=[compact,delete]", "segment.ms=30000"),
            line -> assertThat(line).isEqualTo("serve would not start."));
  }

  @Test
  void eachWayOfNotGettingInHasItsOwnMessage() throws Exception {
    assertThat(refusal(broker.settings("kafka.sasl.jaas.config", SecuredBroker.login("guess"))))
        .contains("the login failed")
        .doesNotContain("guess");
    Map<String, String> untrusting = broker.settings();
    untrusting.keySet().removeIf(key -> key.contains("truststore"));
    assertThat(refusal(untrusting)).contains("kafka.ssl.truststore.location");
    Map<String, String> plain =
        new HashMap<>(
            Map.of("kafka.request.timeout.ms", "200", "kafka.default.api.timeout.ms", "200"));
    plain.put("kafka.bootstrap.servers", broker.address());
    assertThat(refusal(plain))
        .contains("takes connections", "security.protocol=PLAINTEXT", "kafka.sasl.mechanism");
    plain.put("kafka.bootstrap.servers", SecuredBroker.freeAddress());
    assertThat(refusal(plain)).contains("no connection could be made");
  }

  @Test
  void aGatewayStopsAtAWrongRegistryPasswordAndEachMissingSubjectIsNamed() throws IOException {
    try (TestRegistry registry = new TestRegistry()) {
      Map<String, String> settings =
          Map.of("schema.registry.url", registry.url(), "schema.registry.auto.register", "false");
      registry.register("turnstream.call-input-value", Topic.CALL_INPUT.schema());
      CliRun check = SecuredBroker.run(settings, "check");
      assertThat(check.out().lines().filter(line -> line.startsWith("problem: ")))
          .hasSize(5)
          .allMatch(line -> line.contains("-value"));
      assertThat(SecuredBroker.run(settings, "check", "--only=gateway").status()).isZero();

      registry.require("Basic another");
      CliRun serve =
          SecuredBroker.run(
              settings,
              "serve",
              "--only=gateway",
              "--port=0",
              "--bootstrap-servers=" + broker.openAddress());
      assertThat(serve.status()).isEqualTo(1);
      assertThat(serve.err()).contains("schema registry", "401").doesNotContain("Ready");
    }
  }

  @Test
  void aReplayUsesNoRegistryAndNamesTheTopicsThatItCannotDelete(@TempDir Path calls)
      throws Exception {
    Files.writeString(calls.resolve("a.ctm"), "a A 0.5 0.3 hello\n");
    try (TestRegistry registry = new TestRegistry()) {
      Map<String, String> settings =
          broker.settings("topic.partitions", "1", "schema.registry.url", registry.url());
      broker.allowOnly(
          SecuredBroker.acls(print(settings, "replay-acls").replaceAll(".*Delete.*\n", "")));
      CliRun replay = SecuredBroker.run(settings, "replay", calls.toString());

      assertThat(replay.status()).isEqualTo(1);
      assertThat(replay.out()).contains("hello", "CALL_ENDED");
      assertThat(broker.admin().listTopics().names().get())
          .filteredOn(name -> name.contains("replay-"))
          .hasSize(7)
          .allSatisfy(
              name -> assertThat(replay.err()).contains(name, "the right Delete is missing"));
      assertThat(registry.subjects()).isEmpty();
    }
  }

  static String print(Map<String, String> settings, String what) {
    return SecuredBroker.run(settings, "check", "--print", what).out();
  }

  private static List<String> inspect(Map<String, String> settings) {
    DeploymentCheck check =
        new DeploymentCheck(SettingSources.load(null, Map.of(), settings), Part.of(null));
    return ClusterCheck.inspect(check.requirements()).stream().map(Finding::text).toList();
  }

  private static String refusal(Map<String, String> settings) {
    List<String> findings = inspect(settings);
    assertThat(findings).singleElement().asString().startsWith("cannot use Kafka at 127.0.0.1");
    return findings.get(0);
  }
}
