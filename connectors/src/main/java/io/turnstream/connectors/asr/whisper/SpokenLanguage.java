package io.turnstream.connectors.asr.whisper;

import io.turnstream.connectors.asr.Stretch;
import org.jspecify.annotations.Nullable;

/**
 * Follows one party's language. Detection doubles the cost of a stretch and is unreliable on a word
 * or two, so it is asked for only on long stretches, and seldom once it has been sure.
 */
final class SpokenLanguage {
  private static final int SHORTEST_SPEECH_MS = 1_000;
  private static final int SURE_FOR_MS = 20_000;
  private static final double SURE = 0.7;

  private @Nullable String detected;
  private long nextCheckMs;

  synchronized boolean isWorthDetecting(Stretch stretch) {
    return stretch.voicedMs() >= SHORTEST_SPEECH_MS && stretch.startMs() >= nextCheckMs;
  }

  synchronized void heard(Stretch stretch, String language, double probability) {
    if (probability >= SURE) {
      detected = language;
      nextCheckMs = stretch.endMs() + SURE_FOR_MS;
    }
  }

  /** Returns null until detection has been sure. */
  synchronized @Nullable String detected() {
    return detected;
  }
}
