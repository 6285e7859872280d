package io.turnstream.connectors.gateway.wire;

import java.nio.ByteBuffer;

/** One connection's side of a conversation. Calls come one at a time; any may throw a Refusal. */
public interface Protocol {
  default void opened() {}

  default void text(String message) {
    throw Refusal.malformed("this protocol has no text frames");
  }

  /** Takes a WebSocket message, or whatever a TCP socket has brought. */
  default void binary(ByteBuffer bytes) {
    throw Refusal.malformed("this protocol has no binary frames");
  }

  /** Takes a part of a message that is too large to be held whole, on a route that allows those. */
  default void binaryPart(ByteBuffer bytes, boolean last) {
    throw Refusal.malformed("this protocol has no frames of that size");
  }

  /** Has the last word before the connection is closed for this reason. */
  default void refused(Refusal refusal) {}

  /** Returns whether a refused peer is left to close the socket, and is read until it does. */
  default boolean awaitsClose() {
    return false;
  }

  /** Is told, before the close, that the peer said that it is going away. */
  default void goingAway() {}

  /**
   * Is told, once, that the connection is over.
   *
   * @param orderly whether the peer meant to close it
   */
  void closed(boolean orderly);

  /** Returns false while the peer has yet to say which call it brings. */
  default boolean introduced() {
    return true;
  }

  /** Returns how far this connection has moved its call's clock, for the rate limit. */
  default long mediaMs() {
    return 0;
  }
}
