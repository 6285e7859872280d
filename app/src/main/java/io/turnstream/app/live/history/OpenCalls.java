package io.turnstream.app.live.history;

import io.turnstream.connectors.gateway.events.DialogueState;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.Topic;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.KafkaException;

/** Finds the calls that were under way when a gateway started, and where each of them stands. */
final class OpenCalls {
  /** The most records that are read of each topic, so that a busy deployment starts in seconds. */
  private static final int MAX_RECORDS = 500_000;

  /** How far the clocks of two instances that have had one call may differ. */
  private static final int SLACK_MS = 5_000;

  private final Map<String, DialogueState> states = new HashMap<>();
  private final Map<String, Long> startedAtEpochMs = new HashMap<>();

  private OpenCalls() {}

  static Map<String, DialogueState> read(TopicScan scan, long sinceEpochMs) {
    OpenCalls open = new OpenCalls();
    scan.read(since(scan, Topic.CALL_SIGNALS, sinceEpochMs), callId -> true, open::signal);
    if (!scan.complete()) {
      // Any of the calls that were found may have ended in what was not read.
      throw new KafkaException("the signals could not be read in time");
    }
    if (!open.states.isEmpty()) {
      long firstMs = Collections.min(open.startedAtEpochMs.values()) - SLACK_MS;
      scan.read(since(scan, Topic.TURN_EVENTS, firstMs), open.states::containsKey, open::turnEvent);
    }
    if (!scan.complete()) {
      throw new KafkaException("the turn events could not be read in time");
    }
    return open.states;
  }

  private static List<TopicScan.Range> since(TopicScan scan, Topic topic, long epochMs) {
    List<TopicScan.Range> all = scan.whole(topic);
    return all.stream()
        .filter(range -> !range.isEmpty())
        .map(range -> scan.between(range, epochMs, Long.MAX_VALUE).last(MAX_RECORDS / all.size()))
        .toList();
  }

  private void signal(TopicScan.Found found) {
    Event event = found.event();
    if (event.is(SignalType.CALL_STARTED)) {
      states.putIfAbsent(event.callId(), new DialogueState());
      startedAtEpochMs.putIfAbsent(event.callId(), found.epochMs());
    } else if (event.is(SignalType.CALL_ENDED)) {
      states.remove(event.callId());
      startedAtEpochMs.remove(event.callId());
    }
    DialogueState state = states.get(event.callId());
    if (state != null) {
      state.add(event);
    }
  }

  private void turnEvent(TopicScan.Found found) {
    String callId = found.event().callId();
    // What is older belongs to an earlier call with the same ID.
    if (found.epochMs() >= startedAtEpochMs.getOrDefault(callId, 0L) - SLACK_MS) {
      Objects.requireNonNull(states.get(callId)).add(found.event());
    }
  }
}
