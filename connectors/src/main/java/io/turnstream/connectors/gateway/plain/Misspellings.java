package io.turnstream.connectors.gateway.plain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.Json;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Points out the fields that one connection's messages should not have, each once. */
final class Misspellings {
  private static final int MAX_WARNINGS = 64;
  private static final int SHOWN_CHARS = 40;

  private final Set<String> given = new HashSet<>();
  private final Consumer<String> connection;

  Misspellings(Consumer<String> connection) {
    this.connection = connection;
  }

  void check(String type, ObjectNode fields, List<String> known) {
    for (Map.Entry<String, JsonNode> field : fields.properties()) {
      if (!known.contains(field.getKey()) && given.size() < MAX_WARNINGS) {
        String message = type + " has no field " + quote(field.getKey(), known);
        if (given.add(message)) {
          connection.accept(
              Json.object().put("type", "WARNING").put("message", message).toString());
        }
      }
    }
  }

  /** Quotes an unknown name, with the known one that is nearest if any is near. */
  static String quote(String name, Collection<String> known) {
    String shown = name.substring(0, Math.min(name.length(), SHOWN_CHARS));
    ToIntFunction<String> distance =
        other ->
            LevenshteinDistance.getDefaultInstance()
                .apply(shown.toLowerCase(Locale.ROOT), other.toLowerCase(Locale.ROOT));
    return "'"
        + shown
        + "'"
        + known.stream()
            .filter(other -> distance.applyAsInt(other) <= Math.min(3, other.length() / 2))
            .min(Comparator.comparingInt(distance))
            .map(nearest -> "; did you mean '" + nearest + "'?")
            .orElse("");
  }
}
