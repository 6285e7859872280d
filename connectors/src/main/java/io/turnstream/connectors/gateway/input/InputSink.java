package io.turnstream.connectors.gateway.input;

import io.turnstream.schemas.CallInput;
import java.util.concurrent.CompletableFuture;

/** Where calls' records go: {@code call-input}, in a real deployment. */
public interface InputSink {
  /** Throws a Refusal if the topology would not take this record. */
  void check(String callId, CallInput input);

  /**
   * Returns how long records are gathered between writes, since Kafka takes a group as cheaply as
   * one.
   */
  default int gatherMs() {
    return 0;
  }

  /** May block. The result completes when the record is safe. */
  CompletableFuture<Void> write(String callId, CallInput input);
}
