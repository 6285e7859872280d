package io.turnstream.models;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;

/** The signal of src/test/python/make_reference.py, and what the publishers' code made of it. */
public final class TestSignal {
  private static final double TAU = 2 * Math.PI;

  private TestSignal() {}

  public static float[] babble(int rate, double seconds) {
    float[] samples = new float[(int) Math.round(rate * seconds)];
    for (int n = 0; n < samples.length; n++) {
      double t = (double) n / rate;
      double pitch = 130 + 30 * Math.cos(TAU * 0.9 * t);
      double cycles = 130 * t + 30 * Math.sin(TAU * 0.9 * t) / (TAU * 0.9);
      double first = 550 + 250 * Math.sin(TAU * 2.3 * t);
      double second = 1600 + 600 * Math.sin(TAU * 1.7 * t);
      double voice = 0;
      for (int k = 1; k < 19; k++) {
        double gain = resonance(k * pitch - first, 90) + 0.4 * resonance(k * pitch - second, 140);
        voice += Math.sin(TAU * k * cycles) * gain;
      }
      double envelope = t % 2 < 1.25 ? Math.pow(Math.sin(TAU * 2 * t), 2) : 0;
      double hiss = (n * 7919L * n + n * 104729L) % 2003 / 2003.0 - 0.5;
      samples[n] = (float) (0.2 * voice * envelope + 0.002 * hiss);
    }
    return samples;
  }

  static JsonNode reference(String pointer) {
    try {
      return new ObjectMapper()
          .readTree(TestSignal.class.getResourceAsStream("reference.json"))
          .requiredAt(pointer);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static float[] referenceValues(String pointer) {
    return new ObjectMapper().convertValue(reference(pointer), float[].class);
  }

  static float[] every(int step, float[] values) {
    float[] picked = new float[(values.length + step - 1) / step];
    for (int i = 0; i < picked.length; i++) {
      picked[i] = values[i * step];
    }
    return picked;
  }

  private static double resonance(double offsetHz, double widthHz) {
    return 1 / (1 + Math.pow(offsetHz / widthHz, 2));
  }
}
