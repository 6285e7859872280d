package io.turnstream.schemas.serde;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.schemas.internal.JsonReply;
import io.turnstream.schemas.internal.RegistryConfig;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** Who the client is: a password, a fixed token, or OAuth's client credentials. Thread-safe. */
final class RegistryCredentials {
  static final String ISSUER = "bearer.auth.issuer.endpoint.url";

  private static final int USUAL_LIFE_SECONDS = 300;

  private record Token(String value, long renewAtNanos) {}

  private final Map<String, String> fixed = new HashMap<>();
  private final @Nullable HttpRequest tokenRequest;
  private volatile @Nullable Token token;

  RegistryCredentials(RegistryConfig config) {
    String user = config.text("basic.auth.user.info");
    String bearer = config.header("bearer.auth.token");
    if (!user.isEmpty() || !bearer.isEmpty()) {
      fixed.put("Authorization", user.isEmpty() ? "Bearer " + bearer : basic(user));
    }
    tokenRequest = fixed.isEmpty() && !config.url(ISSUER).isEmpty() ? tokenRequest(config) : null;
    fixed.put("target-sr-cluster", config.header("bearer.auth.logical.cluster"));
    fixed.put("Confluent-Identity-Pool-Id", config.header("bearer.auth.identity.pool.id"));
    fixed.values().removeIf(String::isEmpty);
  }

  /** Returns the request for a token if one is needed, whose reply goes to {@link #accept}. */
  @Nullable HttpRequest renewal() {
    Token held = token;
    return held != null && System.nanoTime() - held.renewAtNanos() < 0 ? null : tokenRequest;
  }

  /** Returns whether the issuer's reply holds a token. */
  boolean accept(JsonReply reply) {
    String value = reply.json().path("access_token").asText("");
    if (reply.status() != 200 || !value.matches("[!-~]+")) {
      return false;
    }
    int lifeSeconds = reply.json().path("expires_in").asInt(USUAL_LIFE_SECONDS);
    token = new Token(value, System.nanoTime() + TimeUnit.SECONDS.toNanos(lifeSeconds) / 5 * 4);
    return true;
  }

  /** Gives up a token that the registry has refused, and returns whether another can be had. */
  boolean expire() {
    Token held = token;
    if (held != null) {
      token = new Token(held.value(), System.nanoTime());
    }
    return held != null;
  }

  void sign(HttpRequest.Builder request) {
    fixed.forEach(request::setHeader);
    Token held = token;
    if (held != null) {
      request.setHeader("Authorization", "Bearer " + held.value());
    }
  }

  private static HttpRequest tokenRequest(RegistryConfig config) {
    String id = config.text("bearer.auth.client.id");
    String secret = config.text("bearer.auth.client.secret");
    if (id.isEmpty() || secret.isEmpty()) {
      throw new ConfigException(
          ISSUER + " needs bearer.auth.client.id and bearer.auth.client.secret too");
    }
    String scope = URLEncoder.encode(config.text("bearer.auth.scope"), UTF_8);
    String form = "grant_type=client_credentials" + (scope.isEmpty() ? "" : "&scope=" + scope);
    return HttpRequest.newBuilder(URI.create(config.url(ISSUER)))
        .header("Authorization", basic(id + ":" + secret))
        .header("Accept", "application/json")
        .header("Content-Type", "application/x-www-form-urlencoded")
        .POST(HttpRequest.BodyPublishers.ofString(form))
        .build();
  }

  private static String basic(String userAndPassword) {
    return "Basic " + Base64.getEncoder().encodeToString(userAndPassword.getBytes(UTF_8));
  }
}
