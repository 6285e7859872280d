package io.turnstream.models.audio;

import java.util.Arrays;
import org.jtransforms.fft.DoubleFFT_1D;

/** Whisper's front end: 80 log-mel bands, 100 frames a second, from 16 kHz audio. */
public final class LogMel {
  public static final int RATE = 16_000;
  public static final int BANDS = 80;
  public static final int HOP = 160;

  private static final int WINDOW = 400;
  private static final int BINS = WINDOW / 2 + 1;
  private static final float DYNAMIC_RANGE = 8;

  /** A triangle's weights, from its first bin that is not zero. */
  private record Band(int firstBin, double[] weights) {}

  private final DoubleFFT_1D fft = new DoubleFFT_1D(WINDOW);
  private final double[] hann = new double[WINDOW];
  private final Band[] bands = new Band[BANDS];

  public LogMel() {
    Arrays.setAll(hann, i -> 0.5 - 0.5 * StrictMath.cos(2 * Math.PI * i / WINDOW));
    Arrays.setAll(bands, LogMel::band);
  }

  /** Returns band after band, each of {@code samples.length / HOP} frames. */
  public float[] features(float[] samples) {
    int frames = samples.length / HOP;
    float[] features = new float[BANDS * frames];
    float[] column = new float[BANDS];
    double[] spectrum = new double[WINDOW];
    int constantUntil = 0;
    while (constantUntil < samples.length && samples[constantUntil] == samples[0]) {
      constantUntil++;
    }
    float loudest = Float.NEGATIVE_INFINITY;
    for (int frame = 0; frame < frames; frame++) {
      // Frames within leading padding are all alike, and a short turn is mostly padding.
      if (frame == 0 || frame * HOP + WINDOW / 2 > constantUntil) {
        analyse(samples, frame * HOP - WINDOW / 2, spectrum, column);
      }
      for (int band = 0; band < BANDS; band++) {
        features[band * frames + frame] = column[band];
        loudest = Math.max(loudest, column[band]);
      }
    }
    for (int i = 0; i < features.length; i++) {
      features[i] = (Math.max(features[i], loudest - DYNAMIC_RANGE) + 4) / 4;
    }
    return features;
  }

  private void analyse(float[] samples, int start, double[] spectrum, float[] column) {
    int last = samples.length - 1;
    for (int i = 0; i < WINDOW; i++) {
      int at = Math.abs(start + i);
      spectrum[i] = hann[i] * samples[at > last ? 2 * last - at : at];
    }
    fft.realForward(spectrum);
    for (int band = 0; band < BANDS; band++) {
      double energy = 0;
      double[] weights = bands[band].weights();
      // No triangle reaches the first or last bin, which JTransforms packs differently.
      for (int i = 0, at = 2 * bands[band].firstBin(); i < weights.length; i++, at += 2) {
        energy += weights[i] * (spectrum[at] * spectrum[at] + spectrum[at + 1] * spectrum[at + 1]);
      }
      column[band] = (float) Math.log10(Math.max(energy, 1e-10));
    }
  }

  private static Band band(int index) {
    double low = edgeHz(index);
    double peak = edgeHz(index + 1);
    double high = edgeHz(index + 2);
    double binHz = (double) RATE / WINDOW;
    int first = (int) (low / binHz) + 1;
    double[] weights = new double[Math.min((int) (high / binHz), BINS - 2) - first + 1];
    for (int i = 0; i < weights.length; i++) {
      double hz = (first + i) * binHz;
      double height = Math.min((hz - low) / (peak - low), (high - hz) / (high - peak));
      weights[i] = height * 2 / (high - low);
    }
    return new Band(first, weights);
  }

  /** Slaney's scale: linear up to 1 kHz, which is 15 mels, and logarithmic above. */
  private static double edgeHz(int edge) {
    double logStep = StrictMath.log(6.4) / 27;
    double mel = edge * (15 + StrictMath.log(RATE / 2000.0) / logStep) / (BANDS + 1);
    return mel < 15 ? mel * 1000 / 15 : 1000 * StrictMath.exp((mel - 15) * logStep);
  }
}
