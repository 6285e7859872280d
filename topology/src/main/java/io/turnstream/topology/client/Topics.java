package io.turnstream.topology.client;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.store.CallStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.streams.StreamsConfig;

/** Describes, creates and deletes a deployment's topics. */
public final class Topics {
  /** The outputs without which a call goes on. */
  public static final Set<Topic> DISPENSABLE =
      Set.of(Topic.BACKCHANNEL_CUES, Topic.PROJECTIONS, Topic.DEAD_LETTERS);

  private static final int PATIENCE_MS = 20_000;

  /** Short enough that another broker is tried after one that hangs. */
  private static final int REQUEST_MS = 8_000;

  private Topics() {}

  public static List<NewTopic> publicTopics(Deployment deployment) {
    int partitions = deployment.settings().get(TopologySettings.PARTITIONS);
    int hours = deployment.settings().get(TopologySettings.RETENTION_HOURS);
    Map<String, String> config =
        hours == 0 ? Map.of() : Map.of("retention.ms", "" + TimeUnit.HOURS.toMillis(hours));
    int replicas = deployment.settings().get(TopologySettings.REPLICATION);
    return Arrays.stream(Topic.values())
        .map(topic -> topic(deployment.topic(topic), partitions, replicas, config))
        .toList();
  }

  /** Returns the changelog as Streams would make it. */
  public static NewTopic changelog(Deployment deployment, int partitions) {
    Map<String, String> config = new HashMap<>(Map.of("message.timestamp.type", "CreateTime"));
    deployment
        .kafka()
        .forEach(
            (key, value) -> {
              if (key.startsWith(StreamsConfig.TOPIC_PREFIX)) {
                config.put(key.substring(StreamsConfig.TOPIC_PREFIX.length()), value);
              }
            });
    config.putAll(CallStore.CHANGELOG_CONFIG);
    Object replicas =
        ConfigDef.parseType(
            "kafka.replication.factor",
            deployment.streamsConfig().get(StreamsConfig.REPLICATION_FACTOR_CONFIG),
            ConfigDef.Type.INT);
    return topic(deployment.changelogTopic(), partitions, (Integer) replicas, config);
  }

  public static NewTopic claims(Deployment deployment) {
    String hourMs = Long.toString(TimeUnit.HOURS.toMillis(1));
    return topic(
        deployment.claimsTopic(),
        1,
        deployment.settings().get(TopologySettings.REPLICATION),
        Map.of("retention.ms", hourMs, "segment.ms", hourMs));
  }

  /** Returns the options with which kafka-topics.sh creates a topic. */
  public static String options(NewTopic topic) {
    StringBuilder options =
        new StringBuilder("--topic " + topic.name() + " --partitions " + topic.numPartitions());
    if (topic.replicationFactor() > 0) {
      options.append(" --replication-factor ").append(topic.replicationFactor());
    }
    new TreeMap<>(topic.configs())
        .forEach(
            (key, value) -> options.append(" --config ").append(key).append('=').append(value));
    return options.toString();
  }

  public static void createMissing(Deployment deployment) {
    createMissing(deployment, publicTopics(deployment));
  }

  /** Asks only for what is missing, so that topics made beforehand need no right to create. */
  public static void createMissing(Deployment deployment, List<NewTopic> topics) {
    Map<String, String> refusals;
    try (Admin admin = admin(deployment)) {
      Set<String> existing = await(admin.listTopics().names());
      refusals =
          create(
              admin,
              topics.stream().filter(topic -> !existing.contains(topic.name())).toList(),
              false);
    } catch (ApiException e) {
      throw new KafkaException(
          "cannot use Kafka at "
              + deployment.kafka().get(Deployment.BOOTSTRAP_SERVERS)
              + " (turnstream check says why)",
          e);
    }
    if (!refusals.isEmpty()) {
      throw new KafkaException("cannot create " + list(refusals));
    }
  }

  /** Returns the cause for each topic that could not be created, by its name. */
  public static Map<String, String> create(
      Admin admin, List<NewTopic> topics, boolean validateOnly) {
    CreateTopicsOptions options = new CreateTopicsOptions().validateOnly(validateOnly);
    return refusals(
        admin.createTopics(topics, options).values(), TopicExistsException.class, "Create");
  }

  /** Deletes the topics and the changelog of a pipeline that has stopped, or names those left. */
  public static void delete(Deployment deployment) {
    List<String> names =
        new ArrayList<>(publicTopics(deployment).stream().map(NewTopic::name).toList());
    names.addAll(List.of(deployment.changelogTopic(), deployment.claimsTopic()));
    Map<String, String> left = new TreeMap<>();
    try (Admin admin = admin(deployment)) {
      // Without the right, Kafka refuses even to delete a topic that is not there.
      admin
          .describeTopics(names)
          .topicNameValues()
          .forEach(
              (name, description) -> {
                if (!exists(description)) {
                  names.remove(name);
                }
              });
      left.putAll(
          refusals(
              admin.deleteTopics(names).topicNameValues(),
              UnknownTopicOrPartitionException.class,
              "Delete"));
    }
    if (!left.isEmpty()) {
      throw new KafkaException(
          "temporary topics with the calls' audio and words are left behind; delete them yourself: "
              + list(left));
    }
  }

  public static Admin admin(Deployment deployment) {
    Map<String, Object> config = deployment.adminConfig();
    if (config.putIfAbsent("request.timeout.ms", REQUEST_MS) == null) {
      config.putIfAbsent("default.api.timeout.ms", PATIENCE_MS);
    }
    config.computeIfPresent("client.id", (key, id) -> id + "-topics");
    return Admin.create(config);
  }

  /** A service that does not tell the rights is given the benefit of the doubt. */
  public static boolean allows(TopicDescription topic, AclOperation operation) {
    Set<AclOperation> allowed = topic.authorizedOperations();
    return allowed == null
        || allowed.isEmpty()
        || allowed.contains(operation)
        || allowed.contains(AclOperation.ALL);
  }

  /** Waits for a result, and throws Kafka's own exception if there is none. */
  public static <T> T await(KafkaFuture<T> result) {
    try {
      return result.get();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof KafkaException cause ? cause : new KafkaException(e.getCause());
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }

  private static boolean exists(KafkaFuture<TopicDescription> description) {
    try {
      await(description);
      return true;
    } catch (UnknownTopicOrPartitionException | TopicAuthorizationException e) {
      return false;
    } catch (ApiException e) {
      return true;
    }
  }

  private static NewTopic topic(
      String name, int partitions, int replicas, Map<String, String> config) {
    return new NewTopic(
            name, Optional.of(partitions), Optional.of((short) replicas).filter(n -> n > 0))
        .configs(config);
  }

  private static Map<String, String> refusals(
      Map<String, KafkaFuture<Void>> results, Class<?> harmless, String right) {
    Map<String, String> refusals = new TreeMap<>();
    results.forEach(
        (name, result) -> {
          try {
            await(result);
          } catch (AuthorizationException e) {
            refusals.put(name, "the right " + right + " is missing");
          } catch (ApiException e) {
            if (!harmless.isInstance(e)) {
              refusals.put(name, String.valueOf(e.getMessage()));
            }
          }
        });
    return refusals;
  }

  private static String list(Map<String, String> causes) {
    return causes.keySet().stream()
        .collect(
            Collectors.groupingBy(
                name -> String.valueOf(causes.get(name)), TreeMap::new, Collectors.joining(", ")))
        .entrySet()
        .stream()
        .map(each -> each.getValue() + " (" + each.getKey() + ")")
        .collect(Collectors.joining("; "));
  }
}
