package io.turnstream.topology.cluster;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.store.CallCheckpoints;
import io.turnstream.topology.store.CallStore;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.ApiException;

/** Checks the settings of the input and the changelog. Calls run whatever it finds. */
record TopicConfigCheck(Deployment deployment, Admin admin, TopicSurvey survey) {
  private static final String POLICY = "cleanup.policy";
  private static final String RETENTION = "retention.ms";
  private static final long LEAST_INPUT_RETENTION_MS = TimeUnit.MINUTES.toMillis(15);

  /** Twice the time after which a task writes its owner row again. */
  private static final long LEAST_CHANGELOG_RETENTION_MS = TimeUnit.HOURS.toMillis(2);

  List<Finding> findings() {
    List<Finding> findings = new ArrayList<>();
    String input = deployment.topic(Topic.CALL_INPUT);
    read(input).ifPresent(config -> checkInput(input, config, findings));
    String changelog = deployment.changelogTopic();
    read(changelog).ifPresent(config -> checkChangelog(changelog, config, findings));
    return findings;
  }

  /** Bounds the retention of a changelog that was made without a bound, as 0.1.0 made it. */
  void boundChangelog() {
    String changelog = deployment.changelogTopic();
    if (survey.allows(changelog, AclOperation.ALTER_CONFIGS)
        && read(changelog).filter(config -> "compact".equals(config.get(POLICY))).isPresent()) {
      List<AlterConfigOp> changes =
          Stream.of(POLICY, RETENTION)
              .map(key -> new ConfigEntry(key, CallStore.CHANGELOG_CONFIG.get(key)))
              .map(entry -> new AlterConfigOp(entry, AlterConfigOp.OpType.SET))
              .toList();
      try {
        Topics.await(admin.incrementalAlterConfigs(Map.of(resource(changelog), changes)).all());
      } catch (ApiException e) {
        // The check that follows names the settings.
      }
    }
  }

  private void checkInput(String topic, Map<String, String> config, List<Finding> findings) {
    if (config.getOrDefault(POLICY, "").contains("compact")) {
      findings.add(
          cure(topic, config, "deletes audio that a call may yet need", Map.of(POLICY, "delete")));
    }
    long retentionMs = (long) number(config, RETENTION, -1);
    long askedMs =
        TimeUnit.HOURS.toMillis(deployment.settings().get(TopologySettings.RETENTION_HOURS));
    if (askedMs > 0 && retentionMs != askedMs) {
      findings.add(
          cure(
              topic,
              config,
              "is not what topic.retention.hours asks for",
              Map.of(RETENTION, "" + askedMs)));
    } else if (retentionMs >= 0 && retentionMs < LEAST_INPUT_RETENTION_MS) {
      findings.add(
          cure(
              topic,
              config,
              "is too short to recover calls from",
              Map.of(RETENTION, "" + LEAST_INPUT_RETENTION_MS)));
    }
    checkReplicas(topic, config, findings);
  }

  private void checkChangelog(String topic, Map<String, String> config, List<Finding> findings) {
    Map<String, String> ours = CallStore.CHANGELOG_CONFIG;
    Map<String, String> slow = new TreeMap<>();
    String policy = config.getOrDefault(POLICY, "");
    if (!policy.contains("compact") || !policy.contains("delete")) {
      slow.put(POLICY, ours.get(POLICY));
    }
    for (String key :
        List.of(RETENTION, "segment.ms", "min.cleanable.dirty.ratio", "max.compaction.lag.ms")) {
      double value = number(config, key, 0);
      if (value < 0 || value > number(ours, key, 0)) {
        slow.put(key, ours.get(key));
      }
    }
    if (number(config, "min.compaction.lag.ms", 0) > number(ours, "max.compaction.lag.ms", 0)) {
      slow.put("min.compaction.lag.ms", "0");
    }
    if (!slow.isEmpty()) {
      findings.add(cure(topic, config, "keeps callers' words long after their calls", slow));
    }
    double retentionMs = number(config, RETENTION, -1);
    if (policy.contains("delete")
        && retentionMs >= 0
        && retentionMs < LEAST_CHANGELOG_RETENTION_MS) {
      findings.add(
          cure(
              topic,
              config,
              "can lose the state of open calls",
              Map.of(RETENTION, Objects.requireNonNull(ours.get(RETENTION)))));
    }
    if (number(config, "max.message.bytes", Double.MAX_VALUE) < CallCheckpoints.MOST_BYTES) {
      findings.add(
          cure(
              topic,
              config,
              "may refuse a call's checkpoint",
              Map.of("max.message.bytes", "1048588")));
    }
    checkReplicas(topic, config, findings);
  }

  private void checkReplicas(String topic, Map<String, String> config, List<Finding> findings) {
    int replicas =
        Objects.requireNonNull(survey.found().get(topic)).partitions().get(0).replicas().size();
    if (number(config, "min.insync.replicas", 0) > replicas) {
      findings.add(
          cure(
              topic,
              config,
              "is more than its replicas",
              Map.of("min.insync.replicas", "" + replicas)));
    }
  }

  private static Finding cure(
      String topic, Map<String, String> config, String harm, Map<String, String> wanted) {
    return Finding.of(
        false,
        "the topic %s has %s, which %s"
            .formatted(
                topic,
                wanted.keySet().stream()
                    .map(key -> key + "=" + config.get(key))
                    .collect(Collectors.joining(", ")),
                harm),
        "Change it with kafka-configs.sh --alter --topic %s --add-config '%s'"
            .formatted(
                topic,
                wanted.entrySet().stream()
                    .map(each -> each.getKey() + "=" + each.getValue().replaceAll(".*,.*", "[$0]"))
                    .collect(Collectors.joining(","))));
  }

  private Optional<Map<String, String>> read(String topic) {
    if (!survey.allows(topic, AclOperation.DESCRIBE_CONFIGS)) {
      return Optional.empty();
    }
    try {
      Map<String, String> values = new HashMap<>();
      for (Config config :
          Topics.await(admin.describeConfigs(List.of(resource(topic))).all()).values()) {
        config.entries().stream()
            .filter(entry -> entry.value() != null)
            .forEach(entry -> values.put(entry.name(), entry.value()));
      }
      return Optional.of(values);
    } catch (ApiException e) {
      // A broker that has yet to hear of a new topic, or a service that shows no settings.
      return Optional.empty();
    }
  }

  private static double number(Map<String, String> config, String key, double absent) {
    String text = config.get(key);
    return text == null ? absent : Double.parseDouble(text);
  }

  private static ConfigResource resource(String topic) {
    return new ConfigResource(ConfigResource.Type.TOPIC, topic);
  }
}
