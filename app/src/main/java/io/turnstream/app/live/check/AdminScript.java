package io.turnstream.app.live.check;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.cluster.Requirements;
import io.turnstream.topology.cluster.Right;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.kafka.clients.admin.NewTopic;

/** Shell commands with which an administrator makes what a deployment needs. */
public enum AdminScript {
  TOPICS,
  ACLS,
  REPLAY_ACLS,
  SCHEMAS;

  private static final String KAFKA =
      " --bootstrap-server \"$BOOTSTRAP\" --command-config \"$ADMIN_CONFIG\" ";
  private static final String KAFKA_VARIABLES =
      "# Set BOOTSTRAP to a broker's address, and ADMIN_CONFIG to your client's properties file.";
  private static final String PRINCIPAL_VARIABLE =
      "# Set PRINCIPAL to Turnstream's, such as User:turnstream.";

  public List<String> lines(Requirements needs) {
    Deployment deployment = needs.deployment();
    List<String> lines = new ArrayList<>();
    switch (this) {
      case TOPICS -> {
        lines.add(KAFKA_VARIABLES);
        for (NewTopic topic :
            needs.topics(deployment.settings().get(TopologySettings.PARTITIONS))) {
          lines.add(
              "kafka-topics.sh" + KAFKA + "--create --if-not-exists " + Topics.options(topic));
        }
      }
      case ACLS -> {
        lines.addAll(List.of(KAFKA_VARIABLES, PRINCIPAL_VARIABLE));
        needs.rights().forEach(right -> lines.add(grant(right)));
        lines.add(
            "# With these too, serve creates its topics, and grows and mends its changelog, by itself:");
        needs.conveniences().forEach(right -> lines.add("# " + grant(right)));
      }
      case REPLAY_ACLS -> {
        lines.addAll(List.of(KAFKA_VARIABLES, PRINCIPAL_VARIABLE));
        needs.replayRights().forEach(right -> lines.add(grant(right)));
      }
      case SCHEMAS -> {
        lines.add("# Set REGISTRY to the registry's URL, and CURL_OPTIONS to any credentials.");
        for (Topic topic : Topic.values()) {
          String body =
              JsonNodeFactory.instance
                  .objectNode()
                  .put("schema", topic.schema().toString())
                  .toString();
          lines.add(
              "curl --fail --silent --show-error $CURL_OPTIONS \"$REGISTRY/subjects/%s-value/versions\" --header 'Content-Type: application/vnd.schemaregistry.v1+json' --data '%s'"
                  .formatted(deployment.topic(topic), body.replace("'", "'\\''")));
        }
      }
    }
    return lines;
  }

  private static String grant(Right right) {
    return "kafka-acls.sh" + KAFKA + "--add --allow-principal \"$PRINCIPAL\" " + right.options();
  }

  /** Spells it as the command line does. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
