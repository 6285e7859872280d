package io.turnstream.app.live.history;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Projection;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.Topic;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** One call as the topics have it: the latest that had its ID. */
final class PastCall {
  private static final int FIRST_WINDOW = 2_000;
  private static final int MAX_RECORDS = 20_000;
  private static final int MAX_CHARS = 8 << 20;
  private static final int MAX_FRAMES = 45_000;

  /** How long before CALL_STARTED a call's input may have been written. */
  private static final int BEFORE_MS = 30_000;

  private static final int AFTER_MS = 5_000;

  private final TopicScan scan;
  private final String callId;
  private final List<TopicScan.Found> outputs = new ArrayList<>();
  private final List<Event> inputs = new ArrayList<>();
  private final Set<String> seen = new HashSet<>();
  private final ArrayNode forecast = Json.object().arrayNode();
  private long chars;
  private long clockMs;
  private long projectedToMs = -1;
  private boolean cutShort;

  private PastCall(TopicScan scan, String callId) {
    this.scan = scan;
    this.callId = callId;
  }

  /** Returns nothing if the scan found no signal of the call. */
  static Optional<ObjectNode> read(TopicScan scan, String callId) {
    PastCall call = new PastCall(scan, callId);
    List<TopicScan.Found> signals = call.signals();
    return signals.isEmpty() ? Optional.empty() : Optional.of(call.read(signals));
  }

  /** Searches backwards, in ever longer stretches, for the call's start. */
  private List<TopicScan.Found> signals() {
    Deque<TopicScan.Found> signals = new ArrayDeque<>();
    TopicScan.Range unread = scan.whole(Topic.CALL_SIGNALS, callId);
    for (long size = FIRST_WINDOW; !unread.isEmpty() && scan.inTime(); size *= 2) {
      TopicScan.Range window = unread.last(size);
      List<TopicScan.Found> found = new ArrayList<>();
      scan.read(List.of(window), callId::equals, found::add);
      Collections.reverse(found);
      for (TopicScan.Found signal : found) {
        signals.addFirst(signal);
        if (signal.event().is(SignalType.CALL_STARTED)) {
          return List.copyOf(signals);
        }
      }
      unread = unread.before(window);
    }
    return List.copyOf(signals);
  }

  private ObjectNode read(List<TopicScan.Found> signals) {
    signals.forEach(this::add);
    TopicScan.Found first = signals.get(0);
    TopicScan.Found last = signals.get(signals.size() - 1);
    cutShort |= !first.event().is(SignalType.CALL_STARTED);
    long startMs = first.epochMs() - first.event().atMs();
    long endMs =
        last.event().is(SignalType.CALL_ENDED) ? last.epochMs() + AFTER_MS : Long.MAX_VALUE;
    // The input comes last, since it is mostly other calls' audio and may use up the time.
    for (Topic topic :
        List.of(Topic.TURN_EVENTS, Topic.BACKCHANNEL_CUES, Topic.PROJECTIONS, Topic.CALL_INPUT)) {
      if (scan.inTime()) {
        TopicScan.Range range = scan.between(scan.whole(topic, callId), startMs - BEFORE_MS, endMs);
        scan.read(List.of(range), callId::equals, this::add);
      }
    }
    outputs.sort(Comparator.comparingLong(TopicScan.Found::sequence));
    ObjectNode call =
        Json.object()
            .put("callId", callId)
            .put("startedAtEpochMs", startMs)
            .put("complete", scan.complete() && !cutShort);
    ArrayNode events = call.putArray("events");
    outputs.forEach(output -> events.addRawValue(new RawValue(output.event().json())));
    ArrayNode words = call.putArray("input");
    inputs.forEach(input -> words.addRawValue(new RawValue(input.json())));
    return call.set("forecast", forecast);
  }

  private void add(TopicScan.Found found) {
    Event event = found.event();
    if (event.record() instanceof Projection frame) {
      add(frame);
    } else if (event.record() instanceof CallInput input) {
      add(input);
    } else if (hasRoom(event) && seen.add(event.id())) {
      outputs.add(found);
    }
  }

  private void add(Projection frame) {
    if (forecast.size() >= MAX_FRAMES) {
      cutShort = true;
    } else if (frame.getAtMs() > projectedToMs) {
      projectedToMs = frame.getAtMs();
      forecast
          .addArray()
          .add(frame.getAtMs())
          .add(frame.getCaller().getPNow())
          .add(frame.getCaller().getPFuture());
    }
  }

  /** A record with no time of its own applied at the call's clock, which the audio gives. */
  private void add(CallInput input) {
    AudioChunk audio = input.getAudio();
    if (audio != null && audio.getSampleRate() > 0) {
      clockMs = Math.max(clockMs, audio.getSampleOffset() * 1000 / audio.getSampleRate());
    } else if (input.getAdvance() != null) {
      clockMs = Math.max(clockMs, input.getAdvance().getToMs());
    } else if (Event.isShown(input)) {
      Event timed =
          new Event(callId, input.getAtMs() == null ? CallInputs.at(clockMs, input) : input);
      if (hasRoom(timed)) {
        inputs.add(timed);
      }
    }
  }

  private boolean hasRoom(Event event) {
    chars += event.json().length();
    boolean room = chars <= MAX_CHARS && outputs.size() + inputs.size() < MAX_RECORDS;
    cutShort |= !room;
    return room;
  }
}
