package io.turnstream.topology.stray;

import io.turnstream.schemas.internal.Limits;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.producer.Partitioner;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.utils.Bytes;

/** Hashes as Java clients do, but keeps a call on its partition when the topic grows. */
public final class CallPartitioner implements Partitioner {
  private static final int MOST_CALLS = 200_000;

  private static final class Pin {
    private final int partition;
    private long usedAtMs;

    Pin(int partition) {
      this.partition = partition;
    }
  }

  /** The call that was written to longest ago comes first. */
  private final Map<Bytes, Pin> pins = new LinkedHashMap<>(16, 0.75f, true);

  @Override
  public int partition(
      String topic, Object key, byte[] keyBytes, Object value, byte[] valueBytes, Cluster cluster) {
    return partition(
        keyBytes,
        cluster.partitionsForTopic(topic).size(),
        TimeUnit.NANOSECONDS.toMillis(System.nanoTime()));
  }

  synchronized int partition(byte[] key, int partitions, long nowMs) {
    Pin pin = pins.get(Bytes.wrap(key));
    if (pin == null || pin.partition >= partitions || isStale(pin, nowMs)) {
      for (Iterator<Pin> oldest = pins.values().iterator();
          oldest.hasNext() && (isStale(oldest.next(), nowMs) || pins.size() >= MOST_CALLS); ) {
        oldest.remove();
      }
      pin = new Pin(CallPlacement.home(key, partitions));
      pins.put(Bytes.wrap(key), pin);
    }
    pin.usedAtMs = nowMs;
    return pin.partition;
  }

  private static boolean isStale(Pin pin, long nowMs) {
    return nowMs - pin.usedAtMs >= Limits.ENDED_ID_MS;
  }

  @Override
  public void configure(Map<String, ?> config) {}

  @Override
  public void close() {}
}
