package io.turnstream.topology.cluster;

import java.util.List;
import java.util.stream.Collectors;
import org.apache.kafka.common.KafkaException;

/** A check found problems with which no call could run. */
public final class CheckFailedException extends KafkaException {
  private static final long serialVersionUID = 1;

  private CheckFailedException(String lines) {
    super(lines);
  }

  /** Throws if any finding is a problem. The message has one line for each. */
  public static void throwIfAny(List<Finding> findings) {
    String lines =
        findings.stream()
            .filter(Finding::isProblem)
            .map(Finding::text)
            .collect(Collectors.joining("\n"));
    if (!lines.isEmpty()) {
      throw new CheckFailedException(lines);
    }
  }
}
