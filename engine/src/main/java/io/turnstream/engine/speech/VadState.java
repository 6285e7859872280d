package io.turnstream.engine.speech;

import static io.turnstream.engine.model.VoiceDetector.CONTEXT_MS;
import static io.turnstream.engine.model.VoiceDetector.FRAME_MS;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.model.AudioFrontEnd;
import io.turnstream.engine.model.Clip;
import io.turnstream.engine.model.Samples;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.plugin.AudioFilter;
import io.turnstream.engine.plugin.Plugin;
import io.turnstream.schemas.Party;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Prepares one track's frames for VAD, and keeps the model's state between them. */
public final class VadState {
  /** Over a long quiet the state drifts, and the model becomes slow to hear speech again. */
  private static final int RESET_AFTER_QUIET_MS = 2_000;

  private static final float QUIET_PROBABILITY = 0.1f;

  /** About -66 dBFS: no more than the noise of G.711 itself, and not worth the model's time. */
  private static final float SILENT_PEAK = 16 / 32768f;

  /**
   * -50 dBFS. Louder noise can hide speech that barely adds to it, so the model hears all of that.
   */
  private static final double LOUDEST_SKIPPED_POWER = 1e-5;

  /** A frame within 5 dB of the noise that the model has been hearing is more of that noise. */
  private static final double NOISE_MARGIN = 3;

  private static final int NOISE_FRAMES = 8;
  private static final int MAX_FILTER_MEMORY = 4_096;

  private float[] state = new float[0];
  private float[] context = new float[0];
  private int quietMs;

  /** How many frames in a row have held no speech, up to NOISE_FRAMES, and their usual power. */
  private int noiseFrames;

  private double noisePower;
  private double power;
  private boolean onlyNoise;
  private final Map<String, float[]> filterMemory = new HashMap<>();

  /** Returns the frame that ends at a time, at one of the two rates that VAD takes. */
  public static Clip read(AudioFrontEnd frontEnd, Samples track, long endMs) {
    int rate = track.rate() == 8_000 ? 8_000 : 16_000;
    int count = FRAME_MS * rate / 1000;
    return new Clip(rate, frontEnd.resample(track, rate, endMs * rate / 1000 - count, count));
  }

  /**
   * Takes the track's next frame, or null if no audio came for it. Returns the model's input, or
   * null if the frame is plainly silence or line noise. Either way, {@link #takeResult} must
   * follow.
   */
  public VoiceDetector.@Nullable Frame prepare(@Nullable Clip frame) {
    onlyNoise = false;
    power = 0;
    if (frame == null) {
      context = new float[0];
      return null;
    }
    float[] fresh = frame.samples();
    int lead = CONTEXT_MS * frame.rate() / 1000;
    float[] samples = Arrays.copyOf(context, lead + fresh.length);
    System.arraycopy(fresh, 0, samples, lead, fresh.length);
    context = Arrays.copyOfRange(fresh, fresh.length - lead, fresh.length);
    power = Dsp.dot(fresh, 0, fresh, 0, fresh.length) / fresh.length;
    for (float sample : samples) {
      if (Math.abs(sample) > SILENT_PEAK) {
        onlyNoise =
            noiseFrames == NOISE_FRAMES
                && power <= Math.min(NOISE_MARGIN * noisePower, LOUDEST_SKIPPED_POWER);
        return onlyNoise ? null : new VoiceDetector.Frame(frame.rate(), samples, state);
      }
    }
    return null;
  }

  /** Takes the model's answer, or null if it was not asked, and returns the chance of speech. */
  public float takeResult(VoiceDetector.@Nullable Result result) {
    float speech = result == null ? 0 : result.speech();
    boolean quiet = speech < QUIET_PROBABILITY;
    quietMs = quiet ? quietMs + FRAME_MS : 0;
    noiseFrames = quiet ? Math.min(noiseFrames + 1, NOISE_FRAMES) : 0;
    if (quiet) {
      noisePower += (Math.min(power, LOUDEST_SKIPPED_POWER) - noisePower) / NOISE_FRAMES;
    }
    // A state that was frozen in mid-speech, over skipped frames, would miss the next word.
    if ((result == null && !onlyNoise) || quietMs >= RESET_AFTER_QUIET_MS) {
      quietMs = 0;
      state = new float[0];
    } else if (result != null) {
      state = result.state();
    }
    return speech;
  }

  /** Passes a frame through the user's audio filters, in place. */
  void filter(CallContext call, Party party, Clip frame) {
    for (Plugin plugin : call.models().plugins()) {
      if (plugin instanceof AudioFilter filter) {
        call.askPlugin(
            filter,
            () -> {
              int size = Math.min(filter.memorySize(), MAX_FILTER_MEMORY);
              float[] memory =
                  filterMemory.computeIfAbsent(
                      filter.getClass().getName(), name -> new float[size]);
              filter.filter(party, frame.rate(), frame.samples(), memory);
              return true;
            },
            false);
      }
    }
  }
}
