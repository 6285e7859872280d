package io.turnstream.app.tools.bench;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Brings calls to a gateway over the plain WebSocket, each with a bot if that is asked for. */
final class SocketTransport implements Transport {
  private static final String FORMAT = "?encoding=mulaw&rate=8000";
  private static final int PATIENCE_SECONDS = 30;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final HttpClient client =
      HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).executor(Runnable::run).build();
  private final IdentityHashMap<EncodedCall, SocketScript> scripts = new IdentityHashMap<>();
  private final Set<Socket> open = ConcurrentHashMap.newKeySet();
  private final CompletableFuture<Void> failure = new CompletableFuture<>();
  private final AtomicLong packets = new AtomicLong();
  private final AtomicLong latePackets = new AtomicLong();
  private final String calls;
  private final boolean bots;
  private final Delays delays;

  SocketTransport(URI gateway, List<EncodedCall> encodedCalls, boolean bots, Delays delays) {
    this.calls = "ws://" + gateway.getAuthority() + "/calls/";
    this.bots = bots;
    this.delays = delays;
    encodedCalls.forEach(call -> scripts.put(call, SocketScript.of(call, bots)));
  }

  @Override
  public Sender dial(String callId, EncodedCall call) {
    SocketScript script = Objects.requireNonNull(scripts.get(call));
    Socket caller = new Socket(callId, !bots);
    Socket bot = new Socket(callId, true);
    caller.connect(CompletableFuture.completedFuture(null), FORMAT + "&channels=" + (bots ? 1 : 2));
    if (bots) {
      bot.connect(caller.sending, "/bot" + FORMAT);
    }
    return new Sender() {
      @Override
      public void send(int tick) {
        script.caller().get(tick).forEach(caller::send);
        script.bot().get(tick).forEach(bot::send);
      }

      @Override
      public void hangUp() {
        caller.send("{\"type\":\"" + (bots ? "cancel" : "end") + "\"}");
      }
    };
  }

  /** Each call keeps its own beat, as real ones do, so the gateway gets no groups for nothing. */
  @Override
  public int restMs() {
    return 1;
  }

  @Override
  public long recordsSent() {
    return 0;
  }

  /**
   * Returns the share of the bots' packets since the last time that came after they were due to
   * play.
   */
  double takeLateShare() {
    return (double) latePackets.getAndSet(0) / packets.getAndSet(0);
  }

  @Override
  public void check() {
    failure.getNow(null);
  }

  @Override
  public void close() {
    open.forEach(socket -> socket.opened.thenAccept(WebSocket::abort).isDone());
  }

  private final class Socket implements WebSocket.Listener {
    private final String callId;
    private final boolean timesEvents;
    private final StringBuilder text = new StringBuilder();
    private final CompletableFuture<WebSocket> opened = new CompletableFuture<>();

    /** A WebSocket takes one message at a time, so each waits for the one before. */
    private CompletableFuture<WebSocket> sending = opened;

    /** When the audio received so far will have played, or 0 between replies. */
    private long playedNanos;

    Socket(String callId, boolean timesEvents) {
      this.callId = callId;
      this.timesEvents = timesEvents;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failure is kept for check().
    void connect(CompletableFuture<?> after, String rest) {
      open.add(this);
      URI route = URI.create(calls + callId + rest);
      after
          .thenCompose(
              ready ->
                  client
                      .newWebSocketBuilder()
                      .connectTimeout(Duration.ofSeconds(PATIENCE_SECONDS))
                      .buildAsync(route, this))
          .whenComplete(
              (socket, e) -> {
                if (e == null) {
                  opened.complete(socket);
                } else {
                  failure.completeExceptionally(new IOException("cannot open " + route, e));
                }
              });
    }

    void send(Object message) {
      sending =
          sending.thenCompose(
              socket ->
                  message instanceof String json
                      ? socket.sendText(json, true)
                      : socket.sendBinary(ByteBuffer.wrap((byte[]) message), true));
    }

    @Override
    public void onOpen(WebSocket socket) {
      socket.request(Long.MAX_VALUE);
    }

    @Override
    public @Nullable CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
      text.append(part);
      if (last) {
        try {
          take(JSON.readTree(text.toString()));
        } catch (JsonProcessingException e) {
          failure.completeExceptionally(e);
        }
        text.setLength(0);
      }
      return null;
    }

    @Override
    public @Nullable CompletionStage<?> onBinary(WebSocket socket, ByteBuffer part, boolean last) {
      long nowNanos = System.nanoTime();
      if (playedNanos == 0 || nowNanos - playedNanos > 0) {
        latePackets.addAndGet(playedNanos == 0 ? 0 : 1);
        playedNanos = nowNanos;
      }
      playedNanos +=
          TimeUnit.MILLISECONDS.toNanos(EncodedCall.TICK_MS)
              * part.remaining()
              / EncodedCall.TICK_BYTES;
      packets.addAndGet(last ? 1 : 0);
      return null;
    }

    @Override
    public @Nullable CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
      open.remove(this);
      if (status != WebSocket.NORMAL_CLOSURE) {
        delays.fault();
      }
      return null;
    }

    @Override
    public void onError(WebSocket socket, Throwable error) {
      open.remove(this);
      delays.fault();
    }

    private void take(JsonNode message) {
      String type = message.path("type").asText();
      if (message.has("eventId") && timesEvents) {
        delays.arrived(callId, message.path("atMs").asLong(), type);
      } else if (type.equals("MARK") || type.equals("CLEAR")) {
        playedNanos = 0;
      } else if (type.equals("REFUSED")) {
        delays.fault();
      }
    }
  }
}
