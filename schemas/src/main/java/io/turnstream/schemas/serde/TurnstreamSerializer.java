package io.turnstream.schemas.serde;

import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.internal.KnownSchemas;
import io.turnstream.schemas.internal.SchemaVersion;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/**
 * Writes any Turnstream record: in Confluent's framing when {@code schema.registry.url} is
 * configured, and otherwise in Avro's single-object encoding.
 */
public final class TurnstreamSerializer<T extends SpecificRecord> implements Serializer<T> {
  private record Registered(SchemaVersion version, byte[] header) {}

  private final Map<String, Registered> byTopic = new ConcurrentHashMap<>();
  private @Nullable RegistryClient registry;

  @Override
  public void configure(Map<String, ?> config, boolean isKey) {
    registry = RegistryClient.from(config);
  }

  @Override
  public byte @Nullable [] serialize(String topic, @Nullable T record) {
    if (record == null) {
      return null;
    }
    RegistryClient client = registry;
    if (client == null) {
      return SingleObject.encode(record);
    }
    Registered registered = registered(client, topic, Topic.of(record));
    if (!registered.version().carries(record)) {
      throw new SerializationException(
          "this record needs the present schema of " + topic + "-value; register it");
    }
    return registered.version().write(registered.header(), record);
  }

  /** Asks the registry, if there is one, about a topic's schema now and not at the first record. */
  public void prepare(String topicName, Topic topic) {
    if (registry != null) {
      registered(registry, topicName, topic);
    }
  }

  private Registered registered(RegistryClient client, String topicName, Topic topic) {
    return byTopic.computeIfAbsent(
        topicName + "/" + topic, unused -> newestIn(client, topicName + "-value", topic));
  }

  /**
   * Where an administrator registers the schemas, an upgrade may find only an earlier release's.
   */
  private static Registered newestIn(RegistryClient client, String subject, Topic topic) {
    List<SchemaVersion> versions = KnownSchemas.versions(topic);
    List<SerializationException> refusals = new ArrayList<>();
    for (int i = versions.size() - 1; i >= 0; i--) {
      SchemaVersion version = versions.get(i);
      try {
        int id = client.idOf(subject, version.schema());
        return new Registered(version, ByteBuffer.allocate(5).put((byte) 0).putInt(id).array());
      } catch (SerializationException e) {
        if (RegistryClient.isOutage(e)) {
          throw e;
        }
        refusals.add(e);
      }
    }
    SerializationException first = refusals.get(0);
    throw first instanceof RegistryUnavailableException
        ? first
        : new SerializationException(
            "%s; the subject %s must hold the schema in %s.avsc"
                .formatted(first.getMessage(), subject, topic.under("")));
  }
}
