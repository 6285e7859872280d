package io.turnstream.schemas.serde;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsParameters;
import com.sun.net.httpserver.HttpsServer;
import io.turnstream.schemas.TestRegistry;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.apache.kafka.common.config.ConfigException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The registry wants a client certificate. One self-signed certificate serves both sides. */
class RegistryTlsTest {
  private static final String SSL = "schema.registry.ssl.";
  private static final String PASSWORD = "changeit";

  @TempDir static Path folder;
  @AutoClose private static TestRegistry registry;
  private static Path file;
  private static KeyStore store;

  @BeforeAll
  static void start() throws Exception {
    file = folder.resolve("both.p12");
    List<String> keytool = new ArrayList<>();
    keytool.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    keytool.addAll(List.of("-genkeypair", "-alias", "a", "-keyalg", "EC", "-dname", "CN=test"));
    keytool.addAll(List.of("-ext", "san=ip:127.0.0.1", "-storepass", PASSWORD));
    keytool.addAll(List.of("-keystore", file.toString()));
    assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
    store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());

    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, PASSWORD.toCharArray());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    HttpsServer server = HttpsServer.create();
    server.setHttpsConfigurator(
        new HttpsConfigurator(context) {
          @Override
          public void configure(HttpsParameters connection) {
            SSLParameters parameters = context.getDefaultSSLParameters();
            parameters.setNeedClientAuth(true);
            connection.setSSLParameters(parameters);
          }
        });
    registry = new TestRegistry(server);
  }

  @Test
  void storesOpenTheRegistry() {
    Clients clients = withStore(withStore(Clients.of(registry.url()), "trust"), "key");
    assertThat(clients.read(clients.write())).isEqualTo(Clients.RECORD);
  }

  @Test
  void soDoPemFiles() throws Exception {
    String certificate = pem("CERTIFICATE", store.getCertificate("a").getEncoded());
    Clients clients =
        Clients.of(registry.url())
            .with(SSL + "truststore.type", "PEM")
            .with(SSL + "truststore.location", Files.writeString(folder.resolve("ca"), certificate))
            .with(SSL + "keystore.type", "PEM")
            .with(SSL + "keystore.certificate.chain", certificate)
            .with(
                SSL + "keystore.key",
                pem("PRIVATE KEY", store.getKey("a", PASSWORD.toCharArray()).getEncoded()));
    assertThat(clients.read(clients.write())).isEqualTo(Clients.RECORD);
  }

  @Test
  void eachMissingStoreIsNamed() {
    Clients clients = Clients.of(registry.url()).with("max.retries", 0);
    assertThatThrownBy(withStore(clients, "key")::write)
        .hasMessageContaining(SSL + "truststore.location");
    assertThatThrownBy(withStore(clients, "trust")::write)
        .hasMessageContaining(SSL + "keystore.location");
  }

  @Test
  void theHostIsAlwaysChecked() {
    Clients clients =
        Clients.of(registry.url().replace("127.0.0.1", "localhost"))
            .with(SSL + "endpoint.identification.algorithm", "");
    assertThatThrownBy(withStore(withStore(clients, "trust"), "key")::write)
        .hasMessageContaining("must name that host");
  }

  @Test
  void aStoreThatDoesNotOpenIsNamed() {
    Clients clients = withStore(Clients.of(registry.url()), "trust");
    assertThatThrownBy(clients.with(SSL + "truststore.password", "hunter2")::write)
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining("both.p12")
        .hasMessageNotContaining("hunter2");
  }

  private static Clients withStore(Clients clients, String kind) {
    return clients
        .with(SSL + kind + "store.location", file)
        .with(SSL + kind + "store.password", PASSWORD);
  }

  private static String pem(String kind, byte[] bytes) {
    return "-----BEGIN %s-----\n%s\n-----END %s-----\n"
        .formatted(kind, Base64.getMimeEncoder().encodeToString(bytes), kind);
  }
}
