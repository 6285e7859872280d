package io.turnstream.connectors.gateway.plain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.call.CallDetails;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.call.Leg;
import io.turnstream.connectors.gateway.call.MediaProtocol;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.events.Extra;
import io.turnstream.connectors.gateway.events.TranscriptSource;
import io.turnstream.connectors.gateway.playout.AudioOutput;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Interleaved;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.Parameters;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.connectors.gateway.wire.StreamedWav;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The plain protocol's media connection: a call's audio and records in, and its events out. */
public final class PlainCall extends MediaProtocol {
  private static final Pattern VONAGE_RATE = Pattern.compile("rate=(\\d{1,6})");
  private static final Set<String> KEY_EVENTS = Set.of("dtmf", "websocket:dtmf");

  /** Products that are known by their first message, with what makes each drop its audio. */
  private enum Client {
    OWN("{\"type\":\"CLEAR\"}"),
    JAMBONZ("{\"type\":\"killAudio\"}"),
    VONAGE("{\"action\":\"clear\"}");

    private final String clear;

    Client(String clear) {
      this.clear = clear;
    }
  }

  private final String callId;
  private final Parameters parameters;
  private final boolean jambonz;
  private final boolean rateGiven;
  private final TranscriptSource transcripts;
  private final Misspellings misspellings = new Misspellings(this::send);
  private Runnable giveUpTranscripts = () -> {};
  private Set<Extra> extras = Set.of();
  private List<Party> channelOrder = List.of();
  private int channels;
  private volatile boolean wantsJson = true;
  private boolean wantsWav;
  private volatile Client client = Client.OWN;
  private volatile AudioFormat format = AudioFormat.TELEPHONE;
  private @Nullable Interleaved stream;
  private boolean first = true;
  private long offset;

  /** Takes whether the handshake asked for jambonz's subprotocol. */
  public PlainCall(
      String callId,
      Map<String, String> query,
      boolean jambonz,
      Calls calls,
      TranscriptSource transcripts,
      Peer peer) {
    super(calls, peer);
    this.callId = callId;
    this.parameters = new Parameters(query);
    this.jambonz = jambonz;
    this.rateGiven = query.containsKey("rate");
    this.transcripts = transcripts;
  }

  @Override
  public void opened() {
    wantsJson = parameters.flag("events", true);
    wantsWav = parameters.flag("wav", false);
    extras = parameters.choices("include", Extra.class);
    format =
        new AudioFormat(
            parameters.choice("encoding", Encoding.PCM16), parameters.whole("rate", 16_000));
    channels = parameters.whole("channels", 1);
    if (channels < 0 || channels > 2) {
      throw Refusal.invalid("channels must be 0, 1 or 2");
    }
    // jambonz describes its call in its first message, so the start waits for that.
    if (!jambonz) {
      begin(Map.of());
    }
  }

  private void begin(Map<String, String> described) {
    if (introduced()) {
      return;
    }
    Map<String, String> given = new HashMap<>(described);
    given.putAll(parameters.rest());
    CallDetails details = CallDetails.of("plain", callId, new Parameters(given), calls.rules());
    if (extras.contains(Extra.PROJECTIONS)) {
      details.start().getSettings().put("projections", "true");
    }
    channelOrder = List.of(details.inbound(), details.outbound());
    giveUpTranscripts = transcripts.claimIf(extras);
    Leg leg = open(details.withTracks(channelOrder.subList(0, channels)));
    if (channels == 0) {
      leg.pause();
    }
  }

  @Override
  public void binary(ByteBuffer bytes) {
    if (channels == 0) {
      throw Refusal.malformed("a call with channels=0 has no audio");
    }
    first = false;
    begin(Map.of());
    if (stream == null) {
      if (StreamedWav.begins(bytes)) {
        StreamedWav header = StreamedWav.read(bytes);
        format = header.format();
        channels = header.channels();
      }
      stream = new Interleaved(format, channels);
    }
    byte[][] parted = stream.split(bytes);
    leg().audio(channelOrder.subList(0, channels), format, offset, parted);
    offset += parted[0].length / format.sampleBytes();
  }

