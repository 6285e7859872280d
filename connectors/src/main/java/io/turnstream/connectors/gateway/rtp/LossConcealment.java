package io.turnstream.connectors.gateway.rtp;

/**
 * Bridges a lost packet by repeating the pitch period on each side of it. Silence there would pass
 * for the end of speech, and a click would change what the models hear.
 */
final class LossConcealment {
  private static final int SHORTEST_PERIOD = 32;
  private static final int LONGEST_PERIOD = 110;
  private static final int COMPARED = 50;

  /** The samples that it needs on one side of a hole, at 8 kHz. */
  static final int CONTEXT = LONGEST_PERIOD + COMPARED;

  private LossConcealment() {}

  /** Fills a hole from the audio before it, and fades into that after it if there is enough. */
  static void fill(float[] audio, int from, int to, int knownAfter) {
    int before = period(audio, from - 1, -1);
    int after = knownAfter >= CONTEXT ? period(audio, to, 1) : 0;
    for (int i = from; i < to; i++) {
      float forward = audio[from - before + (i - from) % before];
      float backward = after == 0 ? forward : audio[to + Math.floorMod(i - to, after)];
      audio[i] = forward + (backward - forward) * (i - from) / (to - from);
    }
  }

  /** Returns the lag at which the audio best repeats itself, looking away from a hole's edge. */
  private static int period(float[] audio, int edge, int direction) {
    int best = LONGEST_PERIOD;
    double bestLikeness = 0;
    for (int lag = SHORTEST_PERIOD; lag <= LONGEST_PERIOD; lag++) {
      double product = 0;
      double energy = 1e-9;
      for (int i = 0; i < COMPARED; i++) {
        float lagged = audio[edge + direction * (i + lag)];
        product += audio[edge + direction * i] * lagged;
        energy += lagged * lagged;
      }
      double likeness = product / Math.sqrt(energy);
      if (likeness > bestLikeness) {
        bestLikeness = likeness;
        best = lag;
      }
    }
    return best;
  }
}
