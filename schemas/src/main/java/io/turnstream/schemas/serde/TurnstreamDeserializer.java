package io.turnstream.schemas.serde;

import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.internal.AvroBinary;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads any Turnstream topic, in either framing. The topic's name tells the record's class.
 * Confluent's framing needs {@code schema.registry.url}.
 */
public final class TurnstreamDeserializer<T extends SpecificRecord> implements Deserializer<T> {
  private static final String GUID_HEADER = "__value_schema_id";

  private record Written(String topicName, Object schemaId) {}

  private final Map<String, Topic> topics = new ConcurrentHashMap<>();
  private final Map<Written, AvroBinary> readers = new ConcurrentHashMap<>();
  private @Nullable RegistryClient registry;
  private boolean configured;

  @Override
  public void configure(Map<String, ?> config, boolean isKey) {
    registry = RegistryClient.from(config);
    configured = true;
  }

  @Override
  public @Nullable T deserialize(String topic, byte @Nullable [] bytes) {
    return deserialize(topic, null, bytes);
  }

  @Override
  @SuppressWarnings("unchecked") // Kafka's callers name the type, as with every Avro deserializer.
  public @Nullable T deserialize(String topic, @Nullable Headers headers, byte @Nullable [] bytes) {
    if (bytes == null) {
      return null;
    }
    try {
      Topic read = topics.computeIfAbsent(topic, TurnstreamDeserializer::recognise);
      Object schemaId = schemaId(headers, bytes);
      return (T)
          (schemaId == null
              ? SingleObject.decode(read, bytes)
              : reader(new Written(topic, schemaId), true)
                  .read(bytes, schemaId instanceof UUID ? 0 : 5));
    } catch (IllegalArgumentException e) {
      throw new SerializationException(e.getMessage(), e);
    }
  }

  /**
   * Fetches the schema that a value names, if it names one, so that reading any value of that
   * schema needs the registry no more. It asks once, and leaves trying again to the caller. Another
   * thread may be reading meanwhile.
   */
  public void prepare(String topic, @Nullable Headers headers, byte[] bytes) {
    Object schemaId = schemaId(headers, bytes);
    if (schemaId != null) {
      reader(new Written(topic, schemaId), false);
    }
  }

  /** Returns a GUID, an ID, or null for the single-object encoding. */
  private static @Nullable Object schemaId(@Nullable Headers headers, byte[] bytes) {
    Header guid = headers == null ? null : headers.lastHeader(GUID_HEADER);
    if (guid != null && guid.value() != null && guid.value().length == 17) {
      ByteBuffer bits = ByteBuffer.wrap(guid.value());
      return new UUID(bits.getLong(1), bits.getLong(9));
    }
    if (SingleObject.frames(bytes)) {
      return null;
    }
    if (bytes.length < 5 || bytes[0] != 0) {
      throw new SerializationException(
          "the value is in neither Avro's single-object encoding nor Confluent's framing");
    }
    return ByteBuffer.wrap(bytes).getInt(1);
  }

  private AvroBinary reader(Written written, boolean retrying) {
    // Not computeIfAbsent, which would hold up readers of other schemas during the request.
    AvroBinary reader = readers.get(written);
    if (reader == null) {
      Topic topic = recognise(written.topicName());
      RegistryClient client = retrying ? registry() : registry().withoutRetries();
      Schema schema =
          written.schemaId() instanceof UUID guid
              ? client.schema(guid)
              : client.schema((Integer) written.schemaId(), written.topicName() + "-value");
      reader = new AvroBinary(topic, schema);
      readers.put(written, reader);
    }
    return reader;
  }

  private RegistryClient registry() {
    RegistryClient client = registry;
    if (client == null) {
      throw new SerializationException(
          "the value is in Confluent's framing, but "
              + (configured
                  ? "schema.registry.url is not set"
                  : "this deserializer was never given schema.registry.url: Kafka configures only"
                      + " those that it makes itself, so name the class in value.deserializer, or"
                      + " call configure"));
    }
    return client;
  }

  private static Topic recognise(String name) {
    return Topic.named(name)
        .orElseThrow(() -> new SerializationException(name + " is not a Turnstream topic"));
  }
}