  @Override
  public void text(String text) {
    boolean wasFirst = first;
    first = false;
    ObjectNode message;
    try {
      message = Json.parse(text);
    } catch (Refusal notJson) {
      if (isSwitch()) {
        return;
      }
      throw notJson;
    }
    if (wasFirst && greeting(message)) {
      return;
    }
    begin(Map.of());
    if (message.has("event")) {
      if (KEY_EVENTS.contains(message.path("event").asText())) {
        leg()
            .key(
                channelOrder.get(0),
                message.path(message.has("digit") ? "digit" : "dtmf").asText());
      }
    } else {
      try {
        message(RecordJson.takeType(message), message);
      } catch (Refusal refusal) {
        if (refusal.kind() != Refusal.Kind.INVALID) {
          throw refusal;
        }
        send(RecordJson.refusal(refusal.reason()));
      }
    }
  }

  /** Returns whether the client is another's product, whose text may be its user's metadata. */
  private boolean isSwitch() {
    return !wantsJson || client != Client.OWN;
  }

  /** Reads Vonage's or jambonz's first message, and returns false if this is neither. */
  private boolean greeting(JsonNode message) {
    Matcher rate = VONAGE_RATE.matcher(message.path("content-type").asText());
    boolean namesRate = rate.find();
    // Without a rate in the query, a message that gives one is more than a user's metadata.
    boolean describesAudio = !rateGiven && !message.has("type");
    if (message.path("event").asText().equals("websocket:connected")
        || (namesRate && describesAudio)) {
      client = Client.VONAGE;
      if (namesRate) {
        format = new AudioFormat(Encoding.PCM16, Integer.parseInt(rate.group(1)));
      }
    } else if (message.has("sampleRate") && (jambonz || message.has("mixType") || describesAudio)) {
      client = Client.JAMBONZ;
      format = AudioFormat.of(Encoding.PCM16, Json.count(message, "sampleRate"));
      if (message.has("mixType")) {
        channels = message.path("mixType").asText().equals("stereo") ? 2 : 1;
      }
      Map<String, String> described = Json.members(message);
      described.keySet().retainAll(Set.of("direction", "from", "to"));
      begin(described);
    }
    return client != Client.OWN;
  }

  private void message(String type, ObjectNode fields) {
    switch (type) {
      case "pause" -> {
        misspellings.check(type, fields, List.of());
        leg().pause();
      }
      case "end" -> leg().windUp(RecordJson.end(fields, Outcome.ENDED));
      case "cancel" -> leg().end(RecordJson.end(fields, Outcome.CANCELLED));
      default -> leg().record(RecordJson.input(type, fields));
    }
  }

  @Override
  public void refused(Refusal refusal) {
    super.refused(refusal);
    send(RecordJson.refusal(refusal.reason()));
  }

  @Override
  public boolean pausesUnannounced() {
    return isSwitch();
  }

  @Override
  public void goingAway() {
    if (isSwitch()) {
      leave();
    }
  }

  @Override
  public void closed(boolean orderly) {
    super.closed(orderly);
    giveUpTranscripts.run();
  }

  @Override
  public void event(Event event) {
    if (event.isAmong(extras)) {
      send(event.json());
    }
  }

  @Override
  public void notice(ObjectNode notice) {
    send(notice.toString());
  }

  @Override
  public void connected(long atMs, boolean resumed) {
    send(Calls.connected(callId).put("atMs", atMs).put("resumed", resumed).toString());
  }

  @Override
  public AudioOutput.@Nullable Shape shape() {
    return channels == 0 ? null : AudioOutput.Shape.buffered(format, false);
  }

  @Override
  public void play(AudioFormat played, byte[] packet) {
    peer.send(wantsWav ? StreamedWav.wrap(played, packet) : packet);
  }

  @Override
  public void mark(String name) {
    send(Json.object().put("type", "MARK").put("name", name).toString());
  }

  @Override
  public void clear() {
    if (wantsJson || client != Client.OWN) {
      peer.send(client.clear);
    }
  }

  private void send(String json) {
    if (!isSwitch()) {
      peer.send(json);
    }
  }
}
