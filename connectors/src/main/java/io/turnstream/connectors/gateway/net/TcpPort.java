package io.turnstream.connectors.gateway.net;

import io.turnstream.connectors.gateway.Connection;
import io.turnstream.connectors.gateway.Gateway;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Predicate;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** A port for a protocol that runs on plain TCP, and so can be guarded only by address. */
public final class TcpPort extends AbstractConnectionFactory {
  private static final int READ_BYTES = 8_192;

  /** Makes the protocol for a client. */
  public interface Protocols {
    Protocol create(InetAddress client, Peer peer);
  }

  private final Gateway gateway;
  private final Predicate<InetAddress> allowed;
  private final Protocols protocols;

  public TcpPort(
      String name, Gateway gateway, Predicate<InetAddress> allowed, Protocols protocols) {
    super(name);
    this.gateway = gateway;
    this.allowed = allowed;
    this.protocols = protocols;
  }

  @Override
  public org.eclipse.jetty.io.Connection newConnection(Connector connector, EndPoint endPoint) {
    return configure(new Reader(connector, endPoint), connector, endPoint);
  }

  private final class Reader extends AbstractConnection {
    private final ByteBuffer buffer = BufferUtil.allocate(READ_BYTES);
    private final InetAddress client;
    private final SocketPeer peer;
    private volatile @Nullable Connection connection;

    Reader(Connector connector, EndPoint endPoint) {
      super(endPoint, connector.getExecutor());
      client = ((InetSocketAddress) endPoint.getRemoteSocketAddress()).getAddress();
      peer =
          new TcpPeer(
              gateway, connector, getProtocol() + " from " + client.getHostAddress(), endPoint);
    }

    @Override
    public void onOpen() {
      super.onOpen();
      try {
        if (!allowed.test(client)) {
          throw Refusal.invalid("its address is not in gateway.tcp.allow");
        }
        Protocol protocol = protocols.create(client, peer);
        BatchingConnector.readMediaInline(getEndPoint(), protocol);
        Connection admitted = gateway.connect(peer.name, peer, protocol);
        connection = admitted;
        // A reader may wait long for a call, and a sender's silence is the call's business.
        getEndPoint().setIdleTimeout(0);
        peer.startWriting();
        admitted.opened();
        fillInterested();
      } catch (Refusal refusal) {
        gateway.refused(peer.name, refusal.reason());
        close();
      }
    }

    @Override
    public void onFillable() {
      Connection open = Objects.requireNonNull(connection);
      try {
        long waitMs = 0;
        // A full buffer means that more has come, which should not wait for the port's next waking.
        for (int bytes = READ_BYTES; bytes == READ_BYTES && waitMs == 0; ) {
          BufferUtil.clear(buffer);
          bytes = getEndPoint().fill(buffer);
          if (bytes < 0) {
            open.closed(!peer.closedHere());
            close();
            return;
          }
          waitMs = bytes > 0 ? open.binary(buffer) : 0;
        }
        if (waitMs == 0) {
          fillInterested();
        } else {
          peer.after(waitMs, this::fillInterested);
        }
      } catch (IOException e) {
        getEndPoint().close(e);
      }
    }

    @Override
    public void onClose(Throwable cause) {
      super.onClose(cause);
      Connection open = connection;
      if (open != null) {
        peer.after(0, () -> open.closed(false));
      }
    }
  }

  private static final class TcpPeer extends SocketPeer {
    private final EndPoint endPoint;

    TcpPeer(Gateway gateway, Connector connector, String name, EndPoint endPoint) {
      super(gateway, connector, name);
      this.endPoint = endPoint;
    }

    @Override
    void write(Object message, Callback whenWritten) {
      endPoint.write(whenWritten, ByteBuffer.wrap((byte[]) message));
    }

    @Override
    void writeClose(int code, String reason) {
      endPoint.shutdownOutput();
    }

    @Override
    void abort() {
      endPoint.close();
    }
  }
}
