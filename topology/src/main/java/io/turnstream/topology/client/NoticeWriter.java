package io.turnstream.topology.client;

import io.turnstream.schemas.CallInput;
import org.apache.kafka.common.header.Headers;

/** Writes a task's notices to the input, outside any transaction. It never waits. */
public interface NoticeWriter {
  void write(int partition, String callId, CallInput notice, Headers headers);
}
