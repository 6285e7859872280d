package io.turnstream.models.audio;

import io.turnstream.engine.model.Samples;
import java.math.BigInteger;
import java.util.Arrays;

/**
 * A polyphase Kaiser-windowed sinc between two rates. Each output depends only on its position and
 * the input, so any split of a stream gives the same bits.
 */
final class SincFilter {
  private static final int ZERO_CROSSINGS = 24;
  private static final double KAISER_BETA = 7.5;

  /** As a share of the lower Nyquist frequency: flat to 0.8 of it, and 70 dB down from 1.0. */
  private static final double CUTOFF = 0.9;

  /** Few enough samples for their sums to stay in the first-level cache. */
  private static final int BLOCK = 1_024;

  private final int up;
  private final int down;
  private final int halfWidth;
  private final float[][] phases;

  SincFilter(int fromRate, int toRate) {
    int common = BigInteger.valueOf(fromRate).gcd(BigInteger.valueOf(toRate)).intValue();
    up = toRate / common;
    down = fromRate / common;
    double narrowing = Math.min(1, (double) up / down);
    halfWidth = 2 * (int) Math.ceil(ZERO_CROSSINGS / narrowing / 2);
    phases = new float[up][2 * halfWidth];
    for (int phase = 0; phase < up; phase++) {
      for (int tap = 0; tap < 2 * halfWidth; tap++) {
        double distance = tap - (halfWidth - 1) - (double) phase / up;
        phases[phase][tap] = (float) kernel(distance, CUTOFF * narrowing);
      }
    }
  }

  /** How many input samples past an output's own position the filter reads. */
  int lookAhead() {
    return halfWidth;
  }

  /** Computes outputs as if the source came {@code delay} input samples late. */
  float[] apply(Samples source, long first, int count, int delay) {
    long base = Math.floorDiv(first * down, up);
    int span = (int) (Math.floorDiv((first + count - 1) * down, up) - base);
    float[] input = source.read(base - (halfWidth - 1) - delay, Math.max(span, 0) + 2 * halfWidth);
    int phase = Math.floorMod(first * down, up);
    if (down == 1 && count >= BLOCK) {
      return Arrays.copyOfRange(multiplyRate(input), phase, phase + count);
    }
    float[] output = new float[count];
    int start = 0;
    for (int i = 0; i < count; i++) {
      output[i] = dot(phases[phase], input, start);
      start += (phase + down) / up;
      phase = (phase + down) % up;
    }
    return output;
  }

  /** Gives the bits of {@link #dot} for every phase, by loops that the JVM can vectorise. */
  private float[] multiplyRate(float[] input) {
    int positions = input.length - 2 * halfWidth + 1;
    float[] output = new float[positions * up];
    float[] shifted = new float[BLOCK];
    for (int start = 0; start < positions; start += BLOCK) {
      int size = Math.min(BLOCK, positions - start);
      for (int phase = 0; phase < up; phase++) {
        float[][] sums = new float[4][size];
        for (int tap = 0; tap < 2 * halfWidth; tap++) {
          // Only arrays that are read at one and the same index are vectorised.
          System.arraycopy(input, start + tap, shifted, 0, size);
          addScaled(sums[tap % 4], phases[phase][tap], shifted);
        }
        for (int i = 0; i < size; i++) {
          output[(start + i) * up + phase] = sums[0][i] + sums[1][i] + (sums[2][i] + sums[3][i]);
        }
      }
    }
    return output;
  }

  private static void addScaled(float[] sum, float weight, float[] values) {
    for (int i = 0; i < sum.length; i++) {
      sum[i] += weight * values[i];
    }
  }

  /** Four sums, because the JVM may not reorder one and would wait on each addition. */
  private static float dot(float[] taps, float[] input, int start) {
    float a = 0;
    float b = 0;
    float c = 0;
    float d = 0;
    for (int i = 0; i < taps.length; i += 4) {
      a += taps[i] * input[start + i];
      b += taps[i + 1] * input[start + i + 1];
      c += taps[i + 2] * input[start + i + 2];
      d += taps[i + 3] * input[start + i + 3];
    }
    return a + b + (c + d);
  }

  private double kernel(double distance, double band) {
    double edge = distance / halfWidth;
    double window = bessel(KAISER_BETA * Math.sqrt(1 - edge * edge)) / bessel(KAISER_BETA);
    double angle = Math.PI * band * distance;
    return band * window * (angle == 0 ? 1 : StrictMath.sin(angle) / angle);
  }

  private static double bessel(double x) {
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-12 * sum; k++) {
      term *= x * x / (4.0 * k * k);
      sum += term;
    }
    return sum;
  }
}
