package io.turnstream.connectors.gateway.net;

import io.turnstream.connectors.gateway.Gateway;
import io.turnstream.connectors.gateway.access.Access;
import io.turnstream.connectors.gateway.access.Handshake;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.carrier.AsteriskChannel;
import io.turnstream.connectors.gateway.carrier.AudioHook;
import io.turnstream.connectors.gateway.carrier.Dialect;
import io.turnstream.connectors.gateway.carrier.MediaStream;
import io.turnstream.connectors.gateway.events.TranscriptSource;
import io.turnstream.connectors.gateway.plain.EventFeed;
import io.turnstream.connectors.gateway.plain.PlainCall;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.Refusal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.URIUtil;
import org.eclipse.jetty.websocket.server.ServerWebSocketContainer;
import org.jspecify.annotations.Nullable;

/** The gateway's WebSocket routes: who may connect, and which protocol then runs. */
public final class WebSocketRoutes extends Handler.Abstract {
  private static final Pattern CALL = Pattern.compile("/calls/([^/]+)(/bot)?");
  private static final Pattern AUDIOHOOK = Pattern.compile("/audiohook(?:/(.+))?");
  private static final String JAMBONZ_SUBPROTOCOL = "audio.jambonz.org";
  private static final List<String> SUBPROTOCOLS = List.of(JAMBONZ_SUBPROTOCOL, "media");
  private static final String BOT = "a bot";
  private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(60);

  private record Route(
      String name,
      Function<Handshake, Optional<Access.Denial>> guard,
      Function<WebSocketPeer, Protocol> protocol) {}

  private final Gateway gateway;
  private final Access access;
  private final ServerWebSocketContainer container;

  /** Takes the server's container, which must exist before the server starts. */
  public WebSocketRoutes(Gateway gateway, Access access, ServerWebSocketContainer container) {
    this.gateway = gateway;
    this.access = access;
    this.container = container;
    container.setMaxTextMessageSize(gateway.config().maxFrameBytes());
    container.setMaxBinaryMessageSize(gateway.config().maxFrameBytes());
    container.setIdleTimeout(IDLE_TIMEOUT);
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    Handshake handshake = Http.handshake(request);
    Route route = route(Request.getPathInContext(request).replaceFirst("/$", ""), handshake);
    if (route == null) {
      return false;
    }
    String name = route.name() + " from " + Request.getRemoteAddr(request);
    Optional<Access.Denial> denial = route.guard().apply(handshake);
    if (denial.isPresent()) {
      gateway.refused(name, denial.get().reason());
      Http.reply(response, denial.get().status(), denial.get().reason(), callback);
    } else if (!upgrade(route, name, request, response, callback)) {
      response.getHeaders().put(HttpHeader.UPGRADE, "websocket");
      Http.reply(response, 426, "this route is a WebSocket", callback);
    }
    return true;
  }

  private boolean upgrade(
      Route route, String name, Request request, Response response, Callback callback) {
    Connector connector = request.getConnectionMetaData().getConnector();
    return container.upgrade(
        (asked, answer, whenRefused) -> {
          // Audio hardly compresses, and a compressed frame can hide its size.
          answer.setExtensions(List.of());
          SUBPROTOCOLS.stream()
              .filter(asked::hasSubProtocol)
              .findFirst()
              .ifPresent(answer::setAcceptedSubProtocol);
          WebSocketPeer peer =
              route.name().equals(BOT)
                  ? new WebSocketPeer.InParts(gateway, connector, name)
                  : new WebSocketPeer.Whole(gateway, connector, name);
          try {
            Protocol protocol = route.protocol().apply(peer);
            BatchingConnector.readMediaInline(
                request.getConnectionMetaData().getConnection().getEndPoint(), protocol);
            peer.begin(gateway.connect(name, peer, protocol));
            return peer;
          } catch (Refusal refusal) {
            gateway.refused(name, refusal.reason());
            Http.reply(answer, 503, refusal.reason(), whenRefused);
            return null;
          }
        },
        request,
        response,
        callback);
  }

  private @Nullable Route route(String path, Handshake request) {
    Map<String, String> query = new HashMap<>(request.query());
    if (access.hasCallToken(request) && query.getOrDefault("resume", "").isEmpty()) {
      // Many hold this token. With a key that nobody knows, none can take up another's dropped
      // call.
      query.put("resume", UUID.randomUUID().toString());
    }
    Calls calls = gateway.calls();
    TranscriptSource transcripts = gateway.transcripts();
    Matcher call = CALL.matcher(path);
    if (call.matches()) {
      String id = URIUtil.decodePath(call.group(1));
      boolean jambonz = request.header("sec-websocket-protocol").contains(JAMBONZ_SUBPROTOCOL);
      return call.group(2) == null
          ? new Route(
              "/calls",
              access::caller,
              peer -> new PlainCall(id, query, jambonz, calls, transcripts, peer))
          : new Route(
              BOT,
              asked -> access.bot(id, asked),
              peer -> new BotRoute(gateway, access, id, request, peer));
    }
    Matcher audioHook = AUDIOHOOK.matcher(path);
    if (audioHook.matches()) {
      if (audioHook.group(1) != null) {
        // Audio Connector adds its action's Connector ID to the integration's URL.
        query.put("connector.id", URIUtil.decodePath(audioHook.group(1)));
      }
      String organization = request.headers().get("audiohook-organization-id");
      return new Route(
          "/audiohook",
          asked -> access.carrier(Access.Carrier.AUDIOHOOK, asked),
          peer -> new AudioHook(query, organization, calls, peer));
    }
    return switch (path) {
      case "/twilio" -> stream(Access.Carrier.TWILIO, Dialect.TWILIO, query);
      case "/telnyx" -> stream(Access.Carrier.TELNYX, Dialect.TELNYX, query);
      case "/plivo" -> stream(Access.Carrier.PLIVO, Dialect.PLIVO, query);
      case "/exotel" ->
          new Route(
              path, access::caller, peer -> new MediaStream(Dialect.EXOTEL, query, calls, peer));
      case "/asterisk" ->
          new Route(path, access::caller, peer -> new AsteriskChannel(query, calls, peer));
      case "/events" ->
          new Route(
              path,
              access::operator,
              peer -> new EventFeed(query, gateway.events(), transcripts, peer));
      default -> null;
    };
  }

  private Route stream(Access.Carrier carrier, Dialect dialect, Map<String, String> query) {
    return new Route(
        "/" + dialect.label(),
        asked -> access.carrier(carrier, asked),
        peer -> new MediaStream(dialect, query, gateway.calls(), peer));
  }
}
