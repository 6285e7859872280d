package io.turnstream.topology.cluster;

import io.turnstream.schemas.Topic;

/** What is known of a deployment's topics now. It never waits. */
public interface TopicState {
  int inputPartitions();

  /** Returns false while a topic is missing, or may not be written. */
  default boolean isWritable(Topic topic) {
    return true;
  }
}
