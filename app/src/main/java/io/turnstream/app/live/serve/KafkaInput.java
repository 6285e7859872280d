package io.turnstream.app.live.serve;

import io.turnstream.connectors.gateway.input.InputSink;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.InputWriter;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.stray.CallPartitioner;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The gateway's way into {@code call-input}. */
final class KafkaInput implements InputSink, AutoCloseable {
  private final InputWriter writer;
  private final int gatherMs;

  KafkaInput(Deployment deployment) {
    // The gateway's own buffer decides when to give up on Kafka, so the producer never does.
    Map<String, String> kafka = new HashMap<>(deployment.kafka());
    kafka.putIfAbsent("delivery.timeout.ms", Integer.toString(Integer.MAX_VALUE));
    kafka.putIfAbsent("max.block.ms", Integer.toString(Integer.MAX_VALUE));
    // Long enough for the records that the buffer has gathered to go in one request.
    kafka.putIfAbsent("linger.ms", "2");
    gatherMs = deployment.settings().get(TopologySettings.BATCH_MS);
    kafka.putIfAbsent("partitioner.class", CallPartitioner.class.getName());
    writer = new InputWriter(new Deployment(deployment.settings(), kafka));
  }

  @Override
  public void check(String callId, CallInput input) {
    try {
      InputCheck.checkCallId(callId);
      InputCheck.check(input);
    } catch (Rejection e) {
      throw Refusal.invalid(String.valueOf(e.getMessage()));
    }
  }

  @Override
  public int gatherMs() {
    return gatherMs;
  }

  @Override
  public CompletableFuture<Void> write(String callId, CallInput input) {
    return writer.write(callId, input);
  }

  @Override
  public void close() {
    writer.close();
  }
}
