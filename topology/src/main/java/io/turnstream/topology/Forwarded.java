package io.turnstream.topology;

import io.turnstream.engine.Output;
import java.nio.ByteBuffer;

/**
 * How far a call's outputs have been forwarded: three 8-byte numbers in the store.
 *
 * @param count of outputs
 * @param toMs the time of the last of them
 * @param sureFromOffset they have reached their topics if the committed offset is at least this
 */
record Forwarded(long count, long toMs, long sureFromOffset) {
  static final Forwarded NOTHING = new Forwarded(0, -1, 0);

  static Forwarded parse(byte[] value) {
    ByteBuffer bytes = ByteBuffer.wrap(value);
    return new Forwarded(bytes.getLong(), bytes.getLong(), bytes.getLong());
  }

  boolean covers(Output output) {
    return output.sequence() < count && output.atMs() <= toMs;
  }

  byte[] bytes() {
    return ByteBuffer.allocate(24).putLong(count).putLong(toMs).putLong(sureFromOffset).array();
  }
}
