package io.turnstream.topology.cluster;

import io.turnstream.topology.client.Deployment;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.SslAuthenticationException;
import org.apache.kafka.common.utils.Utils;

/**
 * Finds out why the brokers could not be asked, since Kafka's client says only that it timed out.
 */
final class Unreachable {
  private static final int CONNECT_MS = 2_000;
  private static final int MOST_SERVERS = 5;

  private Unreachable() {}

  static Finding explain(Deployment deployment, KafkaException failure) {
    Map<String, Object> config = deployment.adminConfig();
    String servers = String.valueOf(config.get(Deployment.BOOTSTRAP_SERVERS));
    String fault = "cannot use Kafka at " + servers + ": ";
    String cause = Finding.causes(failure).replaceFirst("\\.$", "");
    if (failure instanceof SslAuthenticationException) {
      return Finding.of(
          true,
          fault + cause,
          "Check kafka.security.protocol, that kafka.ssl.truststore.location holds the brokers' authority, and that their certificates name this address");
    }
    if (failure instanceof AuthenticationException) {
      return Finding.of(
          true,
          fault + "the login failed: " + cause,
          "Check kafka.sasl.mechanism and kafka.sasl.jaas.config");
    }
    if (!(failure instanceof org.apache.kafka.common.errors.TimeoutException)) {
      return Finding.of(
          true, fault + cause, "Check the address and the settings that begin with kafka.");
    }
    List<String> refusals = new ArrayList<>();
    for (String server :
        Stream.of(servers.split(",", -1))
            .map(String::strip)
            .filter(text -> !text.isEmpty())
            .limit(MOST_SERVERS)
            .toList()) {
      try (Socket socket = new Socket()) {
        socket.connect(
            new InetSocketAddress(Utils.getHost(server), Utils.getPort(server)), CONNECT_MS);
        return Finding.of(
            true,
            fault
                + "%s takes connections, but no broker answers a client with security.protocol=%s"
                    .formatted(server, config.getOrDefault("security.protocol", "PLAINTEXT")),
            "If it wants TLS or a login, set kafka.security.protocol, kafka.sasl.mechanism and kafka.sasl.jaas.config. Otherwise check that this machine can reach the brokers' advertised.listeners");
      } catch (IOException e) {
        refusals.add(
            server
                + " ("
                + (e instanceof UnknownHostException ? "unknown host" : e.getMessage())
                + ")");
      }
    }
    return Finding.of(
        true,
        fault + "no connection could be made to " + String.join(", ", refusals),
        "Check the address, the network, and that the brokers are running");
  }
}
