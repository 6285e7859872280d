package io.turnstream.app.live.serve;

import io.turnstream.app.config.GatewaySettings;
import io.turnstream.app.live.metrics.Metrics;
import io.turnstream.connectors.gateway.net.BatchingConnector;
import io.turnstream.connectors.gateway.net.Http;
import io.turnstream.connectors.gateway.net.TcpPort;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.engine.settings.Settings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.websocket.server.ServerWebSocketContainer;

/** The ports of {@code serve}. It is live from the first, and ready once it is told what to ask. */
public final class WebServer implements AutoCloseable {
  /** Sockets beyond the gateway's own limit: for probes, the console's files and refusals. */
  private static final int SPARE_SOCKETS = 256;

  private static final int ACCEPT_QUEUE = 1_024;
  private static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

  private final Server server = new Server();
  private final ServerWebSocketContainer webSockets = ServerWebSocketContainer.ensure(server);
  private final List<Request.Handler> routes = new CopyOnWriteArrayList<>();
  private final ServerConnector connector;
  private final String host;
  private final boolean tls;
  private volatile BooleanSupplier live = () -> true;
  private volatile Supplier<Optional<String>> trouble = () -> Optional.of("starting");
  private volatile boolean started;
  private final Metrics metrics = new Metrics();

  public WebServer(String host, int port, Settings settings) throws IOException {
    this.host = host;
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    tls = !settings.get(GatewaySettings.TLS_KEYSTORE).isEmpty();
    if (tls) {
      // Probes come by address, which no certificate names.
      http.addCustomizer(new SecureRequestCustomizer(false));
    }
    connector =
        new BatchingConnector(server, tls ? tls(settings) : null, new HttpConnectionFactory(http));
    connector.setHost(host);
    connector.setPort(port);
    connector.setAcceptQueueSize(ACCEPT_QUEUE);
    server.addConnector(connector);
    int sockets = settings.get(GatewaySettings.MAX_CONNECTIONS) + SPARE_SOCKETS;
    server.addBean(new NetworkConnectionLimit(sockets, connector));
    metrics.followReadiness(() -> trouble.get().isEmpty());
    server.setHandler(new Routes());
    try {
      server.start();
    } catch (Exception e) {
      close();
      throw new IOException("cannot serve HTTP on " + host + ":" + port + " (see --port)", e);
    }
  }

  /** Ends the start-up, and says what the health routes are to ask from now on. */
  public void reportOn(BooleanSupplier isLive, Supplier<Optional<String>> whyNotReady) {
    live = isLive;
    trouble = whyNotReady;
    started = true;
  }

  /** Adds routes, which are asked in the order of their adding. */
  public void mount(Request.Handler handler) {
    routes.add(handler);
  }

  public Metrics metrics() {
    return metrics;
  }

  public String address() {
    return (tls ? "https://" : "http://") + authority(host, connector);
  }

  /** Returns the likeliest address at which other machines reach this server's WebSockets. */
  String socketAddress() {
    String name = host;
    try {
      if (host.isEmpty() || InetAddress.getByName(host).isAnyLocalAddress()) {
        name = InetAddress.getLocalHost().getHostAddress();
      }
    } catch (UnknownHostException e) {
      name = InetAddress.getLoopbackAddress().getHostAddress();
    }
    return (tls ? "wss://" : "ws://") + authority(name, connector);
  }

  ServerWebSocketContainer webSockets() {
    return webSockets;
  }

  /** Opens a TCP port on the same host, and returns its address. */
  String listen(TcpPort protocol, int port) throws IOException {
    ServerConnector tcp = new BatchingConnector(server, null, protocol);
    tcp.setHost(host);
    tcp.setPort(port);
    tcp.setAcceptQueueSize(ACCEPT_QUEUE);
    server.addConnector(tcp);
    try {
      tcp.start();
    } catch (Exception e) {
      throw new IOException("cannot serve " + protocol.getProtocol() + " on port " + port, e);
    }
    return authority(host, tcp);
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
    metrics.close();
  }

  private static String authority(String host, ServerConnector bound) {
    boolean bareIpv6 = host.contains(":") && !host.startsWith("[");
    return (bareIpv6 ? "[" + host + "]" : host) + ":" + bound.getLocalPort();
  }

  private static SslContextFactory.Server tls(Settings settings) {
    String file = settings.get(GatewaySettings.TLS_KEYSTORE);
    String password = settings.get(GatewaySettings.TLS_PASSWORD);
    SslContextFactory.Server factory = new SslContextFactory.Server();
    try {
      factory.setKeyStore(KeyStore.getInstance(Path.of(file).toFile(), password.toCharArray()));
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new SettingException(
          "gateway.tls.keystore: cannot open " + file + ": " + e.getMessage());
    }
    factory.setKeyStorePassword(password);
    return factory;
  }

  private final class Routes extends Handler.Abstract {
    @Override
    public boolean handle(Request request, Response response, Callback callback) throws Exception {
      switch (Request.getPathInContext(request)) {
        case "/health/live" ->
            health(
                live.getAsBoolean() ? Optional.empty() : Optional.of("stopped"),
                response,
                callback);
        case "/health/ready" -> health(trouble.get(), response, callback);
        case "/metrics" -> {
          response.getHeaders().put(HttpHeader.CONTENT_TYPE, PROMETHEUS_TEXT);
          Content.Sink.write(response, true, metrics.scrape(), callback);
        }
        default -> {
          for (Request.Handler route : routes) {
            if (route.handle(request, response, callback)) {
              return true;
            }
          }
          Http.reply(response, started ? 404 : 503, started ? "not found" : "starting", callback);
        }
      }
      return true;
    }

    private void health(Optional<String> fault, Response response, Callback callback) {
      String text = fault.map(why -> "unavailable: " + why).orElse("ok");
      Http.reply(response, fault.isEmpty() ? 200 : 503, text, callback);
    }
  }
}
