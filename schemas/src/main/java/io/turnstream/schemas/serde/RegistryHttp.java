package io.turnstream.schemas.serde;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.schemas.internal.JsonReply;
import io.turnstream.schemas.internal.RegistryConfig;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.nio.channels.UnresolvedAddressException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.SerializationException;
import org.jspecify.annotations.Nullable;

/** Takes a request to the first of a registry's addresses that answers it. Thread-safe. */
final class RegistryHttp {
  private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
  private static final int TIMEOUT_MS = 10_000;

  /** What the registry says of a schema or a subject, and not of itself. */
  private static final Set<Integer> REFUSALS = Set.of(404, 409, 422);

  /** What Confluent's own client tries again. */
  private static final Set<Integer> PASSING = Set.of(408, 429, 500, 502, 503, 504);

  /** One address gave no answer. */
  private static final class Failure extends Exception {
    private static final long serialVersionUID = 1;

    private final boolean passing;
    private final boolean forbidden;

    Failure(String message, @Nullable Throwable cause, boolean passing, boolean forbidden) {
      super(message, cause);
      this.passing = passing;
      this.forbidden = forbidden;
    }
  }

  private final List<String> urls;
  private final RegistryCredentials credentials;
  private final HttpClient client;
  private final Duration timeout;
  private final int retries;
  private final int firstWaitMs;
  private final int longestWaitMs;

  RegistryHttp(RegistryConfig config) {
    urls = config.urls();
    credentials = new RegistryCredentials(config);
    timeout = timeout(config, "http.read.timeout.ms");
    retries = config.whole("max.retries", 3, 0, Integer.MAX_VALUE);
    firstWaitMs = config.whole("retries.wait.ms", 1_000, 0, Integer.MAX_VALUE);
    longestWaitMs = config.whole("retries.max.wait.ms", 20_000, 0, Integer.MAX_VALUE);
    HttpClient.Builder builder =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(timeout(config, "http.connect.timeout.ms"));
    String proxy = config.text("proxy.host");
    if (!proxy.isEmpty()) {
      int port = config.whole("proxy.port", 80, 1, 65_535);
      builder.proxy(ProxySelector.of(InetSocketAddress.createUnresolved(proxy, port)));
    }
    if ((urls + config.text(RegistryCredentials.ISSUER)).contains("https://")) {
      RegistryTls.configure(builder, config.tls());
    }
    client = builder.build();
  }

  private RegistryHttp(RegistryHttp other, int retries) {
    urls = other.urls;
    credentials = other.credentials;
    client = other.client;
    timeout = other.timeout;
    firstWaitMs = other.firstWaitMs;
    longestWaitMs = other.longestWaitMs;
    this.retries = retries;
  }

  RegistryHttp withoutRetries() {
    return new RegistryHttp(this, 0);
  }

  /**
   * Returns the answer to a GET, or to a POST if there is a body.
   *
   * @param expected tells a registry's answer from, say, a proxy's page
   * @throws RegistryUnavailableException if no address answers
   * @throws SerializationException if the answer is no
   */
  JsonNode call(String path, @Nullable String body, Predicate<JsonNode> expected) {
    try {
      for (int retry = 0; ; retry++) {
        List<Failure> failures = new ArrayList<>();
        for (String url : urls) {
          try {
            return ask(url, path, body, expected);
          } catch (Failure e) {
            failures.add(e);
          }
        }
        if (retry == retries || failures.stream().noneMatch(failure -> failure.passing)) {
          throw new RegistryUnavailableException(
              "the schema registry at "
                  + String.join("; at ", failures.stream().map(Failure::getMessage).toList()),
              failures.get(failures.size() - 1).getCause(),
              failures.stream().anyMatch(failure -> failure.forbidden));
        }
        // At random, so that instances which were refused together do not come back together.
        long mostMs = Math.min(longestWaitMs, (long) firstWaitMs << Math.min(retry, 30));
        Thread.sleep(ThreadLocalRandom.current().nextLong(mostMs / 2, mostMs + 1));
      }
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }

  private JsonNode ask(String url, String path, @Nullable String body, Predicate<JsonNode> expected)
      throws Failure, InterruptedException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url + path)).header("Accept", MEDIA_TYPE);
    if (body != null) {
      request.header("Content-Type", MEDIA_TYPE).POST(HttpRequest.BodyPublishers.ofString(body));
    }
    JsonReply reply = sendSigned(url, request);
    if (reply.status() == 401 && credentials.expire()) {
      reply = sendSigned(url, request);
    }
    int status = reply.status();
    if (status == 200 && expected.test(reply.json())) {
      return reply.json();
    }
    String answer = "HTTP " + status + " to " + path + detail(reply);
    if (REFUSALS.contains(status) || (status == 200 && reply.tooLong())) {
      throw new SerializationException("the schema registry answered " + answer);
    }
    throw new Failure(url + " answered " + answer, null, PASSING.contains(status), status == 403);
  }

  private JsonReply sendSigned(String url, HttpRequest.Builder request)
      throws Failure, InterruptedException {
    HttpRequest renewal = credentials.renewal();
    if (renewal != null) {
      String issuer = url + " needs a token, but " + renewal.uri().getAuthority();
      JsonReply reply = send(issuer, renewal);
      if (!credentials.accept(reply)) {
        // Only OAuth's own code is repeated, since the rest may quote the secret.
        String code = reply.json().path("error").asText("");
        throw new Failure(
            "%s gave none (HTTP %d%s); check the bearer.auth. settings"
                .formatted(issuer, reply.status(), code.matches("[a-z_]{1,40}") ? ", " + code : ""),
            null,
            PASSING.contains(reply.status()),
            false);
      }
    }
    credentials.sign(request);
    return send(url, request.build());
  }

  private JsonReply send(String who, HttpRequest request) throws Failure, InterruptedException {
    try {
      return JsonReply.to(request, client, timeout);
    } catch (TimeoutException e) {
      throw new Failure(who + " gave no answer in " + timeout.toMillis() + " ms", e, true, false);
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      String message = who + " " + describe(cause) + RegistryTls.advice(request.uri(), cause);
      throw new Failure(message, cause, !RegistryTls.distrusted(cause), false);
    }
  }

  private static String describe(Throwable failure) {
    if (!(failure instanceof ConnectException)) {
      return "gave " + failure;
    }
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return root instanceof UnresolvedAddressException
        ? "has a host name that is not known"
        : "takes no connection";
  }

  private static String detail(JsonReply reply) {
    if (reply.tooLong()) {
      return " with over " + JsonReply.MAX_BYTES + " bytes";
    }
    String said = reply.json().isMissingNode() ? "" : ": %.300s".formatted(reply.json());
    return said
        + switch (reply.status()) {
          case 401 -> "; check the registry's credentials";
          case 403 -> "; these credentials lack the right";
          case 200, 301, 302, 307, 308 -> "; check that schema.registry.url names Confluent's API";
          default -> "";
        };
  }

  /** Confluent's client takes 0 for no limit. */
  private static Duration timeout(RegistryConfig config, String key) {
    int ms = config.whole(key, TIMEOUT_MS, 0, Integer.MAX_VALUE);
    return Duration.ofMillis(ms == 0 ? Integer.MAX_VALUE : ms);
  }
}
