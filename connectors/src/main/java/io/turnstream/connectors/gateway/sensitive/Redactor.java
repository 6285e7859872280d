package io.turnstream.connectors.gateway.sensitive;

import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Control;
import io.turnstream.schemas.ControlKind;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Keypress;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.internal.Keypad;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a gateway writes of one call passes through here. In a sensitive stretch, Kafka
 * gets stand-ins, and the real keys and words go straight to the call's connections.
 */
public final class Redactor {
  /** The quiet that closes a stretch. It outlasts an echo, and a carrier's late report of a key. */
  private static final int TAIL_MS = Keypad.SAME_PRESS_MS + 50;

  /** For how long speech that goes on, or noise, can keep a stretch open. */
  private static final int MAX_OVERRUN_MS = 10_000;

  private static final long NEVER = Long.MAX_VALUE;

  /** Whether a stretch is open, and when the last one closed, or -1 if none has. */
  public record State(boolean on, long endedMs) {
    public static final State NONE = new State(false, -1);
  }

  private final String callId;
  private final Screening screening;
  private final Consumer<CallInput> log;
  private final Consumer<Event> connections;
  private final Map<String, String> settings = new HashMap<>();
  private final KeyMask keys = new KeyMask();
  private final WordMask words;
  private final Set<Party> ownVad = EnumSet.noneOf(Party.class);
  private final Set<Party> speaking = EnumSet.noneOf(Party.class);
  private @Nullable AudioMask audio;
  private boolean botReportsSpeech;
  private boolean draining;
  private long endAskedMs = NEVER;
  private long quietFromMs;
  private long endedMs = -1;
  private long inheritedToMs = -1;

  public Redactor(
      String callId,
      Map<String, String> callSettings,
      Screening screening,
      Consumer<CallInput> log,
      Consumer<Event> connections) {
    this.callId = callId;
    this.screening = screening;
    this.log = log;
    this.connections = connections;
    settings.putAll(callSettings);
    words = new WordMask(screening, settings);
  }

  public static boolean isControl(CallInput input) {
    ControlKind kind = input.getControl() == null ? null : input.getControl().getKind();
    return kind == ControlKind.SENSITIVE_START || kind == ControlKind.SENSITIVE_END;
  }

  public State state() {
    return new State(audio != null, endedMs);
  }

  /** Returns whether a stretch is open although its end has been asked for. */
  public boolean closing() {
    return audio != null && endAskedMs != NEVER;
  }

  /** Goes on from where another gateway left the call. */
  public void resume(State state, long atMs) {
    endedMs = state.endedMs();
    inheritedToMs = state.on() ? atMs : endedMs;
    if (state.on()) {
      start(atMs);
      List.of(Party.CALLER, Party.AGENT)
          .forEach(party -> log.accept(CallInputs.voice(party, false)));
    }
  }

  public void write(CallInput input, long mediaEndMs) {
    if (isControl(input)) {
      control(input, mediaEndMs);
    } else if (input.getAudio() != null && audio != null) {
      audio.add(input.getAudio(), mediaEndMs);
    } else if (input.getAudio() != null) {
      writeAfterTheStretch(input);
    } else if (input.getAdvance() != null && audio != null) {
      audio.advanceTo(input.getAdvance().getToMs());
    } else if (input.getKeypress() != null
        && (audio != null || (input.getAtMs() != null && input.getAtMs() < endedMs))) {
      key(
          input.getKeypress(),
          Reason.EXTERNAL,
          Math.max(mediaEndMs, Objects.requireNonNullElse(input.getAtMs(), 0L)));
    } else if (input.getTranscript() != null
        && (audio != null
            || (endedMs >= 0 && words.mayPrecede(input.getTranscript(), endedMs, mediaEndMs)))) {
      connections.accept(Event.sensitive(callId, input));
      log.accept(
          CallInput.newBuilder(input).setTranscript(words.mask(input.getTranscript())).build());
    } else {
      note(input);
      log.accept(masked(input));
    }
  }

  /** Returns a record with any free text masked, if a stretch is open. */
  public CallInput masked(CallInput input) {
    if (audio == null) {
      return input;
    }
    CallInput copy = CallInput.newBuilder(input).build();
    if (copy.getActivity() != null) {
      copy.getActivity().setText(words.maskIfAny(copy.getActivity().getText()));
    } else if (copy.getControl() != null) {
      copy.getControl().setMessage(words.maskIfAny(copy.getControl().getMessage()));
    } else if (copy.getEnd() != null) {
      copy.getEnd().setMessage(words.maskIfAny(copy.getEnd().getMessage()));
    }
    return copy;
  }

