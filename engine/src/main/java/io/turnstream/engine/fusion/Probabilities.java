package io.turnstream.engine.fusion;

import org.jspecify.annotations.Nullable;

/** Arithmetic on probabilities. */
public final class Probabilities {
  private Probabilities() {}

  /** As events show it: further digits mean nothing, and lengthen every line. */
  public static float rounded(double probability) {
    return Math.round(probability * 10_000) / 10_000f;
  }

  public static @Nullable Float roundedIfKnown(@Nullable Float probability) {
    return probability == null || probability.isNaN() ? null : rounded(probability);
  }

  /** Returns the log-odds of a probability that is first held this far from zero and from one. */
  public static double logOdds(double probability, double margin) {
    double p = Math.max(margin, Math.min(1 - margin, probability));
    return StrictMath.log(p / (1 - p));
  }
}
