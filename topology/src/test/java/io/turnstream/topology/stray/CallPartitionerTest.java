package io.turnstream.topology.stray;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.schemas.internal.Limits;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CallPartitionerTest {
  private final CallPartitioner partitioner = new CallPartitioner();
  private final List<byte[]> keys =
      IntStream.range(0, 50).mapToObj(n -> ("call-" + n).getBytes(UTF_8)).toList();

  @Test
  void aCallKeepsItsPartitionWhileItLastsAndThatPartitionExists() {
    assertThat(placed(4, 0)).isEqualTo(homes(4));
    assertThat(placed(7, Limits.ENDED_ID_MS - 1)).isEqualTo(homes(4));
    assertThat(placed(7, Limits.ENDED_ID_MS + 1)).isEqualTo(homes(4));
    assertThat(placed(7, 3L * Limits.ENDED_ID_MS)).isEqualTo(homes(7)).isNotEqualTo(homes(4));
    assertThat(placed(1, 3L * Limits.ENDED_ID_MS)).containsOnly(0);
  }

  private List<Integer> placed(int partitions, long nowMs) {
    return keys.stream().map(key -> partitioner.partition(key, partitions, nowMs)).toList();
  }

  private List<Integer> homes(int partitions) {
    return keys.stream()
        .map(
            key ->
                org.apache.kafka.clients.producer.internals.BuiltInPartitioner.partitionForKey(
                    key, partitions))
        .toList();
  }
}
