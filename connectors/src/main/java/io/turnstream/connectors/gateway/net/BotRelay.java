package io.turnstream.connectors.gateway.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.connectors.gateway.access.Access;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.plain.BotOptions;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.Parameters;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.Refusal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import org.eclipse.jetty.websocket.api.StatusCode;
import org.jspecify.annotations.Nullable;

/** A WebSocket to the gateway that holds a call, which passes one bot's messages both ways. */
final class BotRelay implements Protocol, WebSocket.Listener {
  private static final int DIAL_S = 3;
  private static final int SEND_S = 30;
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(Duration.ofSeconds(DIAL_S))
          .build();

  private final Peer bot;
  private final StringBuilder text = new StringBuilder();
  private final ByteArrayOutputStream binary = new ByteArrayOutputStream();
  private final CompletableFuture<Void> seated = new CompletableFuture<>();
  private final CompletableFuture<WebSocket> socket = new CompletableFuture<>();

  private volatile boolean taken;

  BotRelay(Peer bot) {
    this.bot = bot;
  }

  /** Returns whether the holder turned the bot away because it has another. */
  boolean taken() {
    return taken;
  }

  /** Returns once the holder has seated the bot. If it throws, the bot has been sent nothing. */
  void dial(String address, String callId, Map<String, String> query, String ticket)
      throws IOException {
    String parameters =
        new Parameters(query)
            .rest().entrySet().stream()
                .filter(pair -> !BotOptions.FOR_ROUTING.contains(pair.getKey()))
                .map(pair -> encoded(pair.getKey()) + "=" + encoded(pair.getValue()))
                .collect(Collectors.joining("&"));
    try {
      URI route = URI.create(address + "/calls/" + encoded(callId) + "/bot?" + parameters);
      HTTP.newWebSocketBuilder()
          .header(Access.RELAY_HEADER, ticket)
          .buildAsync(route, this)
          .thenCompose(open -> seated)
          .get(DIAL_S, TimeUnit.SECONDS);
    } catch (ExecutionException
        | TimeoutException
        | IllegalArgumentException
        | InterruptedException e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      seated.cancel(false);
      if (seated.isCompletedExceptionally()) {
        closed(false);
        throw new IOException(String.valueOf(e.getCause() == null ? e : e.getCause()), e);
      }
    }
  }

  @Override
  public void text(String message) {
    await(socket.join().sendText(message, true));
  }

  @Override
  public void binaryPart(ByteBuffer bytes, boolean last) {
    await(socket.join().sendBinary(bytes, last));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Either way, the socket is then dropped.
  public void closed(boolean orderly) {
    // A bot may close just after its last words, which an abort could lose.
    socket.thenAccept(
        open -> {
          open.sendClose(WebSocket.NORMAL_CLOSURE, "");
          CompletableFuture.delayedExecutor(SEND_S, TimeUnit.SECONDS).execute(open::abort);
        });
  }

  @Override
  public void onOpen(WebSocket open) {
    socket.complete(open);
    open.request(1);
  }

  @Override
  public @Nullable CompletionStage<?> onText(WebSocket open, CharSequence part, boolean last) {
    text.append(part);
    if (last) {
      String message = text.toString();
      text.setLength(0);
      if (!seated.isDone()) {
        greeted(message);
      }
      if (isSeated()) {
        bot.send(message);
      }
    }
    open.request(1);
    return null;
  }

  @Override
  public @Nullable CompletionStage<?> onBinary(WebSocket open, ByteBuffer part, boolean last) {
    byte[] bytes = new byte[part.remaining()];
    part.get(bytes);
    binary.writeBytes(bytes);
    if (last) {
      if (isSeated()) {
        bot.send(binary.toByteArray());
      }
      binary.reset();
    }
    open.request(1);
    return null;
  }

  @Override
  public @Nullable CompletionStage<?> onClose(WebSocket open, int code, String reason) {
    if (code == StatusCode.ABNORMAL || code == StatusCode.SHUTDOWN) {
      onError(open, new IOException("the gateway has gone"));
    } else if (isSeated()) {
      bot.close(code, reason);
    } else {
      taken = code == Refusal.Kind.TAKEN.closeCode();
      seated.completeExceptionally(new IOException(reason));
    }
    return null;
  }

  @Override
  public void onError(WebSocket open, Throwable error) {
    seated.completeExceptionally(error);
    if (isSeated()) {
      bot.close(Calls.moved());
    }
  }

  private void greeted(String first) {
    // A refusal is followed by a close, which also has its code.
    if (Json.parse(first).path("type").asText().equals("CONNECTED")) {
      seated.complete(null);
    }
  }

  private boolean isSeated() {
    return seated.isDone() && !seated.isCompletedExceptionally();
  }

  /** Waiting here stops the reading of the bot, so nothing queues between the gateways. */
  private static void await(CompletableFuture<WebSocket> sent) {
    try {
      sent.orTimeout(SEND_S, TimeUnit.SECONDS).join();
    } catch (CompletionException e) {
      throw Calls.moved();
    }
  }

  private static String encoded(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }
}
