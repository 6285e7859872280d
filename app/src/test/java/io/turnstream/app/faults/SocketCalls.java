package io.turnstream.app.faults;

import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Party;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Plays the {@link SampleLoop} in real time over a gateway's plain WebSocket, as many calls. */
final class SocketCalls implements AutoCloseable {
  private final Map<String, WebSocket> sockets = new LinkedHashMap<>();
  private final Map<String, List<String>> received = new ConcurrentHashMap<>();
  private final ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
  private final Future<?> playing;
  private final AtomicLong sentBytes = new AtomicLong();
  private final int bytesPerSecond;
  private int ticks;

  SocketCalls(Instance gateway, int count) {
    this(gateway, "socket-", count);
  }

  SocketCalls(Instance gateway, String prefix, int count) {
    AudioChunk format = callerAudio(0).get(0);
    String query =
        "?encoding=%s&rate=%d&include=projections"
            .formatted(
                format.getEncoding().name().toLowerCase(Locale.ROOT), format.getSampleRate());
    bytesPerSecond = format.getSampleRate() * (format.getEncoding() == Encoding.PCM16 ? 2 : 1);
    HttpClient http = HttpClient.newHttpClient();
    for (int i = 0; i < count; i++) {
      String id = prefix + i;
      List<String> text = Collections.synchronizedList(new ArrayList<>());
      received.put(id, text);
      WebSocket.Listener listener =
          new WebSocket.Listener() {
            @Override
            public CompletionStage<?> onText(WebSocket socket, CharSequence data, boolean last) {
              text.add(data.toString());
              return WebSocket.Listener.super.onText(socket, data, last);
            }
          };
      URI uri = URI.create(gateway.address().replace("http", "ws") + "/calls/" + id + query);
      sockets.put(id, http.newWebSocketBuilder().buildAsync(uri, listener).join());
    }
    playing = clock.scheduleAtFixedRate(this::tick, 0, SampleLoop.TICK_MS, TimeUnit.MILLISECONDS);
  }

  Set<String> ids() {
    return sockets.keySet();
  }

  long playedMs() {
    return sentBytes.get() * 1_000 / bytesPerSecond;
  }

  /** Returns all the JSON that has come back on a call's socket. */
  String received(String id) {
    return String.join("", List.copyOf(received.get(id)));
  }

  void hangUp() throws InterruptedException, ExecutionException {
    if (playing.isDone()) {
      playing.get();
    }
    playing.cancel(false);
    clock
        .submit(
            () ->
                sockets
                    .values()
                    .forEach(socket -> socket.sendText("{\"type\":\"end\"}", true).join()))
        .get();
  }

  private void tick() {
    for (AudioChunk chunk : callerAudio(ticks++)) {
      sentBytes.addAndGet(chunk.getData().remaining());
      sockets
          .values()
          .forEach(socket -> socket.sendBinary(chunk.getData().duplicate(), true).join());
    }
  }

  private static List<AudioChunk> callerAudio(int tick) {
    return SampleLoop.at(tick).stream()
        .map(CallInput::getAudio)
        .filter(chunk -> chunk != null && chunk.getParty() == Party.CALLER)
        .toList();
  }

  @Override
  public void close() {
    clock.shutdownNow();
    sockets.values().forEach(WebSocket::abort);
  }

  /** Waits until every call has had an output for audio that is sent from now on. */
  void awaitProgress(Collector collector) {
    long sentMs = playedMs();
    Patience.until(
        "every call goes on",
        () ->
            ids().stream()
                .allMatch(id -> collector.of(id).stream().anyMatch(each -> each.atMs() > sentMs)));
  }
}
