package io.turnstream.topology.client;

import io.turnstream.engine.settings.SettingException;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.serde.RegistryUnavailableException;
import io.turnstream.schemas.serde.TurnstreamDeserializer;
import io.turnstream.schemas.serde.TurnstreamSerializer;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns a deployment's records into bytes and back, in the framing that its settings choose. */
public final class RecordCodec {
  private static final Logger LOG = LoggerFactory.getLogger(RecordCodec.class);
  private static final Duration PATIENCE = Duration.ofSeconds(15);

  private final Map<Topic, String> names = new EnumMap<>(Topic.class);
  private final Serde<SpecificRecord> serde;
  private final @Nullable SchemaLookups lookups;

  public RecordCodec(Deployment deployment) {
    Settings settings = deployment.settings();
    for (Topic topic : Topic.values()) {
      names.put(topic, deployment.topic(topic));
    }
    Map<String, Object> config = new HashMap<>();
    config.put("schema.registry.url", settings.get(TopologySettings.REGISTRY_URL));
    config.put("auto.register.schemas", settings.get(TopologySettings.AUTO_REGISTER));
    config.put("basic.auth.user.info", settings.get(TopologySettings.REGISTRY_USER));
    config.put("bearer.auth.token", settings.get(TopologySettings.REGISTRY_TOKEN));
    config.put("specific.avro.reader", true);
    config.values().removeIf(""::equals);
    config.putAll(deployment.kafka());
    serde = serde(settings.get(TopologySettings.VALUE_SERDE));
    serde.configure(config, false);
    boolean asks =
        config.containsKey("schema.registry.url")
            || !settings.get(TopologySettings.VALUE_SERDE).isEmpty();
    lookups = asks ? new SchemaLookups(serde.deserializer()) : null;
  }

  /** Fails at start-up, and not in a call, if the registry is away or refuses a schema. */
  public void checkRegistry() {
    if (serde.serializer() instanceof TurnstreamSerializer<?>) {
      names.keySet().forEach(this::prepare);
      // Calls that are taken over during an outage will need the schema that our gateways write.
      try {
        Headers headers = new RecordHeaders();
        readNow(name(Topic.CALL_INPUT), headers, write(CallInputs.advance(0), headers));
      } catch (SchemaPendingException e) {
        // It has now been asked for.
      }
    }
  }

  /** Finds or registers a topic's schema now, unless the serde is the user's own. */
  public void prepare(Topic topic) {
    if (serde.serializer() instanceof TurnstreamSerializer<?> ours) {
      ours.prepare(name(topic), topic);
    }
  }

  public String name(Topic topic) {
    return Objects.requireNonNull(names.get(topic));
  }

  public byte[] write(SpecificRecord record, Headers headers) {
    return patiently(() -> serde.serializer().serialize(name(Topic.of(record)), headers, record));
  }

  /** Reads without waiting for the registry, which is asked on another thread. */
  public SpecificRecord readNow(String topicName, Headers headers, byte[] value)
      throws SchemaPendingException {
    if (lookups != null) {
      lookups.require(topicName, headers, value);
    }
    return serde.deserializer().deserialize(topicName, headers, value);
  }

  /** Waits for the registry for 15 s or more, so it is not for a thread that serves live calls. */
  public SpecificRecord read(String topicName, Headers headers, byte[] value) {
    return patiently(() -> serde.deserializer().deserialize(topicName, headers, value));
  }

  /** A registry that is away says nothing against the record, so the record waits for it. */
  private static <T> T patiently(Supplier<T> attempt) {
    long beganNanos = System.nanoTime();
    for (int backoffMs = 250; ; backoffMs *= 2) {
      try {
        return attempt.get();
      } catch (RegistryUnavailableException e) {
        if (System.nanoTime() - beganNanos > PATIENCE.toNanos()) {
          throw e;
        }
        LOG.warn("{}; trying again in {} ms", e.getMessage(), backoffMs);
        try {
          Thread.sleep(backoffMs);
        } catch (InterruptedException interrupted) {
          throw new InterruptException(interrupted);
        }
      }
    }
  }

  @SuppressWarnings("unchecked") // The setting asks for a serde of Avro records.
  private static Serde<SpecificRecord> serde(String className) {
    if (className.isEmpty()) {
      return Serdes.serdeFrom(new TurnstreamSerializer<>(), new TurnstreamDeserializer<>());
    }
    try {
      return Class.forName(className).asSubclass(Serde.class).getConstructor().newInstance();
    } catch (ReflectiveOperationException | ClassCastException e) {
      throw new SettingException("value.serde: " + className + " is not a Serde on the class path");
    }
  }
}
