package io.turnstream.schemas.internal;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.turnstream.schemas.Topic;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.specific.SpecificRecord;

/** Finds the schema behind a single-object fingerprint, where there is no registry to ask. */
public final class KnownSchemas {
  private static final int SPARE_SYMBOLS = 64;
  private static final Map<Topic, Known> KNOWN = new EnumMap<>(Topic.class);

  /** The releases whose schemas are kept in schemas/avsc, oldest first. */
  private static final List<String> RELEASES = List.of("0.1.0", "0.2.0");

  private record Known(List<SchemaVersion> versions, AvroBinary later) {}

  static {
    for (Topic topic : Topic.values()) {
      Map<Long, SchemaVersion> versions = new LinkedHashMap<>();
      Stream.concat(
              RELEASES.stream().map(release -> released(release, topic)), Stream.of(topic.schema()))
          .map(schema -> new SchemaVersion(topic, schema))
          .forEach(version -> versions.put(version.fingerprint(), version));
      KNOWN.put(
          topic,
          new Known(
              List.copyOf(versions.values()),
              new AvroBinary(topic, withSpareSymbols(topic.schema()))));
    }
  }

  private KnownSchemas() {}

  /** Returns every schema that a topic has had, oldest first. */
  public static List<SchemaVersion> versions(Topic topic) {
    return known(topic).versions();
  }

  /** Released readers match the fingerprint, so a record takes a newer schema only if it must. */
  public static SchemaVersion oldestFor(SpecificRecord record) {
    for (SchemaVersion version : versions(Topic.of(record))) {
      if (version.carries(record)) {
        return version;
      }
    }
    throw new IllegalStateException("the present schema carries every record");
  }

  /**
   * An output with an unknown fingerprint is from a later release. Releases only append top-level
   * fields and enum symbols, so its beginning still reads. Input is held to a known schema, because
   * anyone may have written it.
   */
  public static AvroBinary reader(Topic topic, long fingerprint) {
    for (SchemaVersion version : versions(topic)) {
      if (version.fingerprint() == fingerprint) {
        return version.reader();
      }
    }
    boolean ofAnotherTopic =
        KNOWN.values().stream()
            .flatMap(known -> known.versions().stream())
            .anyMatch(version -> version.fingerprint() == fingerprint);
    if (topic == Topic.CALL_INPUT || ofAnotherTopic) {
      throw new IllegalArgumentException(
          "schema fingerprint %016x is not that of %s (%016x)"
              .formatted(
                  fingerprint,
                  topic.schema().getName(),
                  SchemaNormalization.parsingFingerprint64(topic.schema())));
    }
    return known(topic).later();
  }

  private static Schema released(String release, Topic topic) {
    try (InputStream file =
        KnownSchemas.class.getResourceAsStream(
            "/avsc/" + release + "/" + topic.under("") + ".avsc")) {
      return new Schema.Parser().parse(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Known known(Topic topic) {
    return Objects.requireNonNull(KNOWN.get(topic));
  }

  /** Avro resolves the spare symbols, and so any that a later release adds, to the default. */
  private static Schema withSpareSymbols(Schema schema) {
    try {
      JsonNode tree = new ObjectMapper().readTree(schema.toString());
      for (JsonNode symbols : tree.findValues("symbols")) {
        for (int i = 0; i < SPARE_SYMBOLS; i++) {
          ((ArrayNode) symbols).add("LATER_" + i);
        }
      }
      return new Schema.Parser().parse(tree.toString());
    } catch (JsonProcessingException e) {
      throw new IllegalStateException(e);
    }
  }
}
