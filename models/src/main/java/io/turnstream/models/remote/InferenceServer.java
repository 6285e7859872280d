package io.turnstream.models.remote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.schemas.internal.JsonReply;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;

/** One model's routes on a server of the Open Inference Protocol's REST form. Thread-safe. */
public final class InferenceServer {
  private static final int UNLIMITED_MS = 60_000;
  private static final int OVERRUNS_BEFORE_REST = 2;
  private static final Duration REST = Duration.ofSeconds(30);

  private final URI model;
  private final String key;
  // Triton's and MLServer's HTTP ports speak only HTTP/1.1.
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final AtomicInteger overrunsInARow = new AtomicInteger();
  private volatile int limitMs = UNLIMITED_MS;
  private volatile long lastOverrunNanos;

  /**
   * @param model an address that ends in {@code /v2/models/NAME}, perhaps with a version
   * @param key a bearer token that is fit for a header, or empty
   */
  public InferenceServer(URI model, String key) {
    this.model = model;
    this.key = key;
  }

  /** From now on, gives up a request after this long. */
  public void limitRequests(int limitMs) {
    this.limitMs = limitMs;
  }

  /** Returns what the server says of the model's tensors, which may be nothing. */
  JsonNode metadata() {
    JsonReply ready = exchange(request("/ready").build());
    if (ready.status() != 200 || !ready.json().path("ready").asBoolean(true)) {
      throw refusal("is not ready", ready, true);
    }
    JsonReply metadata = exchange(request("").build());
    return metadata.status() == 200 ? metadata.json() : MissingNode.getInstance();
  }

  /**
   * Returns the output tensors.
   *
   * @param trial whether the words are our own, so that the server's message, which may quote them,
   *     is safe to repeat
   */
  JsonNode infer(JsonNode body, boolean trial) {
    JsonReply reply =
        exchange(
            request("/infer")
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(body.toString()))
                .build());
    if (reply.status() != 200) {
      throw refusal("refused a request", reply, trial);
    }
    return reply.json().path("outputs");
  }

  ModelException fault(String what) {
    return new ModelException("the text model at " + model + " " + what);
  }

  private ModelException refusal(String what, JsonReply reply, boolean quote) {
    String detail = "";
    if (reply.status() == 401 || reply.status() == 403) {
      detail = "; check text.model.key";
    } else if (quote && reply.json().hasNonNull("error")) {
      detail = ": %.300s".formatted(reply.json().path("error").asText().replaceAll("\\p{Cc}", " "));
    }
    return fault(what + " (HTTP " + reply.status() + ")" + detail);
  }

  private HttpRequest.Builder request(String route) {
    HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(model + route));
    return key.isEmpty() ? request : request.header("Authorization", "Bearer " + key);
  }

  private JsonReply exchange(HttpRequest request) {
    long began = System.nanoTime();
    // Waiting on a server that hangs would hold the threads that the other models need.
    if (overrunsInARow.get() >= OVERRUNS_BEFORE_REST && began - lastOverrunNanos < REST.toNanos()) {
      throw fault(
          "is left out for %d s, as it keeps running over the limit of %d ms"
              .formatted(REST.toSeconds(), limitMs));
    }
    long deadline = began + TimeUnit.MILLISECONDS.toNanos(limitMs);
    try {
      try {
        return attempt(request, deadline);
      } catch (ExecutionException serverMayHaveClosedAnIdleConnection) {
        return attempt(request, deadline);
      }
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw fault("could not be reached (" + cause.getClass().getSimpleName() + ")");
    } catch (TimeoutException e) {
      lastOverrunNanos = System.nanoTime();
      overrunsInARow.incrementAndGet();
      throw fault("ran over the limit of " + limitMs + " ms");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw fault("was not waited for, as Turnstream is stopping");
    }
  }

  private JsonReply attempt(HttpRequest request, long deadline)
      throws ExecutionException, TimeoutException, InterruptedException {
    JsonReply reply = JsonReply.to(request, client, Duration.ofNanos(deadline - System.nanoTime()));
    overrunsInARow.set(0);
    if (reply.tooLong()) {
      throw fault("sent a reply of over " + JsonReply.MAX_BYTES + " bytes");
    }
    return reply;
  }
}
