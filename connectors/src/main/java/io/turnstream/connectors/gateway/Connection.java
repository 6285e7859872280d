package io.turnstream.connectors.gateway;

import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.Refusal;
import java.nio.ByteBuffer;

/** Runs one protocol on one socket, so that whatever goes wrong there closes that socket alone. */
public final class Connection {
  private static final int INTRODUCTION_MS = 10_000;

  private final Gateway gateway;
  private final String name;
  private final Peer peer;
  private final Protocol protocol;
  private final long openedAtMs;
  private final RateLimit limit;
  private volatile boolean introduced;
  private boolean refused;
  private boolean over;

  Connection(Gateway gateway, String name, Peer peer, Protocol protocol) {
    this.gateway = gateway;
    this.name = name;
    this.peer = peer;
    this.protocol = protocol;
    this.openedAtMs = gateway.nowMs();
    this.limit = new RateLimit(gateway.config().maxSpeed(), openedAtMs);
  }

  public void opened() {
    introduced = true;
    take(0, protocol::opened);
  }

  /** Returns how long to wait before reading on. */
  public long text(String message) {
    return take(message.length(), () -> protocol.text(message));
  }

  /** Returns how long to wait before reading on. */
  public long binary(ByteBuffer bytes) {
    return take(bytes.remaining(), () -> protocol.binary(bytes));
  }

  /** Returns how long to wait before reading on. */
  public long binaryPart(ByteBuffer bytes, boolean last) {
    return take(bytes.remaining(), () -> protocol.binaryPart(bytes, last));
  }

  /** Runs a step of the protocol that no message has prompted, unless the connection is over. */
  public void run(Runnable step) {
    take(0, step);
  }

  /** Is told that the socket has closed. It keeps its place in the count until then. */
  public synchronized void closed(boolean orderly) {
    gateway.forget(this);
    if (!over) {
      over = true;
      protocol.closed(orderly);
    }
  }

  /** Is told that the peer has closed the socket with the code for going away. */
  public synchronized void wentAway() {
    if (!over) {
      protocol.goingAway();
    }
    closed(false);
  }

  void tick(long nowMs) {
    if (!introduced && nowMs - openedAtMs >= INTRODUCTION_MS) {
      introduced = true;
      peer.close(Refusal.invalid("no call began within " + INTRODUCTION_MS / 1000 + " s"));
    }
  }

  private synchronized long take(int bytes, Runnable step) {
    if (over) {
      return 0;
    }
    long beforeMs = protocol.mediaMs();
    try {
      step.run();
    } catch (Refusal refusal) {
      refuse(refusal);
    } catch (RuntimeException e) {
      gateway.failed(name, e);
      refuse(new Refusal(Refusal.Kind.INTERNAL, "gateway error"));
    }
    introduced = protocol.introduced();
    return over ? 0 : limit.charge(bytes, protocol.mediaMs() - beforeMs, gateway.nowMs());
  }

  private void refuse(Refusal refusal) {
    gateway.refused(name, refusal.reason());
    protocol.refused(refusal);
    over = refused || !protocol.awaitsClose();
    refused = true;
    if (over) {
      protocol.closed(false);
      peer.close(refusal);
    } else {
      peer.closeSoon();
    }
  }
}
