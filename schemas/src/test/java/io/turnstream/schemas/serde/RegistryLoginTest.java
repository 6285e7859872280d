package io.turnstream.schemas.serde;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.turnstream.schemas.TestRegistry;
import io.turnstream.schemas.Topic;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RegistryLoginTest {
  @AutoClose private final TestRegistry registry = new TestRegistry();
  private final HttpServer issuer =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
  private final List<String> forms = new CopyOnWriteArrayList<>();
  private final Clients oauth =
      Clients.of(registry.url())
          .with("bearer.auth.credentials.source", "OAUTHBEARER")
          .with(
              "bearer.auth.issuer.endpoint.url",
              "http://127.0.0.1:" + issuer.getAddress().getPort() + "/token")
          .with("bearer.auth.client.id", "u")
          .with("bearer.auth.client.secret", "p")
          .with("bearer.auth.scope", "read write");
  private volatile int lifeSeconds = 3_600;

  RegistryLoginTest() throws IOException {
    issuer.createContext("/token", this::issue);
    issuer.start();
  }

  @AfterEach
  void stopIssuer() {
    issuer.stop(0);
  }

  @Test
  void aTokenGoesWithItsClusterAndPool() {
    registry.require("Bearer fixed");
    Clients.of(registry.url())
        .with("bearer.auth.token", "fixed")
        .with("bearer.auth.logical.cluster", "lsrc-1")
        .with("schema.registry.bearer.auth.identity.pool.id", "pool-2")
        .write();
    assertThat(registry.requests().get(0).get("target-sr-cluster")).containsExactly("lsrc-1");
    assertThat(registry.requests().get(0).get("Confluent-Identity-Pool-Id"))
        .containsExactly("pool-2");
  }

  @Test
  void anIssuedTokenIsKeptUntilTheRegistryRefusesIt() {
    TurnstreamSerializer<?> serializer = new TurnstreamSerializer<>();
    serializer.configure(oauth.config(), false);
    registry.require("Bearer token-1");
    serializer.prepare("a", Topic.CALL_INPUT);
    serializer.prepare("b", Topic.CALL_INPUT);
    assertThat(forms).containsExactly("grant_type=client_credentials&scope=read+write");

    registry.require("Bearer token-2");
    serializer.prepare("c", Topic.CALL_INPUT);
    assertThat(registry.subjects()).hasSize(3);
  }

  @Test
  void anIssuedTokenIsRenewedWhenItsTimeIsUp() {
    lifeSeconds = 0;
    TurnstreamSerializer<?> serializer = new TurnstreamSerializer<>();
    serializer.configure(oauth.config(), false);
    serializer.prepare("a", Topic.CALL_INPUT);
    serializer.prepare("b", Topic.CALL_INPUT);
    assertThat(registry.requests())
        .extracting(headers -> headers.getFirst("Authorization"))
        .containsExactly("Bearer token-1", "Bearer token-2");
  }

  @Test
  void anIssuerThatRefusesIsNamedAndItsWordsAreNotRepeated() {
    assertThatThrownBy(oauth.with("bearer.auth.client.secret", "hunter2")::write)
        .isInstanceOf(RegistryUnavailableException.class)
        .hasMessageContainingAll("needs a token", "HTTP 401, invalid_client")
        .hasMessageNotContaining("hunter2");
    assertThat(registry.requests()).isEmpty();
  }

  private void issue(HttpExchange exchange) throws IOException {
    forms.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
    boolean known = "Basic dTpw".equals(exchange.getRequestHeaders().getFirst("Authorization"));
    String reply =
        known
            ? "{\"access_token\":\"token-%d\",\"expires_in\":%d}"
                .formatted(forms.size(), lifeSeconds)
            : "{\"error\":\"invalid_client\",\"error_description\":\"hunter2 is wrong\"}";
    exchange.sendResponseHeaders(known ? 200 : 401, reply.length());
    exchange.getResponseBody().write(reply.getBytes(UTF_8));
    exchange.close();
  }
}
