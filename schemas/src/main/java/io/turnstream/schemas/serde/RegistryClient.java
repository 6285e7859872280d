package io.turnstream.schemas.serde;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.turnstream.schemas.internal.RegistryConfig;
import java.net.URLEncoder;
import java.util.HashSet;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.kafka.common.errors.SerializationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The few calls that Confluent's framing needs of a schema registry. It caches nothing. */
final class RegistryClient {
  private static final Logger LOG = LoggerFactory.getLogger(RegistryClient.class);
  private static final int MOST_VERSIONS = 100;
  private static final int MOST_REFERENCES = 100;

  /** A process has many serdes of one configuration. */
  private static final Set<String> WARNED_OF = ConcurrentHashMap.newKeySet();

  private final RegistryHttp http;
  private final boolean registers;

  private RegistryClient(RegistryHttp http, boolean registers) {
    this.http = http;
    this.registers = registers;
  }

  /** Returns null if the configuration names no registry. */
  static @Nullable RegistryClient from(Map<String, ?> given) {
    RegistryConfig config = new RegistryConfig(given);
    for (String key : config.ignoredKeys()) {
      if (WARNED_OF.add(key)) {
        LOG.warn(
            "Turnstream's registry client ignores the Kafka setting {}. If you need it, use"
                + " Confluent's serde, which value.serde can name.",
            key);
      }
    }
    return config.urls().isEmpty()
        ? null
        : new RegistryClient(
            new RegistryHttp(config),
            !config.text("auto.register.schemas").equalsIgnoreCase("false"));
  }

  RegistryClient withoutRetries() {
    return new RegistryClient(http.withoutRetries(), registers);
  }

  /** Registers a schema if it may, and otherwise finds it among the subject's versions. */
  int idOf(String subject, Schema schema) {
    String body = JsonNodeFactory.instance.objectNode().put("schema", schema.toString()).toString();
    String path = path(subject) + (registers ? "/versions" : "");
    try {
      return http.call(path, body, reply -> reply.path("id").isInt()).path("id").asInt();
    } catch (SerializationException e) {
      if (isOutage(e)) {
        throw e;
      }
      return search(subject, schema).orElseThrow(() -> e);
    }
  }

  /** IDs are unique only within a context, and the subject tells the registry which is meant. */
  Schema schema(int id, String subject) {
    String path = "/schemas/ids/" + id + "?format=resolved";
    JsonNode found;
    try {
      found = fetch(path + "&subject=" + encode(subject));
    } catch (RegistryUnavailableException e) {
      throw e;
    } catch (SerializationException senderMayHaveAnotherSubject) {
      found = fetch(path);
    }
    return parse(found);
  }

  Schema schema(UUID guid) {
    return parse(fetch("/schemas/guids/" + guid + "?format=resolved"));
  }

  /** Returns whether a failure says nothing of the schema, nor of our right to it. */
  static boolean isOutage(SerializationException failure) {
    return failure instanceof RegistryUnavailableException away && !away.isForbidden();
  }

  /**
   * Some registries compare text, so that a file's layout or comments hide it from a look-up. Any
   * version of the same canonical form describes the same bytes.
   */
  private OptionalInt search(String subject, Schema schema) {
    String wanted = SchemaNormalization.toParsingForm(schema);
    JsonNode versions;
    try {
      versions = http.call(path(subject) + "/versions", null, JsonNode::isArray);
    } catch (SerializationException e) {
      if (isOutage(e)) {
        throw e;
      }
      return OptionalInt.empty();
    }
    for (int i = versions.size() - 1; i >= Math.max(0, versions.size() - MOST_VERSIONS); i--) {
      try {
        JsonNode version = fetch(path(subject, versions.get(i)) + "?format=resolved");
        if (version.path("id").isInt()
            && SchemaNormalization.toParsingForm(parse(version)).equals(wanted)) {
          return OptionalInt.of(version.path("id").asInt());
        }
      } catch (RegistryUnavailableException e) {
        throw e;
      } catch (SerializationException e) {
        // It has been deleted meanwhile, or is not Avro.
      }
    }
    return OptionalInt.empty();
  }

  private JsonNode fetch(String path) {
    return http.call(path, null, reply -> reply.path("schema").isTextual());
  }

  /** Confluent's registry puts a schema's references in place when asked. Others only list them. */
  private Schema parse(JsonNode registered) {
    try {
      return parse(registered, new Schema.Parser());
    } catch (SerializationException e) {
      if (registered.path("references").isEmpty()) {
        throw e;
      }
      return parseAfterReferences(registered, new Schema.Parser(), new HashSet<>());
    }
  }

  private Schema parseAfterReferences(JsonNode registered, Schema.Parser parser, Set<String> seen) {
    for (JsonNode reference : registered.path("references")) {
      String path = path(reference.path("subject").asText(), reference.path("version"));
      if (seen.add(path)) {
        if (seen.size() > MOST_REFERENCES) {
          throw new SerializationException(
              "the registered schema has over " + MOST_REFERENCES + " references");
        }
        parseAfterReferences(fetch(path), parser, seen);
      }
    }
    return parse(registered, parser);
  }

  private static Schema parse(JsonNode registered, Schema.Parser parser) {
    String type = registered.path("schemaType").asText("AVRO");
    if (!type.equals("AVRO")) {
      throw new SerializationException("the registered schema is %.20s, not Avro".formatted(type));
    }
    try {
      return parser.parse(registered.path("schema").asText());
    } catch (RuntimeException e) {
      throw new SerializationException(
          "the registered schema is not valid Avro: %.300s".formatted(e.getMessage()), e);
    }
  }

  private static String path(String subject) {
    return "/subjects/" + encode(subject);
  }

  private static String path(String subject, JsonNode version) {
    return path(subject) + "/versions/" + encode(version.asText());
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }
}
