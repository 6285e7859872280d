package io.turnstream.schemas.internal;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.types.Password;
import org.jspecify.annotations.Nullable;

/**
 * The registry's part of a Kafka client's configuration, under the keys of Confluent's Java client.
 * As there, a key may begin with {@code schema.registry.}, and those of TLS must. No error quotes a
 * value, since many are secrets.
 */
public final class RegistryConfig {
  private static final String PREFIX = "schema.registry.";
  private static final ConfigDef TLS = new ConfigDef().withClientSslSupport();

  private static final Set<String> HONOURED =
      Set.of(
          "url",
          "auto.register.schemas",
          "basic.auth.user.info",
          "bearer.auth.token",
          "bearer.auth.logical.cluster",
          "bearer.auth.identity.pool.id",
          "bearer.auth.issuer.endpoint.url",
          "bearer.auth.client.id",
          "bearer.auth.client.secret",
          "bearer.auth.scope",
          "http.connect.timeout.ms",
          "http.read.timeout.ms",
          "max.retries",
          "retries.wait.ms",
          "retries.max.wait.ms",
          "proxy.host",
          "proxy.port");

  /** Keys that change nothing here, with the values that ask for what happens anyway. */
  private static final Map<String, String> AS_IT_IS =
      Map.of(
          "basic.auth.credentials.source", "USER_INFO",
          "bearer.auth.credentials.source", "STATIC_TOKEN|OAUTHBEARER",
          "ssl.endpoint.identification.algorithm", "https",
          "ssl.engine.factory.class", "",
          "value.subject.name.strategy", ".*\\.TopicNameStrategy",
          "use.latest.version", "false",
          "normalize.schemas", "false",
          "use.schema.id", "-1");

  /** Bare keys that can only be meant for a registry's client. */
  private static final Pattern CONFLUENTS =
      Pattern.compile(
          "(basic\\.auth|bearer\\.auth|use\\.latest|use\\.schema)\\..*"
              + "|(value\\.subject|context)\\.name\\.strategy|normalize\\.schemas");

  private final Map<String, ?> config;

  public RegistryConfig(Map<String, ?> config) {
    this.config = new HashMap<>(config);
  }

  /** Returns the registry's addresses, without a final slash; none if there is no registry. */
  public List<String> urls() {
    String urls = stripped(config.get(PREFIX + "url"));
    return Arrays.stream(urls.split(",", -1))
        .map(url -> url.strip().replaceAll("/+$", ""))
        .filter(url -> !url.isEmpty())
        .map(url -> checkedUrl(PREFIX + "url", url))
        .toList();
  }

  /** Returns a key's value, or an empty text. */
  public String text(String key) {
    return stripped(config.get(config.containsKey(PREFIX + key) ? PREFIX + key : key));
  }

  /** Returns an address, or an empty text. */
  public String url(String key) {
    return text(key).isEmpty() ? "" : checkedUrl(key, text(key));
  }

  /** Returns a value that is fit for an HTTP header, or an empty text. */
  public String header(String key) {
    if (!text(key).matches("[ -~]*")) {
      throw new ConfigException(key + " may hold only printable ASCII");
    }
    return text(key);
  }

  public int whole(String key, int usual, int least, int most) {
    String text = text(key);
    if (text.isEmpty()) {
      return usual;
    }
    long value = text.matches("\\d{1,10}") ? Long.parseLong(text) : -1;
    if (value < least || value > most) {
      throw new ConfigException(key + " must be a whole number from " + least + " to " + most);
    }
    return (int) value;
  }

  /** Returns the TLS settings as Kafka's own classes take them; none if the user gave none. */
  public Map<String, Object> tls() {
    Map<String, Object> given = new HashMap<>();
    for (String key : TLS.names()) {
      if (!AS_IT_IS.containsKey(key) && !stripped(config.get(PREFIX + key)).isEmpty()) {
        given.put(key, config.get(PREFIX + key));
      }
    }
    return given.isEmpty() ? given : TLS.parse(given);
  }

  /** Returns the keys that ask the registry's client for something that ours does not do. */
  public List<String> ignoredKeys() {
    return config.keySet().stream().filter(this::isIgnored).sorted().toList();
  }

  private boolean isIgnored(String given) {
    boolean prefixed = given.startsWith(PREFIX);
    String key = prefixed ? given.substring(PREFIX.length()) : given;
    if (!prefixed && !CONFLUENTS.matcher(key).matches()) {
      return false;
    }
    String usual = AS_IT_IS.get(key);
    if (usual != null) {
      return !stripped(config.get(given)).matches("(?i)" + usual);
    }
    return !HONOURED.contains(key) && !TLS.names().contains(key);
  }

  private static String checkedUrl(String key, String url) {
    try {
      URI parsed = new URI(url);
      if (url.toLowerCase(Locale.ROOT).matches("https?://[^@]+") && parsed.getHost() != null) {
        return url;
      }
    } catch (URISyntaxException e) {
      // Its message would quote a password.
    }
    throw new ConfigException(
        key + " must be http(s)://host[:port], with any credentials set apart");
  }

  private static String stripped(@Nullable Object value) {
    if (value instanceof Password secret) {
      return secret.value().strip();
    }
    return value == null ? "" : value.toString().strip();
  }
}
