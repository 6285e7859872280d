package io.turnstream.engine;

import org.apache.avro.specific.SpecificRecord;

/** An event, cue, signal or projection, with its place among all of its call's outputs. */
public record Output(long sequence, SpecificRecord record) {
  public long atMs() {
    return (Long) record.get(record.getSchema().getField("atMs").pos());
  }
}
