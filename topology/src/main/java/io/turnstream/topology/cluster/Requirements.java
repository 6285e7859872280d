package io.turnstream.topology.cluster;

import static org.apache.kafka.common.acl.AclOperation.ALTER;
import static org.apache.kafka.common.acl.AclOperation.ALTER_CONFIGS;
import static org.apache.kafka.common.acl.AclOperation.CREATE;
import static org.apache.kafka.common.acl.AclOperation.DELETE;
import static org.apache.kafka.common.acl.AclOperation.DESCRIBE_CONFIGS;
import static org.apache.kafka.common.acl.AclOperation.READ;
import static org.apache.kafka.common.acl.AclOperation.WRITE;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.failover.FastFailover;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/**
 * The topics and rights that an instance needs. Read and Write each imply Describe.
 *
 * @param recognises whether it runs a speech recogniser
 */
public record Requirements(Deployment deployment, Set<Part> parts, boolean recognises) {
  private static final String NO_CALL = "no call can run";

  /** Returns the topics, the changelog with as many partitions as the input has. */
  public List<NewTopic> topics(int inputPartitions) {
    List<NewTopic> topics = new ArrayList<>(Topics.publicTopics(deployment));
    if (parts.contains(Part.TOPOLOGY)) {
      topics.add(Topics.changelog(deployment, inputPartitions));
    }
    if (parts.contains(Part.GATEWAY)) {
      topics.add(Topics.claims(deployment));
    }
    return topics;
  }

  public List<Right> rights() {
    List<Right> all = new ArrayList<>();
    if (parts.contains(Part.TOPOLOGY)) {
      addTopologys(all);
    }
    if (parts.contains(Part.GATEWAY)) {
      addGateways(all);
    }
    if (recognises) {
      all.add(
          new Right(
              Right.group(deployment.recogniserGroup()), READ, false, "no speech is recognised"));
    }
    Map<String, Right> once = new LinkedHashMap<>();
    all.forEach(
        right ->
            once.merge(right.options(), right, (one, other) -> other.essential() ? other : one));
    return List.copyOf(once.values());
  }

  /** Returns the rights with which an instance does for itself what it would otherwise ask for. */
  public List<Right> conveniences() {
    List<Right> rights = new ArrayList<>();
    topics(1)
        .forEach(
            topic ->
                rights.add(
                    new Right(
                        Right.topic(topic.name()), CREATE, false, "it must be made beforehand")));
    if (parts.contains(Part.TOPOLOGY)) {
      ResourcePattern changelog = Right.topic(deployment.changelogTopic());
      rights.add(new Right(changelog, ALTER, false, "it must be grown with the input"));
      rights.add(
          new Right(changelog, ALTER_CONFIGS, false, "an old one must be given its retention"));
    }
    return rights;
  }

  /** Returns the rights of the commands that work on topics of their own. */
  public List<Right> replayRights() {
    List<Right> rights = new ArrayList<>();
    String prefix = deployment.settings().get(TopologySettings.TOPIC_PREFIX);
    for (String command : List.of("replay", "bench")) {
      String own = prefix + command + "-";
      String fails = command + " fails";
      for (AclOperation operation : List.of(CREATE, READ, WRITE, DELETE)) {
        rights.add(new Right(Right.under(ResourceType.TOPIC, own), operation, true, fails));
      }
      rights.add(new Right(Right.under(ResourceType.GROUP, own), READ, true, fails));
      if (deployment.exactlyOnce()) {
        rights.add(new Right(Right.under(ResourceType.TRANSACTIONAL_ID, own), WRITE, true, fails));
      }
    }
    for (AclOperation operation : List.of(CREATE, WRITE)) {
      rights.add(
          new Right(
              Right.under(ResourceType.TOPIC, prefix + "run-"),
              operation,
              false,
              "replay --run fails"));
    }
    rights.add(on(Topic.CALL_INPUT, READ, false, "replay --from-topic fails"));
    return rights;
  }

  private void addTopologys(List<Right> rights) {
    rights.add(on(Topic.CALL_INPUT, READ, true, NO_CALL));
    rights.add(
        on(
            Topic.CALL_INPUT,
            WRITE,
            false,
            "calls never time out, and stray records are not passed on"));
    rights.add(on(Topic.CALL_INPUT, DESCRIBE_CONFIGS, false, "its retention cannot be checked"));
    addOutputs(rights, WRITE, "its records are dropped");
    ResourcePattern changelog = Right.topic(deployment.changelogTopic());
    rights.add(new Right(changelog, READ, true, NO_CALL));
    rights.add(new Right(changelog, WRITE, true, NO_CALL));
    rights.add(
        new Right(changelog, DESCRIBE_CONFIGS, false, "it may keep callers' words unnoticed"));
    String id = deployment.applicationId();
    rights.add(new Right(Right.group(id), READ, true, NO_CALL));
    if (FastFailover.isWanted(deployment)) {
      rights.add(
          new Right(
              Right.group(id + "-heartbeats"),
              READ,
              false,
              "a failover waits for Kafka's session time-out"));
    }
    if (deployment.exactlyOnce()) {
      rights.add(
          new Right(Right.under(ResourceType.TRANSACTIONAL_ID, id + "-"), WRITE, true, NO_CALL));
    }
  }

  private void addGateways(List<Right> rights) {
    rights.add(on(Topic.CALL_INPUT, WRITE, true, NO_CALL));
    rights.add(on(Topic.CALL_INPUT, READ, false, "the gateway has no transcripts to show"));
    addOutputs(rights, READ, "the gateway does not relay its records");
    for (AclOperation operation : List.of(READ, WRITE)) {
      rights.add(
          new Right(
              Right.topic(deployment.claimsTopic()),
              operation,
              false,
              "calls cannot move between gateways"));
    }
  }

  private void addOutputs(List<Right> rights, AclOperation operation, String otherwise) {
    for (Topic topic : EnumSet.complementOf(EnumSet.of(Topic.CALL_INPUT))) {
      boolean essential = !Topics.DISPENSABLE.contains(topic);
      rights.add(on(topic, operation, essential, essential ? NO_CALL : otherwise));
    }
  }

  private Right on(Topic topic, AclOperation operation, boolean essential, String otherwise) {
    return new Right(Right.topic(deployment.topic(topic)), operation, essential, otherwise);
  }
}
