package io.turnstream.topology.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.schemas.CallInput;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.client.NoticeWriter;
import java.util.Arrays;
import java.util.UUID;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;

/** Writes one task's notices to its partition, and knows them when they come back. */
final class OwnNotices {
  private static final String HEADER = "turnstream.owner";

  private final byte[] owner = UUID.randomUUID().toString().getBytes(UTF_8);
  private final NoticeWriter writer;
  private final int partition;

  OwnNotices(NoticeWriter writer, int partition) {
    this.writer = writer;
    this.partition = partition;
  }

  void write(String callId, CallInput notice) {
    writer.write(partition, callId, notice, new RecordHeaders().add(HEADER, owner));
  }

  boolean includes(InputRecord record) {
    Header header = record.headers().lastHeader(HEADER);
    return header != null && Arrays.equals(header.value(), owner);
  }
}
