package io.turnstream.app.offline.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.settings.SettingException;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/**
 * The topics in which a named run's events stay. The pipeline itself works on topics that are
 * deleted afterwards, so no copy of the audio is left, and a resumed run meets no half-played call.
 */
public final class RunTopics implements AutoCloseable {
  private final RecordCodec wire;
  private final KafkaProducer<byte[], byte[]> producer;
  private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();

  /** Creates the topics. Only a run that is being resumed may find them there already. */
  public RunTopics(Deployment live, String runName, boolean resuming) {
    Deployment own = under(live, runName);
    if (!resuming && exists(own)) {
      throw new SettingException(
          "--run: the cluster has topics of a run named %s already; choose another name, or delete %s*"
              .formatted(runName, prefix(live, runName)));
    }
    Topics.createMissing(own);
    wire = new RecordCodec(own);
    producer =
        new KafkaProducer<>(
            own.producerConfig(), new ByteArraySerializer(), new ByteArraySerializer());
  }

  public static String prefix(Deployment live, String runName) {
    return live.settings().get(TopologySettings.TOPIC_PREFIX) + "run-" + runName + ".";
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback keeps any failure for flush.
  public void write(String callId, long sequence, SpecificRecord output) {
    Headers headers = new RecordHeaders();
    headers.add(Topic.SEQUENCE_HEADER, Long.toString(sequence).getBytes(UTF_8));
    byte[] value = wire.write(output, headers);
    producer.send(
        new ProducerRecord<>(
            wire.name(Topic.of(output)), null, callId.getBytes(UTF_8), value, headers),
        (metadata, cause) -> failure.compareAndSet(null, cause));
  }

  /** Returns once the broker has all that was written. */
  public void flush() {
    producer.flush();
    if (failure.get() != null) {
      throw new KafkaException("cannot write to the run's topics", failure.get());
    }
  }

  private static Deployment under(Deployment live, String runName) {
    Map<String, String> moved = Map.of(TopologySettings.TOPIC_PREFIX.key(), prefix(live, runName));
    Deployment own = new Deployment(live.settings().with(moved), live.kafka());
    // No administrator can have registered the subjects of a name that was chosen just now.
    boolean registers =
        live.settings().get(TopologySettings.AUTO_REGISTER)
            && !"false".equals(live.kafka().get("auto.register.schemas"));
    return registers ? own : own.withoutRegistry();
  }

  private static boolean exists(Deployment own) {
    try (Admin admin = Admin.create(own.adminConfig())) {
      return admin.listTopics().names().get().contains(own.topic(Topic.TURN_EVENTS));
    } catch (ExecutionException e) {
      throw new KafkaException("cannot list the topics", e.getCause());
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }

  @Override
  public void close() {
    producer.close(Duration.ofSeconds(10));
  }
}