  /**
   * Closes a stretch whose end was asked for, once nothing of it can still be sounding.
   *
   * @param playing whether the bot has audio queued
   * @param playedToMs where the bot's audio so far ends on the agent's track
   */
  public void review(long mediaEndMs, boolean playing, long playedToMs) {
    if (audio == null || mediaEndMs < endAskedMs) {
      return;
    }
    if (draining) {
      quietFromMs = Math.max(quietFromMs, playedToMs);
      draining = playing;
    }
    if (speaking.contains(Party.CALLER) && mediaEndMs < endAskedMs + MAX_OVERRUN_MS) {
      quietFromMs = Math.max(quietFromMs, mediaEndMs);
    }
    if (!draining && mediaEndMs >= Math.max(quietFromMs, endAskedMs) + TAIL_MS) {
      audio.advanceTo(mediaEndMs);
      audio = null;
      endedMs = mediaEndMs;
      speaking.clear();
      log.accept(control(ControlKind.SENSITIVE_END));
    }
  }

  /** Returns whether an event from Kafka is a mask's, and so must not pass for the real thing. */
  public boolean takeEcho(Event event) {
    if (event.record() instanceof CallSignal signal && signal.getType() == SignalType.DTMF) {
      return keys.takeEcho(signal) || signal.getAtMs() <= inheritedToMs;
    }
    return event.record() instanceof CallInput input
        && input.getTranscript() != null
        && words.takeEcho(input.getTranscript());
  }

  private void control(CallInput input, long mediaEndMs) {
    if (input.getControl().getKind() == ControlKind.SENSITIVE_START) {
      endAskedMs = NEVER;
      if (audio == null) {
        start(mediaEndMs);
      }
    } else {
      endAskedMs = Math.max(mediaEndMs, Objects.requireNonNullElse(input.getAtMs(), 0L));
      draining = true;
    }
  }

  private void start(long atMs) {
    // Without a time it applies at the pipeline's clock, and so before anything that follows it.
    log.accept(control(ControlKind.SENSITIVE_START));
    audio =
        new AudioMask(party -> screening.detector(party, atMs, settings), atMs, this::found, log);
  }

  private void note(CallInput input) {
    if (input.getVoice() != null) {
      ownVad.add(input.getVoice().getParty());
    } else if (input.getControl() != null && input.getControl().getKind() == ControlKind.SET) {
      settings.putAll(input.getControl().getSettings());
    } else if (input.getActivity() != null) {
      switch (input.getActivity().getKind()) {
        case SPEECH_STARTED, BACKCHANNEL_STARTED -> botReportsSpeech = true;
        case SPEECH_STOPPED -> botReportsSpeech = false;
        default -> {}
      }
    }
  }

  private void found(Party party, Screening.Finding finding) {
    if (finding instanceof Screening.Tone tone) {
      quietFromMs = Math.max(quietFromMs, tone.atMs());
      if (!tone.key().isEmpty()) {
        key(new Keypress(tone.key(), party), Reason.TONE, tone.atMs());
      }
    } else if (finding instanceof Screening.Voice voice) {
      if (voice.speaking()) {
        speaking.add(party);
        words.spoke(party);
      } else {
        speaking.remove(party);
      }
      // As in the pipeline, a pause in the audio does not overrule the bot's own report.
      boolean overruled = party == Party.AGENT && botReportsSpeech && !voice.speaking();
      if (!ownVad.contains(party) && !overruled) {
        log.accept(CallInputs.at(voice.atMs(), CallInputs.voice(party, voice.speaking())));
      }
    }
  }

  private void key(Keypress press, Reason source, long atMs) {
    quietFromMs = Math.max(quietFromMs, atMs);
    // Ahead of the pipeline's clock, the mask applies at exactly its own time.
    CallInput mask =
        keys.mask(press, source, audio == null ? atMs : Math.max(atMs, audio.clockMs() + 1));
    if (mask == null) {
      return;
    }
    long maskMs = Objects.requireNonNull(mask.getAtMs());
    CallSignal real =
        CallSignal.newBuilder()
            .setCallId(callId)
            .setEventId(callId + ":" + maskMs + ":DTMF:" + press.getParty() + ":sensitive")
            .setType(SignalType.DTMF)
            .setParty(press.getParty())
            .setAtMs(maskMs)
            .setReason(source)
            .setKey(press.getKey())
            .build();
    connections.accept(Event.sensitive(callId, real));
    log.accept(mask);
  }

  /**
   * One track may trail the other, and packets change places, so a chunk can reach back into a
   * stretch.
   */
  private void writeAfterTheStretch(CallInput input) {
    AudioChunk chunk = input.getAudio();
    if (endedMs >= 0) {
      long early = endedMs * chunk.getSampleRate() / 1000 - chunk.getSampleOffset();
      long cut = early * (chunk.getEncoding() == Encoding.PCM16 ? 2 : 1);
      ByteBuffer data = chunk.getData();
      if (cut >= data.remaining()) {
        return;
      }
      if (cut > 0) {
        chunk.setData(data.slice(data.position() + (int) cut, data.remaining() - (int) cut));
        chunk.setSampleOffset(chunk.getSampleOffset() + early);
      }
    }
    log.accept(input);
  }

  private static CallInput control(ControlKind kind) {
    return CallInputs.control(Control.newBuilder().setKind(kind).build());
  }
}
