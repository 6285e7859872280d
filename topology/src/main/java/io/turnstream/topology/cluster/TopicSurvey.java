package io.turnstream.topology.cluster;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * What the brokers said of a deployment's topics at one moment. A topic that is neither found nor
 * missing is one on which the principal has no right at all.
 */
record TopicSurvey(Requirements needs, Map<String, TopicDescription> found, Set<String> missing) {
  /** Throws a KafkaException if the brokers cannot be asked. */
  static TopicSurvey take(Requirements needs, Admin admin) {
    Map<String, TopicDescription> found = new HashMap<>();
    Set<String> missing = new HashSet<>();
    List<String> names = needs.topics(1).stream().map(NewTopic::name).toList();
    admin
        .describeTopics(names, new DescribeTopicsOptions().includeAuthorizedOperations(true))
        .topicNameValues()
        .forEach(
            (name, description) -> {
              try {
                found.put(name, Topics.await(description));
              } catch (UnknownTopicOrPartitionException e) {
                missing.add(name);
              } catch (TopicAuthorizationException e) {
                // Each right on it is reported as missing.
              }
            });
    return new TopicSurvey(needs, found, missing);
  }

  /** Returns 0 for a topic that was not found. */
  int partitions(String topic) {
    TopicDescription description = found.get(topic);
    return description == null ? 0 : description.partitions().size();
  }

  /** Returns how many partitions the input has, or would be made with. */
  int inputPartitions() {
    int partitions = partitions(needs.deployment().topic(Topic.CALL_INPUT));
    return partitions > 0
        ? partitions
        : needs.deployment().settings().get(TopologySettings.PARTITIONS);
  }

  boolean allows(String topic, AclOperation operation) {
    TopicDescription description = found.get(topic);
    return description != null && Topics.allows(description, operation);
  }

  List<NewTopic> toCreate() {
    return needs.topics(inputPartitions()).stream()
        .filter(topic -> missing.contains(topic.name()))
        .toList();
  }

  /** Reports a missing topic, as gravely as the loss of the rights on it. */
  Finding absence(NewTopic topic, String circumstance) {
    Right gravest =
        needs.rights().stream()
            .filter(right -> right.isOnTopic() && right.resource().name().equals(topic.name()))
            .max(Comparator.comparing(Right::essential))
            .orElseThrow();
    return Finding.of(
        gravest.essential(),
        "the topic %s %s, so %s".formatted(topic.name(), circumstance, gravest.otherwise()),
        "Make it with kafka-topics.sh --create " + Topics.options(topic));
  }

  /** Returns what is wrong with the topics that are not missing. */
  List<Finding> findings() {
    List<Finding> findings = new ArrayList<>();
    for (Right right : needs.rights()) {
      String name = right.resource().name();
      if (right.isOnTopic() && !missing.contains(name) && !allows(name, right.operation())) {
        findings.add(right.lacking());
      }
    }
    String input = needs.deployment().topic(Topic.CALL_INPUT);
    String changelog = needs.deployment().changelogTopic();
    if (found.containsKey(input)
        && found.containsKey(changelog)
        && partitions(input) != partitions(changelog)) {
      findings.add(
          Finding.of(
              true,
              "the topic %s has %d partitions and %s has %d, but no call can run unless they have the same number"
                  .formatted(input, partitions(input), changelog, partitions(changelog)),
              "Grow the smaller with kafka-topics.sh --alter --topic %s --partitions %d"
                  .formatted(
                      partitions(input) < partitions(changelog) ? input : changelog,
                      Math.max(partitions(input), partitions(changelog)))));
    }
    return findings;
  }
}
