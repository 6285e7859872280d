package io.turnstream.engine.turn;

import static io.turnstream.engine.model.VoiceDetector.CONTEXT_MS;
import static io.turnstream.engine.model.VoiceDetector.FRAME_MS;

import io.turnstream.engine.input.Track;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.plugin.AudioFilter;
import io.turnstream.engine.plugin.Plugin;
import io.turnstream.schemas.Party;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Prepares one party's frames for VAD, and keeps the model's state between them. */
final class Hearing {
  /** Over a long quiet the state drifts, and the model becomes slow to hear speech again. */
  private static final int RESET_AFTER_QUIET_MS = 2_000;

  private static final float QUIET_PROBABILITY = 0.1f;

  /** About -66 dBFS: no more than the noise of G.711 itself, and not worth the model's time. */
  private static final float SILENT_PEAK = 16 / 32768f;

  /** -40 dBFS, between the noise of a telephone line and quiet speech on it. */
  private static final double LOUD_RMS = 0.01;

  private static final int MAX_FILTER_MEMORY = 4_096;

  private float[] state = new float[0];
  private float[] context = new float[0];
  private int quietMs;
  private final Map<String, float[]> filterMemory = new HashMap<>();

  /** Returns the frame that ends now, or null if it is silence on its face. */
  VoiceDetector.@Nullable Frame frame(Moment m, Party party) {
    Track track = m.timeline.track(party);
    if (m.call.speaker(party).external || !track.has(m.now() - FRAME_MS, m.now())) {
      context = new float[0];
      return null;
    }
    int rate = track.rate() == 8_000 ? 8_000 : 16_000;
    int count = FRAME_MS * rate / 1000;
    int lead = CONTEXT_MS * rate / 1000;
    float[] fresh = m.models.frontEnd().resample(track, rate, m.now() * rate / 1000 - count, count);
    filter(m, party, rate, fresh);
    float[] samples = Arrays.copyOf(context, lead + count);
    System.arraycopy(fresh, 0, samples, lead, count);
    context = Arrays.copyOfRange(fresh, count - lead, count);
    for (float sample : samples) {
      if (Math.abs(sample) > SILENT_PEAK) {
        return new VoiceDetector.Frame(rate, samples, state);
      }
    }
    return null;
  }

  /** Takes the model's answer, or null if it was not asked, and returns the chance of speech. */
  float heard(VoiceDetector.@Nullable Result result) {
    float speech = result == null ? 0 : result.speech();
    quietMs = speech < QUIET_PROBABILITY ? quietMs + FRAME_MS : 0;
    // A state that was frozen in mid-speech, over skipped frames, would miss the next word.
    if (result == null || quietMs >= RESET_AFTER_QUIET_MS) {
      quietMs = 0;
      state = new float[0];
    } else {
      state = result.state();
    }
    return speech;
  }

  /** Stands in for a model that has failed, so that turns still start and end. */
  static VoiceDetector.Result byLoudness(VoiceDetector.Frame frame) {
    double energy = 0;
    for (float sample : frame.samples()) {
      energy += sample * sample;
    }
    boolean loud = Math.sqrt(energy / frame.samples().length) > LOUD_RMS;
    return new VoiceDetector.Result(loud ? 1 : 0, new float[0]);
  }

  private void filter(Moment m, Party party, int rate, float[] samples) {
    for (Plugin plugin : m.models.plugins()) {
      if (plugin instanceof AudioFilter filter) {
        m.askPlugin(
            filter,
            () -> {
              int size = Math.min(filter.memorySize(), MAX_FILTER_MEMORY);
              float[] memory =
                  filterMemory.computeIfAbsent(
                      filter.getClass().getName(), name -> new float[size]);
              filter.filter(party, rate, samples, memory);
              return true;
            },
            false);
      }
    }
  }
}
