package io.turnstream.app.offline.replay;

import io.turnstream.topology.stray.Hop;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * The stray records of a log that the live pipeline passed on. Only their copies show it, and those
 * may be read later, so the log is searched for them: once, and only if a record looks stray.
 */
final class PassedOn {
  private record Source(int partition, String callId) {}

  private final CallLog log;
  private @Nullable Map<Source, LongSummaryStatistics> offsets;

  PassedOn(CallLog log) {
    this.log = log;
  }

  boolean has(String callId, ConsumerRecord<byte[], byte[]> record, BooleanSupplier looksStray) {
    if (offsets == null) {
      if (!looksStray.getAsBoolean()) {
        return false;
      }
      offsets = search();
    }
    LongSummaryStatistics span = offsets.get(new Source(record.partition(), callId));
    return span != null && span.getMin() <= record.offset() && record.offset() <= span.getMax();
  }

  private Map<Source, LongSummaryStatistics> search() {
    Map<Source, LongSummaryStatistics> found = new HashMap<>();
    try (CallLog again = log.again()) {
      while (!again.atEnd()) {
        for (ConsumerRecord<byte[], byte[]> copy : again.poll()) {
          Hop hop = Hop.last(copy.headers());
          if (hop != null && copy.key() != null) {
            Source source =
                new Source(hop.fromPartition(), new String(copy.key(), StandardCharsets.UTF_8));
            found
                .computeIfAbsent(source, unseen -> new LongSummaryStatistics())
                .accept(hop.fromOffset());
          }
        }
      }
    }
    return found;
  }
}
