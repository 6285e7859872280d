package io.turnstream.app.live.history;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.events.DialogueState;
import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a deployment's topics say of its calls. Every gateway gives the same answers. */
public final class CallHistory {
  private static final Duration TIME_LIMIT = Duration.ofSeconds(15);
  private static final int LISTED_CALLS = 100;
  private static final int LISTED_FROM_SIGNALS = 20_000;
  private static final Logger LOG = LoggerFactory.getLogger(CallHistory.class);

  private final Deployment deployment;
  private final RecordCodec codec;

  public CallHistory(Deployment deployment) {
    this.deployment = deployment;
    this.codec = new RecordCodec(deployment);
  }

  /** Tells a hub, from another thread, of the calls that began before it and are still open. */
  public void recallOpenCalls(EventHub hub, long longestCallMs) {
    Consumer<Map<String, DialogueState>> result = hub.beginRecall();
    Runnable recall =
        () -> {
          Map<String, DialogueState> states = Map.of();
          try (TopicScan scan = scan()) {
            states = OpenCalls.read(scan, System.currentTimeMillis() - longestCallMs);
          } catch (KafkaException e) {
            LOG.warn(
                "Bots will not be told what preceded this gateway's start: {}", e.getMessage());
          } finally {
            result.accept(states);
          }
        };
    Thread thread = new Thread(recall, "turnstream-gateway-recall");
    thread.setDaemon(true);
    thread.start();
  }

  /** Returns the last start or end of each of the latest calls, the newest first. */
  ObjectNode recent() {
    Map<String, TopicScan.Found> latest = new HashMap<>();
    ObjectNode list = Json.object();
    try (TopicScan scan = scan()) {
      List<TopicScan.Range> all = scan.whole(Topic.CALL_SIGNALS);
      scan.read(
          all.stream().map(range -> range.last(LISTED_FROM_SIGNALS / all.size() + 1)).toList(),
          callId -> true,
          found -> {
            if (found.event().is(SignalType.CALL_STARTED)
                || found.event().is(SignalType.CALL_ENDED)) {
              latest.put(found.event().callId(), found);
            }
          });
      list.put("complete", scan.complete());
    }
    ArrayNode calls = list.putArray("calls");
    latest.values().stream()
        .sorted(Comparator.comparingLong(TopicScan.Found::epochMs).reversed())
        .limit(LISTED_CALLS)
        .forEach(
            found -> calls.add(Json.parse(found.event().json()).put("epochMs", found.epochMs())));
    return list;
  }

  Optional<ObjectNode> call(String callId) {
    try (TopicScan scan = scan()) {
      Optional<ObjectNode> call = PastCall.read(scan, callId);
      if (call.isEmpty() && !scan.complete()) {
        throw new KafkaException("the call was not found within " + TIME_LIMIT.toSeconds() + " s");
      }
      return call;
    }
  }

  private TopicScan scan() {
    return new TopicScan(deployment, codec, TIME_LIMIT);
  }
}
