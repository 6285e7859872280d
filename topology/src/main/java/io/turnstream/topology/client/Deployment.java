package io.turnstream.topology.client;

import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.store.CallStore;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Where a pipeline runs, and the configuration of each Kafka client that reaches it.
 *
 * @param kafka the user's own Kafka settings, which win over ours
 */
public record Deployment(Settings settings, Map<String, String> kafka) {
  public static final String BOOTSTRAP_SERVERS = StreamsConfig.BOOTSTRAP_SERVERS_CONFIG;

  private static final int POLL_MS = 12;

  /** The input of about 70 calls. A batch that large has little to gain by waiting. */
  private static final int FULL_BATCH_BYTES_PER_MS = 1_500;

  /** A reader that heard of a new partition after its writers would leave their calls waiting. */
  private static final int READERS_METADATA_MS = 3_000;

  public String topic(Topic topic) {
    return topic.under(settings.get(TopologySettings.TOPIC_PREFIX));
  }

  public String applicationId() {
    return String.valueOf(streamsConfig().get(StreamsConfig.APPLICATION_ID_CONFIG));
  }

  public String changelogTopic() {
    return applicationId() + "-" + CallStore.NAME + "-changelog";
  }

  public String claimsTopic() {
    return settings.get(TopologySettings.TOPIC_PREFIX) + "gateway-claims";
  }

  public String recogniserGroup() {
    return applicationId() + "-asr";
  }

  /** Returns the same deployment in the framing that needs no registry. */
  public Deployment withoutRegistry() {
    Map<String, String> own = new HashMap<>(kafka);
    own.keySet().removeIf(key -> key.startsWith("schema.registry."));
    return new Deployment(
        settings.with(
            Map.of(
                TopologySettings.REGISTRY_URL.key(), "", TopologySettings.VALUE_SERDE.key(), "")),
        own);
  }

  public Deployment withKafka(String key, String value) {
    Map<String, String> changed = new HashMap<>(kafka);
    changed.put(key, value);
    return new Deployment(settings, changed);
  }

  /**
   * Returns the same deployment on topics of its own, which no live consumer reads. They use no
   * registry, in which their subjects would stay for ever.
   */
  public Deployment apart(String purpose) {
    String run = purpose + "-" + UUID.randomUUID().toString().substring(0, 8) + ".";
    String prefix = settings.get(TopologySettings.TOPIC_PREFIX) + run;
    Map<String, String> own = new HashMap<>(kafka);
    // With the deployment's own ID, it would join the live group and take its partitions.
    own.remove(StreamsConfig.APPLICATION_ID_CONFIG);
    return new Deployment(settings.with(Map.of(TopologySettings.TOPIC_PREFIX.key(), prefix)), own)
        .withoutRegistry();
  }

  public Map<String, Object> adminConfig() {
    return clientConfig(StreamsConfig.ADMIN_CLIENT_PREFIX, key -> true);
  }

  public Map<String, Object> producerConfig() {
    Map<String, Object> config = clientConfig(StreamsConfig.PRODUCER_PREFIX, key -> true);
    config.putIfAbsent("linger.ms", "0");
    return config;
  }

  /** For readers that assign themselves partitions, and so must stay out of the Streams group. */
  public Map<String, Object> consumerConfig() {
    Map<String, Object> config =
        clientConfig(StreamsConfig.CONSUMER_PREFIX, key -> !key.startsWith("group."));
    config.putIfAbsent("isolation.level", "read_committed");
    config.putIfAbsent("allow.auto.create.topics", "false");
    config.putIfAbsent("metadata.max.age.ms", READERS_METADATA_MS);
    return config;
  }

