package io.turnstream.models.silero;

import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.model.VoiceDetector.Frame;
import io.turnstream.engine.model.VoiceDetector.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Tells whether two networks compute the same thing, by a noisy buzz from silent to full scale. */
final class Probe {
  private static final float[] LEVELS = {0, 0.003f, 0.1f, 1};
  private static final int STEPS = 4;

  /** Well above rounding, and far below the effect of any other stride, padding or gate. */
  private static final float TOLERANCE = 1e-3f;

  private Probe() {}

  static boolean agree(Network expected, Network actual) {
    return Network.RATES.stream().allMatch(rate -> agree(expected, actual, rate));
  }

  private static boolean agree(Network expected, Network actual, int rate) {
    Random noise = new Random(1);
    float[][] states = new float[LEVELS.length][0];
    for (int step = 0; step < STEPS; step++) {
      List<Frame> frames = new ArrayList<>();
      for (int row = 0; row < LEVELS.length; row++) {
        frames.add(new Frame(rate, buzz(rate, 110 + 20 * step, LEVELS[row], noise), states[row]));
      }
      Result[] wanted = expected.run(rate, frames);
      Result[] got = actual.run(rate, frames);
      for (int row = 0; row < LEVELS.length; row++) {
        if (!near(wanted[row], got[row])) {
          return false;
        }
        states[row] = wanted[row].state();
      }
    }
    return true;
  }

  private static float[] buzz(int rate, int pitch, float level, Random noise) {
    float[] samples = new float[(VoiceDetector.CONTEXT_MS + VoiceDetector.FRAME_MS) * rate / 1000];
    for (int i = 0; i < samples.length; i++) {
      float sawtooth = 2f * (i * pitch % rate) / rate - 1;
      samples[i] = level * (0.9f * sawtooth + 0.1f * noise.nextFloat());
    }
    return samples;
  }

  private static boolean near(Result wanted, Result got) {
    boolean near = Math.abs(wanted.speech() - got.speech()) <= TOLERANCE;
    for (int i = 0; i < Network.STATE; i++) {
      near &= Math.abs(wanted.state()[i] - got.state()[i]) <= TOLERANCE;
    }
    return near;
  }
}
