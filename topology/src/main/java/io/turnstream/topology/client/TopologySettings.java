package io.turnstream.topology.client;

import static io.turnstream.engine.settings.Setting.flag;
import static io.turnstream.engine.settings.Setting.text;
import static io.turnstream.engine.settings.Setting.whole;

import io.turnstream.engine.settings.Catalogue;
import io.turnstream.engine.settings.Setting;
import io.turnstream.schemas.Topic;
import java.util.List;

/** Settings of the Kafka side, which hold for a whole deployment. */
public final class TopologySettings {
  private static final Catalogue C = new Catalogue();

  public static final Setting<String> TOPIC_PREFIX =
      C.add(
          new Setting<>(
              "topic.prefix",
              Topic.DEFAULT_PREFIX,
              "up to 120 letters, digits, '.', '_' and '-'",
              "What every topic's name, and the Streams application ID, begins with.",
              TopologySettings::topicPrefix));
  public static final Setting<Integer> PARTITIONS =
      C.add(
          whole(
              "topic.partitions",
              4,
              1,
              10_000,
              "Partitions of each topic that Turnstream creates."));
  public static final Setting<Integer> REPLICATION =
      C.add(
          whole(
              "topic.replication",
              0,
              0,
              15,
              "Replicas of each topic that Turnstream creates; 0 for the broker's default."));
  public static final Setting<Integer> RETENTION_HOURS =
      C.add(
          whole(
              "topic.retention.hours",
              0,
              0,
              100_000,
              "Retention of each topic that Turnstream creates; 0 for the broker's default."));
  public static final Setting<Boolean> EXACTLY_ONCE =
      C.add(
          flag(
              "exactly.once",
              false,
              "Use Kafka transactions: no repeated events after a crash, but each waits for a commit."));
  public static final Setting<Integer> FAILOVER_MS =
      C.add(
          whole(
              "failover.timeout.ms",
              1_000,
              0,
              60_000,
              "How long an instance may give no sign of life before the others take its calls. It counts as at least 250, and 0 leaves it to Kafka's session time-out."));
  public static final Setting<Integer> BATCH_MS =
      C.add(
          whole(
              "batch.interval.ms",
              20,
              1,
              1_000,
              "How long a gateway gathers input for one request, and the broker for one batch. Longer is cheaper, and delays events."));
  public static final Setting<Integer> MAX_CALLS =
      C.add(
          whole(
              "partition.max.calls",
              2_000,
              1,
              1_000_000,
              "The most open calls on one partition. One more ends the quietest abandoned call, or is refused."));
  public static final Setting<Integer> MODEL_TIMEOUT_MS =
      C.add(
          whole(
              "models.timeout.ms",
              1_000,
              100,
              60_000,
              "How long a model may take before the decision is left to the timer."));
  public static final Setting<String> REGISTRY_URL =
      C.add(
          text(
              "schema.registry.url",
              "",
              "A Confluent-compatible registry, or several with commas. When set, values are written in Confluent's framing."));
  public static final Setting<String> REGISTRY_USER =
      C.add(text("schema.registry.user.info", "", "`user:password` for the registry."));
  public static final Setting<String> REGISTRY_TOKEN =
      C.add(text("schema.registry.token", "", "A bearer token for the registry."));
  public static final Setting<Boolean> AUTO_REGISTER =
      C.add(
          flag(
              "schema.registry.auto.register",
              true,
              "Register the schemas; if false, they must be there already."));
  public static final Setting<String> VALUE_SERDE =
      C.add(
          text(
              "value.serde",
              "",
              "The class of a Serde to use in place of ours, such as Confluent's SpecificAvroSerde. It also gets the `kafka.` settings."));

  public static final List<Setting<?>> ALL = C.all();

  private TopologySettings() {}

  private static String topicPrefix(String text) {
    if (!text.matches("[A-Za-z0-9._-]{0,120}")) {
      throw new IllegalArgumentException();
    }
    return text;
  }
}
