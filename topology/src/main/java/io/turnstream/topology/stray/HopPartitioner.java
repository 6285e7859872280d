package io.turnstream.topology.stray;

import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.streams.processor.StreamPartitioner;

/** Sends the copy of a stray record where its last {@link Hop} says. */
public final class HopPartitioner implements StreamPartitioner<byte[], byte[]> {
  @Override
  public Optional<Set<Integer>> partitions(
      String topic, byte[] key, byte[] value, Headers headers, int partitions) {
    // The producer may not yet have heard of a new partition, and then waits until it has.
    return Optional.ofNullable(Hop.last(headers)).map(hop -> Set.of(hop.toPartition()));
  }

  @Override
  @SuppressWarnings("removal") // Streams calls the other method, but this one is abstract.
  public Optional<Set<Integer>> partitions(String topic, byte[] key, byte[] value, int partitions) {
    return Optional.empty();
  }
}
