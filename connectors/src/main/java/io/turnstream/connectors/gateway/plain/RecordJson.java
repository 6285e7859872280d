package io.turnstream.connectors.gateway.plain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.IndexedRecord;
import org.apache.avro.specific.SpecificData;

/** Reads the plain protocol's messages, whose fields are those of the Avro records. */
final class RecordJson {
  private static final Set<String> TYPES =
      Set.of("transcript", "activity", "control", "keypress", "voice");

  private RecordJson() {}

  /** Takes the type out of a message, and returns it in lower case. */
  static String takeType(ObjectNode message) {
    JsonNode type = message.remove("type");
    if (type == null || !type.isTextual()) {
      throw Refusal.invalid("a message needs a type");
    }
    return type.asText().toLowerCase(Locale.ROOT);
  }

  static CallInput input(String type, ObjectNode fields) {
    if (!TYPES.contains(type)) {
      throw Refusal.invalid(
          "this connection has no message of type " + Misspellings.quote(type, TYPES));
    }
    ObjectNode wrapped = Json.object();
    JsonNode atMs = fields.remove("atMs");
    if (atMs != null) {
      wrapped.set("atMs", atMs);
    }
    if ((type.equals("transcript") || type.equals("voice")) && !fields.has("party")) {
      fields.put("party", "CALLER");
    }
    return (CallInput) record(CallInput.getClassSchema(), wrapped.set(type, fields));
  }

  static CallEnd end(ObjectNode fields, Outcome otherwise) {
    if (!fields.has("outcome")) {
      fields.put("outcome", otherwise.name());
    }
    return (CallEnd) record(CallEnd.getClassSchema(), fields);
  }

  static String refusal(String reason) {
    return Json.object().put("type", "REFUSED").put("message", reason).toString();
  }

  private static Object record(Schema schema, JsonNode json) {
    for (Map.Entry<String, JsonNode> member : json.properties()) {
      if (schema.getField(member.getKey()) == null) {
        List<String> known = schema.getFields().stream().map(Schema.Field::name).toList();
        throw Refusal.invalid(
            schema.getName() + " has no field " + Misspellings.quote(member.getKey(), known));
      }
    }
    SpecificData data = SpecificData.get();
    IndexedRecord record = (IndexedRecord) data.newRecord(null, schema);
    for (Schema.Field field : schema.getFields()) {
      if (json.hasNonNull(field.name())) {
        record.put(field.pos(), value(field.name(), field.schema(), json.get(field.name())));
      } else if (field.hasDefaultValue()) {
        record.put(field.pos(), data.deepCopy(field.schema(), data.getDefaultValue(field)));
      } else {
        throw Refusal.invalid(schema.getName() + " needs " + field.name());
      }
    }
    return record;
  }

  private static Object value(String name, Schema schema, JsonNode json) {
    Object value =
        switch (schema.getType()) {
          case UNION -> value(name, schema.getTypes().get(1), json);
          case RECORD -> json.isObject() ? record(schema, json) : null;
          case STRING -> json.textValue();
          case BOOLEAN -> json.isBoolean() ? json.booleanValue() : null;
          case INT -> json.isInt() ? json.intValue() : null;
          case LONG -> json.isNumber() ? Math.round(json.doubleValue()) : null;
          case ENUM -> symbol(name, schema, json.asText().toUpperCase(Locale.ROOT));
          case MAP ->
              json.isObject() && Json.members(json).size() == json.size()
                  ? Json.members(json)
                  : null;
          case ARRAY -> json.isArray() ? items(name, schema.getElementType(), json) : null;
          default -> null;
        };
    if (value == null) {
      throw Refusal.invalid(name + " must be of type " + schema.getType().getName());
    }
    return value;
  }

  private static List<Object> items(String name, Schema schema, JsonNode array) {
    List<Object> items = new ArrayList<>();
    array.forEach(item -> items.add(value(name, schema, item)));
    return items;
  }

  private static Object symbol(String name, Schema schema, String given) {
    List<String> known =
        schema.getEnumSymbols().stream().filter(s -> !s.equals("UNKNOWN")).toList();
    if (!known.contains(given)) {
      throw Refusal.invalid(name + " must be one of " + String.join(", ", known));
    }
    return SpecificData.get().createEnum(given, schema);
  }
}
