package io.turnstream.schemas.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * An outside service's reply, read within a limit of time and of size.
 *
 * @param json a missing node if the body is too long or is not JSON
 */
public record JsonReply(int status, HttpHeaders headers, JsonNode json, boolean tooLong) {
  public static final int MAX_BYTES = 1 << 20;

  private static final ObjectMapper JSON = new ObjectMapper();

  /** Unlike a request's own timeout, this one covers the reply's body too. */
  public static JsonReply to(HttpRequest request, HttpClient client, Duration timeout)
      throws ExecutionException, TimeoutException, InterruptedException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    CompletableFuture<HttpResponse<Void>> exchange =
        client.sendAsync(
            request,
            HttpResponse.BodyHandlers.ofByteArrayConsumer(
                part ->
                    part.filter(bytes -> body.size() <= MAX_BYTES).ifPresent(body::writeBytes)));
    try {
      HttpResponse<Void> response = exchange.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
      boolean tooLong = body.size() > MAX_BYTES;
      JsonNode json = tooLong ? MissingNode.getInstance() : parse(body.toString(UTF_8));
      return new JsonReply(response.statusCode(), response.headers(), json, tooLong);
    } finally {
      exchange.cancel(true);
    }
  }

  /** Returns a missing node for what is not JSON, as the parser's message would quote it. */
  public static JsonNode parse(String text) {
    try {
      return JSON.readTree(text);
    } catch (IOException e) {
      return MissingNode.getInstance();
    }
  }
}
