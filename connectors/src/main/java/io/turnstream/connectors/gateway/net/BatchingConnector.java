package io.turnstream.connectors.gateway.net;

import io.turnstream.connectors.gateway.call.MediaProtocol;
import io.turnstream.connectors.gateway.wire.Protocol;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SelectorManager;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.Invocable;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * A port that reads many calls' packets at one waking. Waking a thread costs several times what a
 * packet of audio does, and Jetty would otherwise wake two for each.
 */
public final class BatchingConnector extends ServerConnector {
  private static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** Takes null for a port without TLS. */
  public BatchingConnector(
      Server server, SslContextFactory.@Nullable Server tls, ConnectionFactory protocol) {
    super(server, tls, protocol);
  }

  /**
   * Has a socket that brings a call's media read on the selector's own thread, once the call has
   * begun. Beginning a call may wait for Kafka, and a bot's messages for another gateway.
   */
  static void readMediaInline(EndPoint endPoint, Protocol protocol) {
    if (endPoint instanceof EndPoint.Wrapper tls) {
      readMediaInline(tls.unwrap(), protocol);
    } else if (endPoint instanceof InlineEndPoint ours && protocol instanceof MediaProtocol media) {
      ours.cannotBlock = media::introduced;
    }
  }

  @Override
  protected SelectorManager newSelectorManager(
      Executor executor, Scheduler scheduler, int selectors) {
    return new ServerConnectorManager(executor, scheduler, selectors) {
      @Override
      protected ManagedSelector newSelector(int id) {
        return new RestingSelector(this, id);
      }
    };
  }

  @Override
  protected SocketChannelEndPoint newEndPoint(
      SocketChannel channel, ManagedSelector selector, SelectionKey key) {
    SocketChannelEndPoint endPoint = new InlineEndPoint(channel, selector, key, getScheduler());
    endPoint.setIdleTimeout(getIdleTimeout());
    return endPoint;
  }

  /** A packet that comes to an idle port is read at once; those that follow it are gathered. */
  private static final class RestingSelector extends ManagedSelector {
    private long nextNanos = System.nanoTime();

    RestingSelector(SelectorManager manager, int id) {
      super(manager, id);
    }

    @Override
    protected int select(Selector selector) throws IOException {
      LockSupport.parkNanos(nextNanos - System.nanoTime());
      int ready = super.select(selector);
      if (ready > 0) {
        nextNanos = System.nanoTime() + REST_NANOS;
      }
      return ready;
    }
  }

  private static final class InlineEndPoint extends SocketChannelEndPoint {
    /** A sender that brings more than this at once goes on in the pool, so as to hold up no one. */
    private static final int INLINE_BYTES = 16 << 10;

    private volatile BooleanSupplier cannotBlock = () -> false;
    private volatile boolean inline;
    private volatile int bytesRead;

    InlineEndPoint(
        SocketChannel channel, ManagedSelector selector, SelectionKey key, Scheduler scheduler) {
      super(channel, selector, key, scheduler);
    }

    @Override
    public void fillInterested(Callback callback) {
      super.fillInterested(typed(callback));
    }

    @Override
    public boolean tryFillInterested(Callback callback) {
      return super.tryFillInterested(typed(callback));
    }

    @Override
    public int fill(ByteBuffer buffer) throws IOException {
      if (inline && bytesRead >= INLINE_BYTES) {
        return 0;
      }
      int bytes = super.fill(buffer);
      bytesRead = Math.min(bytesRead + Math.max(bytes, 0), INLINE_BYTES);
      return bytes;
    }

    private Callback typed(Callback callback) {
      inline = bytesRead < INLINE_BYTES && cannotBlock.getAsBoolean();
      bytesRead = 0;
      return inline
          ? Callback.from(
              Invocable.InvocationType.NON_BLOCKING, callback::succeeded, callback::failed)
          : callback;
    }
  }
}
