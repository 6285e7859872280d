package io.turnstream.app.tools.bench;

/** How a benchmark's calls reach Turnstream, and how their events come back. */
interface Transport extends AutoCloseable {
  /** One call under way. */
  interface Sender {
    void send(int tick);

    void hangUp();
  }

  Sender dial(String callId, EncodedCall call);

  /** Returns how long the callers rest when nothing is due. */
  int restMs();

  /** Returns the records that it has written to {@code call-input} itself. */
  long recordsSent();

  /** Throws whatever has stopped it. */
  void check();

  @Override
  void close();
}
