package io.turnstream.engine.turn.end;

import io.turnstream.engine.plugin.EndpointSignal.Transcription;
import io.turnstream.engine.transcript.RecogniserState;
import io.turnstream.engine.transcript.Utterance;

/**
 * How long a paused turn's last words are waited for.
 *
 * @param likelyAtMs from when the words that have come are probably all, so that models can judge
 *     them
 * @param sureAtMs from when any more would have come, at this recogniser's slowest
 */
record WordsWait(long likelyAtMs, long sureAtMs) {
  private static final WordsWait NONE = new WordsWait(0, 0);

  /** VAD hears a word's tail for about this long after a recogniser says that it ended. */
  private static final int WORD_TAIL_MS = 80;

  private static final int SHORTEST_WORD_MS = 60;
  private static final int SHORT_WORD_MS = 300;

  static WordsWait of(OpenTurn open) {
    Utterance turn = open.turn();
    RecogniserState recogniser = open.dialogue().recogniser();
    if (!turn.voiced() || (turn.wholeText().isEmpty() && !recogniser.wordsExpected(open.call()))) {
      return NONE;
    }
    long dueMs = recogniser.wordsDueMs(open.call(), turn, open.caller());
    Long wordsEndMs = turn.wordsEndMs();
    if (wordsEndMs == null) {
      return turn.finalArrivedMs() >= turn.speechEndMs() ? NONE : new WordsWait(dueMs, dueMs);
    }

    long untoldMs = turn.speechEndMs() - wordsEndMs;
    if (wordsEndMs <= open.caller().startMs() || untoldMs > SHORT_WORD_MS) {
      return new WordsWait(dueMs, dueMs);
    }
    // What is left may be the last word's own tail, or one more short word.
    long overshootMs = recogniser.overshootMs(open.caller());
    long lastArrivalMs =
        Math.min(dueMs, turn.speechEndMs() + overshootMs + recogniser.slowestLagMs() + 1);
    boolean roomForAWord = untoldMs + overshootMs > SHORTEST_WORD_MS;
    boolean probablyAll = untoldMs + overshootMs / 2 <= WORD_TAIL_MS;
    long usualArrivalMs =
        Math.min(lastArrivalMs, turn.speechEndMs() + overshootMs / 2 + recogniser.lagMs());
    return roomForAWord ? new WordsWait(probablyAll ? 0 : usualArrivalMs, lastArrivalMs) : NONE;
  }

  Transcription transcription(long nowMs, Utterance turn) {
    if (nowMs < likelyAtMs) {
      return Transcription.BEHIND;
    }
    return turn.wholeText().isEmpty() ? Transcription.ABSENT : Transcription.COMPLETE;
  }
}