  /**
   * Opens such a reader. It starts a new partition, or a topic that was made again, at its
   * beginning.
   */
  public KafkaConsumer<byte[], byte[]> consumer(Map<String, Object> changes) {
    Map<String, Object> config = consumerConfig();
    config.put("auto.offset.reset", "earliest");
    config.putAll(changes);
    return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  public Map<String, Object> streamsConfig() {
    boolean exactlyOnce =
        settings.get(TopologySettings.EXACTLY_ONCE)
            || StreamsConfig.EXACTLY_ONCE_V2.equals(kafka.get("processing.guarantee"));
    int replicas = settings.get(TopologySettings.REPLICATION);
    int batchMs = settings.get(TopologySettings.BATCH_MS);
    Map<String, Object> config = new HashMap<>();
    config.put("application.id", settings.get(TopologySettings.TOPIC_PREFIX) + "pipeline");
    config.put(
        "processing.guarantee",
        exactlyOnce ? StreamsConfig.EXACTLY_ONCE_V2 : StreamsConfig.AT_LEAST_ONCE);
    config.put("replication.factor", replicas == 0 ? -1 : replicas);
    // Long enough for a batch's outputs to share a request. Streams would linger 100 ms.
    config.put("linger.ms", 2);
    // The broker gathers each batch: one fetch for it costs far less than one for every chunk.
    forMainConsumer(config, "fetch.min.bytes", batchMs * FULL_BATCH_BYTES_PER_MS);
    forMainConsumer(config, "fetch.max.wait.ms", batchMs);
    // Streams shares its time among the partitions of one poll, so a backlog's poll must span them.
    forMainConsumer(config, "max.poll.records", 20_000);
    forMainConsumer(config, "metadata.max.age.ms", READERS_METADATA_MS);
    // Nothing is punctuated during a poll, and a call that waited for a model resumes from that.
    config.put("poll.ms", POLL_MS);
    config.put("num.stream.threads", streamThreads());
    config.put("num.standby.replicas", 1);
    // A new instance gets partitions only at a probing rebalance, by default after ten minutes.
    config.put("probing.rebalance.interval.ms", 60_000);
    config.put("max.warmup.replicas", 16);
    // A thread that is stuck keeps its partitions this long, by default for five minutes.
    config.put("max.poll.interval.ms", 30_000);
    if (exactlyOnce) {
      // A dead instance's open transaction holds up its calls until the broker aborts it.
      config.put("transaction.timeout.ms", 5_000);
    }
    // Without transactions the processor asks for commits, and this is for when it has no lull.
    config.put("commit.interval.ms", exactlyOnce ? 100 : 3_000);
    config.put("production.exception.handler", OversizedRecordHandler.class);
    // A task has one input, and so nothing to wait for.
    config.put("max.task.idle.ms", -1);
    // The default of 45 s would be the end of every call on a dead instance.
    config.put("session.timeout.ms", 6_000);
    // The others hear of a death at their next heartbeat, and restore after their present fetch.
    config.put("heartbeat.interval.ms", 100);
    forConsumer(config, StreamsConfig.RESTORE_CONSUMER_PREFIX, "fetch.max.wait.ms", 100);
    config.putAll(kafka);
    return config;
  }

  /** Leaves out the values, among which are passwords. */
  @Override
  public String toString() {
    return "Deployment["
        + settings.get(TopologySettings.TOPIC_PREFIX)
        + ", "
        + kafka.keySet()
        + "]";
  }

  public boolean exactlyOnce() {
    return StreamsConfig.EXACTLY_ONCE_V2.equals(streamsConfig().get("processing.guarantee"));
  }

  /** Returns the {@code isolation.level} with which the tasks read their input. */
  Object inputIsolation() {
    Map<String, Object> main = new StreamsConfig(streamsConfig()).getMainConsumerConfigs("", "", 0);
    return main.getOrDefault("isolation.level", "read_uncommitted");
  }

  private void forMainConsumer(Map<String, Object> config, String key, int value) {
    forConsumer(config, StreamsConfig.MAIN_CONSUMER_PREFIX, key, value);
  }

  /** A key for one consumer alone would win over the user's key for all consumers. */
  private void forConsumer(Map<String, Object> config, String prefix, String key, int value) {
    if (!kafka.containsKey(key) && !kafka.containsKey(StreamsConfig.consumerPrefix(key))) {
      config.put(prefix + key, value);
    }
  }

  /** The other half of the cores is for the slow models, Kafka's clients and the collector. */
  private int streamThreads() {
    int cores = Runtime.getRuntime().availableProcessors();
    return Math.max(1, Math.min(cores / 2, settings.get(TopologySettings.PARTITIONS)));
  }

  /** As in Streams, a key under a client's own prefix wins over the bare key. */
  private Map<String, Object> clientConfig(String prefix, Predicate<String> wanted) {
    Map<String, Object> config = new HashMap<>(kafka);
    kafka.forEach(
        (key, value) -> {
          if (key.startsWith(prefix)) {
            config.put(key.substring(prefix.length()), value);
          }
        });
    config.keySet().removeIf(wanted.negate());
    return config;
  }
}
