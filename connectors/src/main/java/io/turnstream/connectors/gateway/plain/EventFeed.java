package io.turnstream.connectors.gateway.plain;

import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.connectors.gateway.events.Extra;
import io.turnstream.connectors.gateway.events.TranscriptSource;
import io.turnstream.connectors.gateway.wire.Parameters;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.CueType;
import io.turnstream.schemas.ProjectionType;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEventType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Every call's events, or one call's, to a reader who can write nothing. */
public final class EventFeed implements Protocol {
  private static final List<String> TYPES =
      Stream.of(
              TurnEventType.values(),
              SignalType.values(),
              CueType.values(),
              ProjectionType.values(),
              new String[] {"TRANSCRIPT", "ACTIVITY"})
          .flatMap(Arrays::stream)
          .map(String::valueOf)
          .filter(type -> !type.equals("UNKNOWN"))
          .toList();

  private final Parameters parameters;
  private final EventHub hub;
  private final TranscriptSource transcripts;
  private final Peer peer;
  private final List<Runnable> whenClosed = new ArrayList<>();

  public EventFeed(
      Map<String, String> query, EventHub hub, TranscriptSource transcripts, Peer peer) {
    this.parameters = new Parameters(query);
    this.hub = hub;
    this.transcripts = transcripts;
    this.peer = peer;
  }

  /** Runs before the handshake is answered, so that a reader misses nothing after it. */
  @Override
  public void opened() {
    String callId = parameters.text("call", "");
    Set<Extra> extras = parameters.choices("include", Extra.class);
    Set<String> types = types(parameters.text("types", ""));
    parameters.requireNoMore();
    if (extras.contains(Extra.AUDIO)) {
      throw Refusal.invalid("only a call's bot can include audio");
    }
    whenClosed.add(transcripts.claimIf(extras));
    if (extras.contains(Extra.LIVE)) {
      hub.awaitRecall();
    }
    whenClosed.add(
        hub.watch(
            callId.isEmpty() ? null : callId,
            extras.contains(Extra.LIVE),
            event -> {
              if (event.isAmong(extras) && types.contains(event.type())) {
                peer.send(event.json());
              }
            }));
  }

  private static Set<String> types(String given) {
    List<String> asked =
        given.isEmpty() ? TYPES : List.of(given.toUpperCase(Locale.ROOT).split(",", -1));
    for (String type : asked) {
      if (!TYPES.contains(type)) {
        throw Refusal.invalid("there is no type " + Misspellings.quote(type, TYPES));
      }
    }
    return Set.copyOf(asked);
  }

  @Override
  public void text(String message) {
    throw Refusal.malformed("the feed takes no messages");
  }

  @Override
  public void closed(boolean orderly) {
    whenClosed.forEach(Runnable::run);
  }
}
