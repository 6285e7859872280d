package io.turnstream.topology.stray;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.StreamSupport;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/** One passing on of a stray record, which the copy carries as a header. */
public record Hop(int fromPartition, long fromOffset, int toPartition) {
  private static final String HEADER = "turnstream.forwarded";
  private static final Pattern FORM = Pattern.compile("(\\d{1,9}):(\\d{1,18}):(\\d{1,9})");

  /** Returns the hop that brought a record, or null if its sender wrote it where it is. */
  public static @Nullable Hop last(Headers headers) {
    Header header = headers.lastHeader(HEADER);
    if (header == null || header.value() == null) {
      return null;
    }
    Matcher parts = FORM.matcher(new String(header.value(), UTF_8));
    return parts.matches()
        ? new Hop(
            Integer.parseInt(parts.group(1)),
            Long.parseLong(parts.group(2)),
            Integer.parseInt(parts.group(3)))
        : null;
  }

  public static long count(Headers headers) {
    return StreamSupport.stream(headers.headers(HEADER).spliterator(), false).count();
  }

  /** Returns the copy's headers, given the original's. */
  public Headers after(Headers original) {
    String text = fromPartition + ":" + fromOffset + ":" + toPartition;
    return new RecordHeaders(original.toArray()).add(HEADER, text.getBytes(UTF_8));
  }
}
