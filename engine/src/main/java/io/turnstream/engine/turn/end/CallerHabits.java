package io.turnstream.engine.turn.end;

import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Feature;
import io.turnstream.schemas.Scores;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How this caller has paused so far. Who spoke next tells a pause from the end of a turn. */
public final class CallerHabits {
  private static final int LONGEST_PAUSE_MS = 5_000;

  /** An agent that says less than this in a short silence has not taken the floor. */
  private static final int LONGEST_BACKCHANNEL_MS = 1_000;

  private static final int SHORT_SILENCE_MS = 1_500;
  private static final double USUAL_PAUSE_MS = 550;

  /** What a caller is assumed to have shown before the first silence. */
  private static final double PRIOR_SILENCES = 2;

  private static final double PRIOR_PAUSES = 3;
  private static final double HALF_TALKATIVE_PAUSES = 4;
  private static final double PRIOR_READ_ENDS = 1.5;
  private static final double USUAL_END_LOG_ODDS = 1.5;

  /** Older silences count for less, since a call moves from a story to short answers. */
  private static final double DECAY = 0.96;

  private long silentFromMs = -1;
  private boolean endedInSilence;
  private double ends;
  private double pauses;
  private double logPauses;
  private int pausesInTurn;
  private boolean justCutOff;
  private @Nullable Double textLogOdds;
  private double readEnds;
  private double readEndsLogOdds;

  void describe(Map<Feature, Double> measures) {
    measures.put(
        Feature.CALLER_END_RATE,
        StrictMath.log((ends + PRIOR_SILENCES) / (pauses + PRIOR_SILENCES)));
    measures.put(Feature.CALLER_PAUSE_LENGTH, logPauses / (pauses + PRIOR_PAUSES));
    measures.put(Feature.TALKATIVE, pauses / (pauses + HALF_TALKATIVE_PAUSES));
    measures.put(Feature.CALLER_END_TEXT, readEndsLogOdds / (readEnds + PRIOR_READ_ENDS));
    measures.put(Feature.PAUSES_IN_TURN, StrictMath.log1p(pausesInTurn));
    measures.put(Feature.JUST_CUT_OFF, justCutOff ? 1.0 : 0.0);
  }

  public void silenceBegan(long atMs) {
    silentFromMs = atMs;
    endedInSilence = false;
    textLogOdds = null;
  }

  public void judged(@Nullable Scores scores) {
    if (scores != null && scores.getText() != null) {
      textLogOdds = Evidence.logOdds(scores.getText());
    }
  }

  public void turnEnded() {
    endedInSilence = true;
  }

  /** Takes the start of the caller's next speech, and the agent's latest response. */
  public void silenceEnded(long atMs, long responseFromMs, long responseToMs) {
    if (silentFromMs < 0) {
      return;
    }
    long silenceMs = atMs - silentFromMs;
    long agentMs = responseToMs - Math.max(responseFromMs, silentFromMs);
    boolean answered =
        agentMs > LONGEST_BACKCHANNEL_MS
            || (agentMs > 0 && silenceMs >= SHORT_SILENCE_MS && responseToMs < atMs);
    boolean pause = !answered && silenceMs <= LONGEST_PAUSE_MS;
    silentFromMs = -1;
    ends = DECAY * ends + (answered ? 1 : 0);
    pauses = DECAY * pauses + (pause ? 1 : 0);
    logPauses =
        DECAY * logPauses + (pause ? StrictMath.log(Math.max(silenceMs, 100) / USUAL_PAUSE_MS) : 0);
    readEnds *= DECAY;
    readEndsLogOdds *= DECAY;
    if (answered && textLogOdds != null) {
      readEnds++;
      readEndsLogOdds += textLogOdds - USUAL_END_LOG_ODDS;
    }
    pausesInTurn = pause ? pausesInTurn + 1 : 0;
    justCutOff = pause && (justCutOff || endedInSilence);
  }
}
