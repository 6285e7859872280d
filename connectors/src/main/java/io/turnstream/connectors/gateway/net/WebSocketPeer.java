package io.turnstream.connectors.gateway.net;

import io.turnstream.connectors.gateway.Connection;
import io.turnstream.connectors.gateway.Gateway;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.api.StatusCode;
import org.eclipse.jetty.websocket.api.exceptions.MessageTooLargeException;
import org.jspecify.annotations.Nullable;

/** A connection over a WebSocket. It is public only because Jetty looks its methods up. */
public abstract class WebSocketPeer extends SocketPeer implements Session.Listener {
  /** Keeps a quiet feed open through proxies. */
  private static final int PING_MS = 20_000;

  private static final int HANDSHAKE_MS = 10_000;

  private volatile @Nullable Session session;
  private volatile @Nullable Connection connection;

  WebSocketPeer(Gateway gateway, Connector connector, String name) {
    super(gateway, connector, name);
  }

  /** Starts the protocol before the handshake is answered, so that its client misses nothing. */
  void begin(Connection begun) {
    connection = begun;
    begun.opened();
    after(
        HANDSHAKE_MS,
        () -> {
          if (session == null) {
            discard();
            begun.closed(false);
          }
        });
  }

  @Override
  public void onWebSocketOpen(Session opened) {
    session = opened;
    startWriting();
    after(PING_MS, this::ping);
    readOn(0);
  }

  @Override
  public void onWebSocketText(String message) {
    readOn(connection().text(message));
  }

  /** Runs a step of the protocol after a delay, in turn with the connection's messages. */
  void later(long delayMs, Runnable step) {
    after(delayMs, () -> connection().run(step));
  }

  @Override
  public void onWebSocketError(Throwable cause) {
    if (cause instanceof MessageTooLargeException) {
      gateway.refused(name, "a message is over gateway.max.frame.bytes");
    }
    after(0, () -> connection().closed(false));
  }

  @Override
  public void onWebSocketClose(int status, String reason, Callback callback) {
    boolean orderly =
        !closedHere() && (status == StatusCode.NORMAL || status == StatusCode.NO_CODE);
    boolean wentAway = !closedHere() && status == StatusCode.SHUTDOWN;
    after(0, wentAway ? connection()::wentAway : () -> connection().closed(orderly));
    callback.succeed();
  }

  @Override
  void write(Object message, org.eclipse.jetty.util.Callback whenWritten) {
    Callback callback = Callback.from(whenWritten::succeeded, whenWritten::failed);
    if (message instanceof String text) {
      session().sendText(text, callback);
    } else {
      session().sendBinary(ByteBuffer.wrap((byte[]) message), callback);
    }
  }

  @Override
  void writeClose(int code, String reason) {
    session().close(code, reason, Callback.NOOP);
  }

  @Override
  void abort() {
    Session open = session;
    if (open != null) {
      open.disconnect();
    }
    connection().closed(false);
  }

  final void readOn(long waitMs) {
    if (waitMs == 0) {
      session().demand();
    } else {
      after(waitMs, session()::demand);
    }
  }

  private void ping() {
    if (session().isOpen()) {
      // The next is not scheduled until this has gone, so that none pile up behind a slow reader.
      Callback again = Callback.from(() -> after(PING_MS, this::ping), failure -> {});
      session().sendPing(ByteBuffer.allocate(0), again);
    }
  }

  private Session session() {
    return Objects.requireNonNull(session);
  }

  final Connection connection() {
    return Objects.requireNonNull(connection);
  }

  /** Takes binary messages whole, and so only up to the limit on their size. */
  public static final class Whole extends WebSocketPeer {
    Whole(Gateway gateway, Connector connector, String name) {
      super(gateway, connector, name);
    }

    @Override
    public void onWebSocketBinary(ByteBuffer payload, Callback callback) {
      long waitMs = connection().binary(payload);
      callback.succeed();
      readOn(waitMs);
    }
  }

  /** Takes binary messages of any size, and passes on in parts those that are over the limit. */
  public static final class InParts extends WebSocketPeer {
    private ByteArrayOutputStream held = new ByteArrayOutputStream();

    InParts(Gateway gateway, Connector connector, String name) {
      super(gateway, connector, name);
    }

    @Override
    public void onWebSocketPartialBinary(ByteBuffer payload, boolean last, Callback callback) {
      held.writeBytes(BufferUtil.toArray(payload));
      callback.succeed();
      long waitMs = 0;
      if (last || held.size() > gateway.config().maxFrameBytes()) {
        waitMs = connection().binaryPart(ByteBuffer.wrap(held.toByteArray()), last);
        held = new ByteArrayOutputStream();
      }
      readOn(waitMs);
    }
  }
}
