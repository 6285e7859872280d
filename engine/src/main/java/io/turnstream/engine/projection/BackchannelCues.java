package io.turnstream.engine.projection;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.fusion.Probabilities;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.speech.SpeechDetector;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.schemas.BackchannelCue;
import io.turnstream.schemas.CueKind;
import io.turnstream.schemas.CueType;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import java.util.Arrays;
import java.util.function.BooleanSupplier;

/** Picks the moments in the caller's turn at which a listener would say "mm-hm". */
public final class BackchannelCues {
  private static final int AGENT_QUIET_MS = 1_000;

  /** Anything shorter is an answer, and needs no sign of listening. */
  private static final int LONG_TURN_MS = 2_500;

  private static final double LIKELY_END = 0.35;

  /** Scores are counted in bins of a quarter of a doubling, from 2 to the power of -12. */
  private static final int BINS = 48;

  private static final int FRAMES_TO_COMPARE = 25;
  private static final double MOST_CREDIT = 2.5;

  /** The share of this call's moments that are good enough when exactly one cue is owed. */
  private static final double BEST_SHARE = 0.01;

  private long nextAllowedMs;
  private final int[] scores = new int[BINS];

  /** How many cues the rate has earned and has not had. The more, the lower the bar. */
  private double credit = 1;

  /**
   * Takes projection's forecast, in a frame in which the caller is speaking.
   *
   * @param dictating whether the caller is reading out a number or the like
   */
  public void consider(
      CallContext call,
      Projector.Result frame,
      Utterance turn,
      SpeechDetector agent,
      BooleanSupplier dictating) {
    long nowMs = call.nowMs();
    Projector.Outlook forecast = frame.agent();
    float either = Math.min(1, forecast.continuer() + forecast.assessment());
    boolean fixed = call.isGiven(CallSettings.CUE_THRESHOLD);
    boolean good =
        fixed
            ? either > call.get(CallSettings.CUE_THRESHOLD)
            : rank(call, either, turn) && !(frame.caller().turnOver() >= LIKELY_END);
    if (good
        && nowMs >= nextAllowedMs
        && nowMs - agent.spokeToMs(nowMs) >= AGENT_QUIET_MS
        && (fixed || !dictating.getAsBoolean())) {
      nextAllowedMs = nowMs + call.get(CallSettings.CUE_SPACING_MS);
      credit = Math.max(0, credit - 1);
      call.emit(
          BackchannelCue.newBuilder()
              .setType(CueType.BACKCHANNEL_CUE)
              .setParty(Party.AGENT)
              .setTurn(turn.turn())
              .setKind(
                  forecast.assessment() > forecast.continuer()
                      ? CueKind.ASSESSMENT
                      : CueKind.CONTINUER)
              .setReason(Reason.MODEL)
              .setProbability(Probabilities.rounded(either)));
    }
  }

  /** Counts a score, and returns whether it is among the call's best in a long turn. */
  private boolean rank(CallContext call, float score, Utterance turn) {
    double rate = call.get(CallSettings.CUE_RATE);
    if (rate == 0 || !(score > 0)) {
      return false;
    }
    int bin =
        (int) Math.max(0, Math.min(BINS - 1, BINS + 4 * StrictMath.log(score) / StrictMath.log(2)));
    scores[bin]++;
    if (call.nowMs() - turn.earliestStartMs() < LONG_TURN_MS) {
      return false;
    }
    credit = Math.min(MOST_CREDIT, credit + rate * Projector.FRAME_MS / 60_000);
    int all = Arrays.stream(scores).sum();
    double asGood = Arrays.stream(scores, bin, BINS).sum() - scores[bin] / 2.0;
    return all >= FRAMES_TO_COMPARE && asGood <= BEST_SHARE * credit * credit * all;
  }
}
