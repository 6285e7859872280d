package io.turnstream.engine.turn;

import static io.turnstream.engine.model.VoiceDetector.FRAME_MS;

import io.turnstream.engine.input.Track;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.sound.EchoPath;
import io.turnstream.engine.sound.KeypadTones;
import io.turnstream.engine.sound.Signals;
import io.turnstream.engine.sound.SteadyTone;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;

/** What is on the caller's line besides the caller: keypad tones, other tones, and echo. */
final class Line {
  private static final int FRAME = FRAME_MS * Signals.PER_MS;

  private final KeypadTones keypad = new KeypadTones();
  private final SteadyTone tone = new SteadyTone();
  private final EchoPath echo = new EchoPath();

  /** When echo was last kept from counting as speech; -1 if never. */
  long lastEchoMs = -1;

  /**
   * Listens to the frame that has just ended, and returns its chance of being the caller's speech.
   */
  float sift(Moment m, float speech) {
    float[] samples = recent(m, Party.CALLER, KeypadTones.CONTEXT + FRAME);
    if (m.get(CallSettings.DTMF_IN_AUDIO)) {
      for (char key : keypad.hear(samples).toCharArray()) {
        m.call.keys.pressed(m, Party.CALLER, key, Reason.TONE);
      }
    }
    SteadyTone.Tone ended = tone.hear(samples, KeypadTones.CONTEXT);
    if (ended != null) {
      m.call.answering.toneEnded(m, ended);
    }
    if (speech < m.get(CallSettings.VAD_STOP) || keypad.sounding() || tone.sounding()) {
      echo.rest();
      return 0;
    }
    if (m.get(CallSettings.ECHO_GUARD)
        && m.timeline
            .track(Party.AGENT)
            .has(m.now() - FRAME_MS - EchoPath.REACH / Signals.PER_MS, m.now())
        && echo.explains(
            recent(m, Party.CALLER, EchoPath.WINDOW),
            () -> recent(m, Party.AGENT, EchoPath.REACH + EchoPath.WINDOW),
            agentsCeiling(m))) {
      lastEchoMs = m.now();
      return 0;
    }
    return speech;
  }

  boolean toneSounding() {
    return tone.sounding();
  }

  /** The margins cover the resampler's reach back and its overshoot. */
  private static double agentsCeiling(Moment m) {
    long fromMs = m.now() - (EchoPath.REACH + EchoPath.WINDOW) / Signals.PER_MS - FRAME_MS;
    return 1.5 * m.timeline.track(Party.AGENT).ceiling(fromMs, m.now());
  }

  private static float[] recent(Moment m, Party party, int count) {
    Track track = m.timeline.track(party);
    return track.has(m.now() - count / Signals.PER_MS, m.now())
        ? m.models.frontEnd().resample(track, Signals.RATE, m.now() * Signals.PER_MS - count, count)
        : new float[count];
  }
}
