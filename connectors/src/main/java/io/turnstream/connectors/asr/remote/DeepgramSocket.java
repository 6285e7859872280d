package io.turnstream.connectors.asr.remote;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.connectors.asr.Excerpt;
import io.turnstream.connectors.asr.Recognised;
import io.turnstream.connectors.asr.RecognitionException.Kind;
import io.turnstream.schemas.Word;
import io.turnstream.schemas.internal.JsonReply;
import java.net.URI;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One connection to Deepgram. One thread sends, without blocking; results come on another. */
@SuppressWarnings("FutureReturnValueIgnored") // Every failure ends up in `closed`.
final class DeepgramSocket {
  private static final int MAX_UNSENT_MS = 10_000;
  private static final int MESSAGE_MS = 100;
  private static final int REMEMBERED_PIECES = 256;
  private static final int POLICY_VIOLATION = 1008;
  private static final Pattern CLOSE_CODE = Pattern.compile("(?i)\\b(net|data)-?\\d{4}\\b");

  /** Unbroken audio. Deepgram's clock counts only what it was sent, so it skips between pieces. */
  private record Piece(long startMs, long endMs) {}

  private final Service service;
  private final Consumer<Recognised> results;
  private final CompletableFuture<Void> closed = new CompletableFuture<>();
  private final NavigableMap<Long, Piece> piecesByStreamMs = new ConcurrentSkipListMap<>();
  private final AtomicLong unsentMs = new AtomicLong();
  private final AtomicLong unansweredMs = new AtomicLong();
  private final CompletableFuture<WebSocket> opened;
  private CompletableFuture<WebSocket> lastSend;
  private long streamMs;
  private volatile boolean answered;

  DeepgramSocket(Service service, URI address, Consumer<Recognised> results) {
    this.service = service;
    this.results = results;
    WebSocket.Builder builder = service.socket();
    if (!service.key().isEmpty()) {
      builder.header("Authorization", "Token " + service.key());
    }
    opened = builder.buildAsync(address, new Replies());
    lastSend = opened;
    opened.exceptionally(this::fail);
  }

  /** Completes when the server closes in good order, and fails with a RecognitionException. */
  CompletableFuture<Void> closed() {
    return closed;
  }

  boolean hasAnswered() {
    return answered;
  }

  /** Returns how much audio has been given since the last result of any kind. */
  long unansweredMs() {
    return unansweredMs.get();
  }

  void send(Excerpt audio) {
    long durationMs = audio.durationMs();
    if (unsentMs.addAndGet(durationMs) > MAX_UNSENT_MS) {
      fail(service.failure(Kind.PASSING, "fell " + MAX_UNSENT_MS + " ms behind the audio"));
      return;
    }
    remember(audio);
    unansweredMs.addAndGet(durationMs);
    byte[] pcm = audio.pcm16();
    int step = 2 * audio.rate() * MESSAGE_MS / 1000;
    for (int at = 0; at < pcm.length; at += step) {
      ByteBuffer message = ByteBuffer.wrap(pcm, at, Math.min(step, pcm.length - at));
      then(socket -> socket.sendBinary(message, true));
    }
    lastSend.thenRun(() -> unsentMs.addAndGet(-durationMs));
  }

  void command(String type) {
    then(socket -> socket.sendText("{\"type\":\"" + type + "\"}", true));
  }

  void abort() {
    opened.thenAccept(WebSocket::abort);
  }

  @Nullable WebSocket fail(Throwable cause) {
    closed.completeExceptionally(service.failure(cause));
    return null;
  }

  /** A send that fails is not reported: the reader then gets the close, which has the cause. */
  private void then(Function<WebSocket, CompletableFuture<WebSocket>> send) {
    lastSend = lastSend.thenCompose(send);
  }

  private void remember(Excerpt audio) {
    Map.Entry<Long, Piece> last = piecesByStreamMs.lastEntry();
    if (last != null && last.getValue().endMs() == audio.startMs()) {
      piecesByStreamMs.put(last.getKey(), new Piece(last.getValue().startMs(), audio.endMs()));
    } else {
      piecesByStreamMs.put(streamMs, new Piece(audio.startMs(), audio.endMs()));
      if (piecesByStreamMs.size() > REMEMBERED_PIECES) {
        piecesByStreamMs.pollFirstEntry();
      }
    }
    streamMs += audio.durationMs();
  }

  /** Keeps a word within the piece that holds its middle, so that it never spans a silence. */
  private @Nullable Word placed(String text, double startSeconds, double endSeconds) {
    long fromMs = (int) (startSeconds * 1000 + 0.5);
    long toMs = Math.max(fromMs, (int) (endSeconds * 1000 + 0.5));
    Map.Entry<Long, Piece> entry = piecesByStreamMs.floorEntry((fromMs + toMs) / 2);
    if (entry == null) {
      return null;
    }
    Piece piece = entry.getValue();
    long shiftMs = piece.startMs() - entry.getKey();
    long endMs = Math.min(toMs + shiftMs, piece.endMs());
    return new Word(text, Math.min(Math.max(fromMs + shiftMs, piece.startMs()), endMs), endMs);
  }

  private void read(JsonNode message) {
    if (!message.isObject()) {
      fail(service.notUnderstood());
    } else if (message.path("type").asText("").equals("Results")) {
      answered = true;
      unansweredMs.set(0);
      List<Word> words = new ArrayList<>();
      for (JsonNode word : message.at("/channel/alternatives/0/words")) {
        String text = word.path("punctuated_word").asText(word.path("word").asText(""));
        Word timed = placed(text, word.path("start").asDouble(), word.path("end").asDouble());
        if (timed != null && !text.isBlank()) {
          words.add(timed);
        }
      }
      boolean isFinal = message.path("is_final").asBoolean();
      double start = message.path("start").asDouble();
      Word span = placed("", start, start + message.path("duration").asDouble());
      if (!words.isEmpty()) {
        results.accept(Recognised.of(words, isFinal));
      } else if (span != null) {
        results.accept(new Recognised("", span.getStartMs(), span.getEndMs(), words, isFinal));
      }
    }
  }

  /** The reason may be a sentence that ends in a link to the code, such as dpgr.am/net0001. */
  private String code(String reason) {
    Matcher code = CLOSE_CODE.matcher(reason);
    return service.code(code.find() ? code.group() : reason);
  }

  private final class Replies implements WebSocket.Listener {
    private final StringBuilder message = new StringBuilder();

    @Override
    public @Nullable CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
      if (message.append(part).length() > JsonReply.MAX_BYTES) {
        fail(service.tooLong());
      } else if (last) {
        read(JsonReply.parse(message.toString()));
        message.setLength(0);
      }
      if (!closed.isDone()) {
        socket.request(1);
      }
      return null;
    }

    @Override
    public @Nullable CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
      if (status == WebSocket.NORMAL_CLOSURE) {
        closed.complete(null);
      } else {
        Kind kind = status == POLICY_VIOLATION ? Kind.BAD_REQUEST : Kind.PASSING;
        fail(service.failure(kind, "closed the stream with " + status + code(reason)));
      }
      return null;
    }

    @Override
    public void onError(WebSocket socket, Throwable error) {
      fail(error);
    }
  }
}
