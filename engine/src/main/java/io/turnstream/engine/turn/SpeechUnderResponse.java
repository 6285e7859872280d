package io.turnstream.engine.turn;

import io.turnstream.engine.transcript.TimedText;
import io.turnstream.engine.transcript.Utterance;
import org.jspecify.annotations.Nullable;

/** An open turn's speech that goes on under the agent's response, until it has been judged. */
final class SpeechUnderResponse {
  /** A recogniser may start a word this much before VAD does. */
  private static final int EARLY_WORD_MS = 250;

  /** The response that the open turn has already been judged against, by its start. */
  private long interruptedResponseMs = -1;

  private @Nullable Utterance resumedOverAgent;

  /** Returns the speech that has yet to be judged, if there is any. */
  @Nullable Utterance follow(Observations seen) {
    long responseMs = seen.response().fromMs();
    boolean overlapGoesOn = resumedOverAgent != null && seen.caller().speaking();
    if (!(seen.agent().holdsFloor() || overlapGoesOn) || responseMs == interruptedResponseMs) {
      resumedOverAgent = null;
    } else if (resumedOverAgent == null && seen.caller().audible() && seen.caller().speaking()) {
      resumedOverAgent = new Utterance(Math.max(seen.caller().startMs(), responseMs), true);
      resumedOverAgent.speechStarted();
    }
    return resumedOverAgent;
  }

  /** Takes final words of the caller. */
  void transcribed(Observations seen, TimedText piece) {
    Utterance speech = resumedOverAgent;
    if (speech != null
        && (piece.startMs() == null || piece.startMs() >= speech.startMs() - EARLY_WORD_MS)) {
      speech.add(piece, true, seen.call().nowMs());
      speech.judged(seen.dialogue().takesFloor(seen.call(), speech.words()));
    }
  }

  /** Follows nothing more under the response that began at this time. Takes -1 for none. */
  void judged(long responseMs) {
    interruptedResponseMs = responseMs;
    resumedOverAgent = null;
  }
}
