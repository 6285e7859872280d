package io.turnstream.connectors.gateway.plain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.call.BotConnection;
import io.turnstream.connectors.gateway.call.BotSession;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.events.Extra;
import io.turnstream.connectors.gateway.events.TranscriptSource;
import io.turnstream.connectors.gateway.playout.BotAudioDecoder;
import io.turnstream.connectors.gateway.playout.PlayoutQueue;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.models.audio.StreamingResampler;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Control;
import io.turnstream.schemas.ControlKind;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.internal.Limits;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The plain protocol's bot connection: a call's events out, and the bot's voice and records in. */
public final class PlainBot implements Protocol, BotConnection {

  /** The fields of the messages that become no record. */
  private static final Map<String, List<String>> FIELDS =
      Map.of(
          "say", List.of("id", "text"),
          "words", List.of("text", "startMs"),
          "done", List.of(),
          "mark", List.of("name"),
          "press", List.of("keys"),
          "clear", List.of(),
          "resume", List.of(),
          "release", List.of());

  private final String callId;
  private final Map<String, String> query;
  private final Misspellings misspellings;
  private final Calls calls;
  private final TranscriptSource transcripts;
  private final Peer peer;
  private Runnable giveUpTranscripts = () -> {};
  private Set<Extra> extras = Set.of();
  private AudioFormat format = AudioFormat.TELEPHONE;
  private BotAudioDecoder voice = new BotAudioDecoder(format);
  private @Nullable StreamingResampler toBot;
  private @Nullable BotSession session;
  private boolean inFrame;
  private boolean frameRefused;

  public PlainBot(
      String callId,
      Map<String, String> query,
      Calls calls,
      TranscriptSource transcripts,
      Peer peer) {
    this.callId = callId;
    this.query = query;
    this.misspellings = new Misspellings(peer::send);
    this.calls = calls;
    this.transcripts = transcripts;
    this.peer = peer;
  }

  @Override
  public void opened() {
    BotOptions options = BotOptions.of(query);
    format = options.format();
    voice = new BotAudioDecoder(format);
    extras = options.extras();
    giveUpTranscripts = transcripts.claimIf(extras);
    session = calls.session(callId, this, options.hold());
    if (extras.contains(Extra.PROJECTIONS)) {
      Control turnOn =
          Control.newBuilder()
              .setKind(ControlKind.SET)
              .setSettings(Map.of("projections", "true"))
              .build();
      session.record(CallInputs.control(turnOn));
    }
  }

  @Override
  public void binary(ByteBuffer bytes) {
    binaryPart(bytes, true);
  }

  @Override
  public void binaryPart(ByteBuffer bytes, boolean last) {
    boolean continues = inFrame;
    inFrame = !last;
    // After a part that was refused, the rest would play with a hole before it.
    if (continues && frameRefused) {
      return;
    }
    frameRefused = true;
    attempt(
        () -> {
          float[] samples = continues ? voice.readOn(bytes) : voice.read(bytes);
          session().play(queue -> queue.audio(samples, voice.rate()));
          frameRefused = false;
        });
  }

  @Override
  public void text(String text) {
    ObjectNode message = Json.parse(text);
    attempt(() -> message(RecordJson.takeType(message), message));
  }

  private void message(String type, ObjectNode fields) {
    if (FIELDS.containsKey(type)) {
      misspellings.check(type, fields, FIELDS.get(type));
    }
    switch (type) {
      case "say" -> {
        String id = optional(fields, "id", Limits.NAME_CHARS);
        String words = optional(fields, "text", Limits.TEXT_CHARS);
        voice.reset();
        session().play(queue -> queue.say(id, words));
      }
      case "words" -> {
        String words = required(fields, "text", Limits.TEXT_CHARS);
        JsonNode startMs = fields.path("startMs");
        if (fields.hasNonNull("startMs") && !(startMs.isNumber() && startMs.doubleValue() >= 0)) {
          throw Refusal.invalid("startMs must be a number that is not negative");
        }
        session().play(queue -> queue.words(words, startMs.isNumber() ? startMs.intValue() : null));
      }
      case "resume" -> session().resume();
      case "done" -> {
        voice.reset();
        session().play(PlayoutQueue::done);
      }
      case "mark" ->
          session().play(queue -> queue.mark(required(fields, "name", Limits.NAME_CHARS)));
      case "press" ->
          session().play(queue -> queue.press(required(fields, "keys", Limits.NAME_CHARS)));
      case "clear" -> {
        voice.reset();
        session().clear();
      }
      case "release" -> session().release();
      case "end" -> session().end(RecordJson.end(fields, Outcome.ENDED), true);
      case "cancel" -> session().end(RecordJson.end(fields, Outcome.CANCELLED), false);
      default -> session().record(RecordJson.input(type, fields));
    }
  }

  private static @Nullable String optional(JsonNode fields, String name, int maxChars) {
    if (!fields.hasNonNull(name)) {
      return null;
    }
    String value = fields.get(name).textValue();
    if (value == null || value.length() > maxChars) {
      throw Refusal.invalid(name + " must be a string of at most " + maxChars + " characters");
    }
    return value;
  }

  private static String required(JsonNode fields, String name, int maxChars) {
    String value = optional(fields, name, maxChars);
    if (value == null) {
      throw Refusal.invalid("this message needs " + name);
    }
    return value;
  }

  /** A request that cannot be met is answered, and costs the bot nothing else. */
  private void attempt(Runnable request) {
    try {
      request.run();
    } catch (Refusal refusal) {
      if (refusal.kind() != Refusal.Kind.INVALID) {
        throw refusal;
      }
      refused(refusal);
    }
  }

  private BotSession session() {
    return Objects.requireNonNull(session);
  }

  @Override
  public void refused(Refusal refusal) {
    peer.send(RecordJson.refusal(refusal.reason()));
  }

  @Override
  public void closed(boolean orderly) {
    if (session != null) {
      session.leave();
    }
    giveUpTranscripts.run();
  }

  @Override
  public void event(Event event) {
    // The words of a sensitive stretch reach the bot in no other way.
    if (event.isAmong(extras) || event.isSensitive()) {
      peer.send(event.json());
    }
  }

  @Override
  public void notice(ObjectNode notice) {
    peer.send(notice.toString());
  }

  @Override
  public void callerAudio(AudioFormat heard, byte[] samples) {
    if (!extras.contains(Extra.AUDIO)) {
      return;
    }
    if (toBot == null && heard.rate() != format.rate()) {
      toBot = new StreamingResampler(heard.rate(), format.rate());
    }
    float[] linear = heard.decode(samples);
    peer.send(format.encode(toBot == null ? linear : toBot.push(linear)));
  }

  @Override
  public void release(@Nullable Refusal refusal) {
    if (refusal == null) {
      peer.close();
    } else {
      peer.close(refusal);
    }
  }
}
