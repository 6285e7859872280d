package io.turnstream.connectors.asr;

import java.util.List;

/**
 * A stretch of speech.
 *
 * @param audio the speech, with a little of the quiet on either side
 * @param voicedMs how much of the time from start to end sounded like speech
 */
public record Stretch(Excerpt audio, long startMs, long endMs, long voicedMs) {
  public boolean hasSpeechOf(Stretch other) {
    return startMs == other.startMs && endMs == other.endMs;
  }

  /** Returns the result of a recogniser that gives no times of its own. */
  public Recognised saying(String text) {
    return new Recognised(text, startMs, endMs, List.of(), true);
  }
}
