package io.turnstream.topology.cluster;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/**
 * One ACL that a deployment needs.
 *
 * @param essential whether no call can run without it
 * @param otherwise what happens without it, as a clause
 */
public record Right(
    ResourcePattern resource, AclOperation operation, boolean essential, String otherwise) {
  static ResourcePattern topic(String name) {
    return new ResourcePattern(ResourceType.TOPIC, name, PatternType.LITERAL);
  }

  static ResourcePattern group(String name) {
    return new ResourcePattern(ResourceType.GROUP, name, PatternType.LITERAL);
  }

  static ResourcePattern under(ResourceType type, String prefix) {
    return new ResourcePattern(type, prefix, PatternType.PREFIXED);
  }

  /** Returns the options with which kafka-acls.sh grants it. */
  public String options() {
    return "--operation %s --%s %s%s"
        .formatted(
            operationName(),
            kind().replace(' ', '-').toLowerCase(Locale.ROOT),
            resource.name(),
            isPrefixed() ? " --resource-pattern-type prefixed" : "");
  }

  Finding lacking() {
    return Finding.of(
        essential,
        "the right %s on the %s %s%s is missing, so %s"
            .formatted(
                operationName(), kind(), resource.name(), isPrefixed() ? "*" : "", otherwise),
        "Grant it with kafka-acls.sh --add " + options());
  }

  boolean isOnTopic() {
    return resource.resourceType() == ResourceType.TOPIC;
  }

  /** Kafka's tools spell DESCRIBE_CONFIGS as DescribeConfigs. */
  private String operationName() {
    return Arrays.stream(operation.name().split("_", -1))
        .map(word -> word.charAt(0) + word.substring(1).toLowerCase(Locale.ROOT))
        .collect(Collectors.joining());
  }

  private boolean isPrefixed() {
    return resource.patternType() == PatternType.PREFIXED;
  }

  private String kind() {
    return switch (resource.resourceType()) {
      case TOPIC -> "topic";
      case GROUP -> "group";
      default -> "transactional ID";
    };
  }
}
