package io.turnstream.connectors.asr.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.connectors.asr.RecognitionException;
import io.turnstream.connectors.asr.RecognitionException.Kind;
import io.turnstream.schemas.internal.JsonReply;
import java.net.ProxySelector;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;

/**
 * A remote recogniser's address and key, and what its failures mean. Vendors quote the key or the
 * request in their messages, so only statuses and short codes are ever repeated from a reply.
 */
public final class Service {
  private static final Pattern CODE = Pattern.compile("[A-Za-z][A-Za-z_]{1,39}(-?\\d{4})?");
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
  private static final long LONGEST_RETRY_AFTER_MS = 300_000;

  private final URI address;
  private final String key;
  private final HttpClient client;

  /** The key must be fit for a header, and may be empty. */
  public Service(URI address, String key, ProxySelector proxies) {
    this.address = address;
    this.key = key;
    // Self-hosted servers often mishandle the upgrade to HTTP/2. Redirects are not followed.
    client =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(CONNECT_TIMEOUT)
            .proxy(proxies)
            .build();
  }

  String host() {
    return address.getHost().toLowerCase(Locale.ROOT);
  }

  String key() {
    return key;
  }

  String path() {
    return address.getRawPath().replaceAll("/+$", "");
  }

  /** Returns whether the user's own address sets a query parameter. */
  boolean sets(String parameter) {
    return Arrays.stream(Objects.requireNonNullElse(address.getRawQuery(), "").split("&", -1))
        .anyMatch(pair -> pair.startsWith(parameter + "="));
  }

  /** Returns the address with a path, and with those parameters that it does not set itself. */
  URI at(String path, Map<String, String> defaults) {
    StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    if (address.getRawQuery() != null) {
      query.add(address.getRawQuery());
    }
    new TreeMap<>(defaults)
        .forEach(
            (name, value) -> {
              if (!sets(name)) {
                query.add(name + "=" + URLEncoder.encode(value, UTF_8));
              }
            });
    return URI.create(address.getScheme() + "://" + address.getRawAuthority() + path + query);
  }

  WebSocket.Builder socket() {
    return client.newWebSocketBuilder().connectTimeout(CONNECT_TIMEOUT);
  }

  /** Returns the JSON of a successful reply. The timeout covers the reply's body too. */
  JsonNode send(HttpRequest request, Duration timeout)
      throws RecognitionException, InterruptedException {
    try {
      JsonReply reply = JsonReply.to(request, client, timeout);
      if (reply.tooLong()) {
        throw tooLong();
      }
      if (reply.status() != 200) {
        throw failure(reply.status(), reply.headers(), reply.json());
      }
      return reply.json();
    } catch (TimeoutException | ExecutionException e) {
      throw failure(e);
    }
  }

  <T> T await(CompletableFuture<T> result, Duration timeout)
      throws RecognitionException, InterruptedException {
    try {
      return result.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
    } catch (TimeoutException | ExecutionException e) {
      throw failure(e);
    }
  }

  RecognitionException failure(Kind kind, String what) {
    return new RecognitionException(kind, address.getHost() + " " + what);
  }

  RecognitionException tooLong() {
    return failure(Kind.BAD_REQUEST, "sent a reply of over " + JsonReply.MAX_BYTES + " bytes");
  }

  RecognitionException notUnderstood() {
    return failure(Kind.BAD_REQUEST, "sent a reply that is not a transcription");
  }

  RecognitionException failure(Throwable thrown) {
    boolean wrapper = thrown instanceof CompletionException || thrown instanceof ExecutionException;
    if (wrapper && thrown.getCause() != null) {
      return failure(thrown.getCause());
    }
    if (thrown instanceof RecognitionException known) {
      return known;
    }
    if (thrown instanceof WebSocketHandshakeException refused) {
      HttpResponse<?> response = refused.getResponse();
      return failure(
          response.statusCode(),
          response.headers(),
          JsonReply.parse(String.valueOf(response.body())));
    }
    if (thrown instanceof TimeoutException) {
      return failure(Kind.PASSING, "did not answer in time");
    }
    return failure(
        Kind.PASSING, "could not be reached (" + thrown.getClass().getSimpleName() + ")");
  }

  /** Returns text in brackets if it is a vendor's error code, and otherwise nothing. */
  String code(String text) {
    boolean safe = CODE.matcher(text).matches() && (key.isEmpty() || !text.contains(key));
    return safe ? " (" + text + ")" : "";
  }

  private RecognitionException failure(int status, HttpHeaders headers, JsonNode reply) {
    List<String> codes =
        List.of("/error/code", "/error/type", "/err_code").stream()
            .map(field -> code(reply.at(field).asText("")))
            .filter(code -> !code.isEmpty())
            .toList();
    // OpenAI gives an empty account the status of a rate limit.
    Kind kind = codes.contains(code("insufficient_quota")) ? Kind.REFUSED : kindOf(status);
    String advice =
        switch (status) {
          case 401, 403 -> "; check asr.key";
          case 404 -> "; check asr.url and asr.model";
          case 400 -> "; check asr.model and the language";
          default -> "";
        };
    return new RecognitionException(
        kind,
        "%s answered HTTP %d%s%s"
            .formatted(address.getHost(), status, codes.isEmpty() ? "" : codes.get(0), advice),
        Duration.ofMillis(Math.max(0, Math.min(retryAfterMs(headers), LONGEST_RETRY_AFTER_MS))));
  }

  private static Kind kindOf(int status) {
    if (status == 429) {
      return Kind.THROTTLED;
    }
    if (status == 408 || status == 409 || status >= 500) {
      return Kind.PASSING;
    }
    return status < 400 || (status >= 401 && status <= 405) ? Kind.REFUSED : Kind.BAD_REQUEST;
  }

  private static long retryAfterMs(HttpHeaders headers) {
    String number = "\\d{1,9}(\\.\\d+)?";
    String ms = headers.firstValue("retry-after-ms").orElse("");
    String seconds = headers.firstValue("retry-after").orElse("0");
    if (ms.matches(number)) {
      return Math.round(Double.parseDouble(ms));
    }
    if (seconds.matches(number)) {
      return Math.round(Double.parseDouble(seconds) * 1000);
    }
    try {
      Instant then = DateTimeFormatter.RFC_1123_DATE_TIME.parse(seconds, Instant::from);
      return Duration.between(Instant.now(), then).toMillis();
    } catch (DateTimeParseException e) {
      return 0;
    }
  }
}
