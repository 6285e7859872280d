package io.turnstream.topology.task;

import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Topic;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;

/** Hears what a pipeline does. It is called on the stream threads, and must not block. */
public interface PipelineWatcher {
  PipelineWatcher NONE = new PipelineWatcher() {};

  /**
   * An output on its way to its topic.
   *
   * @param zeroEpochMs the wall time of the call's zero, had its media come at its own pace
   * @param delayMs since the record that decided it was sent; -1 if that is not known
   */
  record Decision(
      SpecificRecord output, Map<String, String> attributes, long zeroEpochMs, long delayMs) {}

  default void decided(Decision decision) {}

  default void refused(Fault fault) {}

  /** A stray record has gone on towards its call's partition. */
  default void passedOn() {}

  /** A record could not be written to a topic that calls can do without. Any thread calls this. */
  default void dropped(Topic topic) {}
}
