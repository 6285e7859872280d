package io.turnstream.topology.stray;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Party;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/**
 * Where a call runs. Its home partition is the one that a Java client picks for its ID. A call runs
 * there unless its sender opens it elsewhere, and then a pointer tells the home partition where.
 */
public final class CallPlacement {
  private static final String POINTER_HEADER = "turnstream.partition";

  private CallPlacement() {}

  public static int home(byte[] key, int partitions) {
    return Utils.toPositive(Utils.murmur2(key)) % partitions;
  }

  /** Returns whether only a call's own sender writes such a record, and never its bot. */
  public static boolean opensAnywhere(CallInput input) {
    return input.getStart() != null
        || (input.getAudio() != null && input.getAudio().getParty() == Party.CALLER);
  }

  /** Returns the headers that make a probe a pointer to this partition. */
  public static Headers pointerTo(int partition) {
    return new RecordHeaders().add(POINTER_HEADER, Integer.toString(partition).getBytes(UTF_8));
  }

  /** Returns the partition that a record points to, or null if it is no pointer. */
  public static @Nullable Integer pointer(Headers headers) {
    Header header = headers.lastHeader(POINTER_HEADER);
    String text =
        header == null || header.value() == null ? null : new String(header.value(), UTF_8);
    return text != null && text.matches("\\d{1,9}") ? Integer.valueOf(text) : null;
  }
}
