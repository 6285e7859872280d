package io.turnstream.connectors.gateway.events;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import java.util.EnumSet;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Where a call's conversation stands, by its events so far. Repeats of them change nothing. */
public final class DialogueState {
  private static final int MAX_UNANSWERED = 16;

  private final NavigableMap<Integer, TurnEvent> unanswered = new TreeMap<>();
  private final Set<Party> speaking = EnumSet.noneOf(Party.class);
  private @Nullable Event started;
  private @Nullable CallSignal answeredBy;
  private @Nullable TurnEvent openTurn;
  private boolean agentHasSpoken;
  private int turns;
  private long latestMs;

  /** Takes a call's signals in their order, and its turn events in theirs. */
  public void add(Event event) {
    if (event.is(SignalType.CALL_STARTED)) {
      started = event;
    } else if (event.is(SignalType.ANSWERED_BY)) {
      answeredBy = (CallSignal) event.record();
    } else if (event.record() instanceof TurnEvent turn && turn.getAtMs() >= latestMs) {
      latestMs = turn.getAtMs();
      add(turn, Objects.requireNonNullElse(turn.getTurn(), 0));
    }
  }

  @Nullable Event started() {
    return started;
  }

  /**
   * Adds the state, and any attributes, to a bot's first message.
   *
   * @param queuedAtMs when a reply that is yet to end was queued, or -1 if there is none
   */
  public ObjectNode describe(ObjectNode connected, long queuedAtMs) {
    if (started != null && Json.parse(started.json()).get("attributes") instanceof ObjectNode all) {
      connected.set("attributes", all);
    }
    ObjectNode state =
        connected
            .putObject("state")
            .put("turns", turns)
            .put("callerSpeaking", speaking.contains(Party.CALLER))
            .put("agentSpeaking", speaking.contains(Party.AGENT) || queuedAtMs >= 0)
            .put("agentHasSpoken", agentHasSpoken || queuedAtMs >= 0);
    ArrayNode waiting = state.putArray("unanswered");
    unanswered.values().stream()
        .filter(turn -> turn.getAtMs() > queuedAtMs && needsReply(turn))
        .forEach(turn -> waiting.add(json(turn)));
    if (openTurn != null) {
      state.set("openTurn", json(openTurn));
    }
    if (answeredBy != null) {
      state.set("answeredBy", json(answeredBy));
    }
    state.putArray("played");
    return connected;
  }

  private void add(TurnEvent event, int turn) {
    turns = Math.max(turns, turn);
    switch (event.getType()) {
      case SPEECH_STARTED -> {
        speaking.add(event.getParty());
        agentHasSpoken |= event.getParty() == Party.AGENT;
        // What the agent says within the caller's turn is an "mm-hm", and answers nothing.
        if (event.getParty() == Party.AGENT && openTurn == null) {
          unanswered.clear();
        }
      }
      case SPEECH_STOPPED -> speaking.remove(event.getParty());
      case TURN_STARTED -> openTurn = event;
      case TURN_ENDED -> {
        openTurn = null;
        unanswered.put(turn, event);
        if (unanswered.size() > MAX_UNANSWERED) {
          unanswered.pollFirstEntry();
        }
      }
      case TURN_AMENDED ->
          unanswered.computeIfPresent(turn, (number, ended) -> amended(ended, event));
      default -> {}
    }
  }

  private static TurnEvent amended(TurnEvent ended, TurnEvent amendment) {
    return TurnEvent.newBuilder(ended)
        .setText(amendment.getText())
        .setReason(ended.getReason() == Reason.NO_WORDS ? Reason.TRANSCRIPT : ended.getReason())
        .build();
  }

  private static boolean needsReply(TurnEvent turn) {
    boolean empty = (turn.getText() == null || turn.getText().isBlank()) && turn.getKeys() == null;
    return switch (turn.getReason()) {
      case NO_WORDS, CALL_ENDED -> false;
      case WATCHDOG -> !empty;
      default -> true;
    };
  }

  private static ObjectNode json(SpecificRecord record) {
    return Json.parse(EventJson.of(record));
  }
}
