package io.turnstream.schemas.serde;

import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpTimeoutException;
import java.security.cert.CertificateException;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.security.ssl.DefaultSslEngineFactory;
import org.jspecify.annotations.Nullable;

/** TLS to a registry. Kafka reads the stores, so they take every form that a broker's may. */
final class RegistryTls {
  private RegistryTls() {}

  static void configure(HttpClient.Builder client, Map<String, Object> settings) {
    if (settings.isEmpty()) {
      return;
    }
    try (DefaultSslEngineFactory stores = new DefaultSslEngineFactory()) {
      stores.configure(settings);
      client.sslContext(stores.sslContext());
      client.sslParameters(stores.createClientSslEngine("", 0, "https").getSSLParameters());
    } catch (KafkaException | IllegalArgumentException e) {
      Throwable root = e;
      while (root.getCause() != null) {
        root = root.getCause();
      }
      throw new ConfigException(
          "the schema.registry.ssl. settings cannot be used: "
              + e.getMessage()
              + (root == e ? "" : " (" + root + ")"));
    }
  }

  /** Returns whether we refused the server's certificate, which trying again will not change. */
  static boolean distrusted(@Nullable Throwable failure) {
    return failure != null
        && (failure instanceof CertificateException || distrusted(failure.getCause()));
  }

  static String advice(URI address, Throwable failure) {
    if (distrusted(failure)) {
      return "; its certificate must name that host, and schema.registry.ssl.truststore.location"
          + " must hold its authority";
    }
    // Under TLS 1.3, a server that wants a certificate may just close the connection.
    boolean connected =
        !(failure instanceof ConnectException || failure instanceof HttpTimeoutException);
    return connected && address.getScheme().equals("https")
        ? "; if it wants a client certificate, set schema.registry.ssl.keystore.location"
        : "";
  }
}
