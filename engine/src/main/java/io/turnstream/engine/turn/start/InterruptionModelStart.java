package io.turnstream.engine.turn.start;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.fusion.Probabilities;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.speech.SpeechDetector;
import io.turnstream.engine.text.Language;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.engine.turn.start.StartProposal.Block;
import io.turnstream.engine.turn.start.StartProposal.Start;
import io.turnstream.schemas.Reason;

/** {@code interruption-model}: speech over the agent is a barge-in, an early answer, or neither. */
public final class InterruptionModelStart implements TurnStartStrategy {
  /** How likely to take the floor words must be: while more may follow, and once they are whole. */
  private static final float FIRST_WORDS_BAR = 0.95f;

  private static final float WHOLE_WORDS_BAR = 0.7f;
  private static final float LISTENING = 0.15f;

  /**
   * Before the words are sure, they are weighed with projection and with how long the speech has
   * lasted. The weights were chosen on held-out training calls.
   */
  private static final int WEIGHED_FROM_MS = 400;

  private static final double WORDS_WEIGHT = 0.7;
  private static final double EVEN_AT_MS = 860;
  private static final double MS_PER_LOG_ODDS = 110;

  /** Once the agent has fallen silent, less speech is needed, since no sentence is lost by it. */
  private static final int AGENT_SILENT_LIMIT_MS = 760;

  /** The agent's silence that shows it has finished, and is not between two sentences. */
  private static final int AGENT_FINISHED_MS = 500;

  /** How far short of the agent's last word an answer may end: any words, or a yes or no. */
  private static final int ANSWER_SLACK_MS = 150;

  private static final int EARLY_ANSWER_SLACK_MS = 700;

  InterruptionModelStart() {}

  @Override
  public StartProposal propose(CallerSpeech speech) {
    SpeechDetector caller = speech.caller();
    SpeechDetector agent = speech.agent();
    long nowMs = speech.call().nowMs();
    if (!speech.utterance().overAgent()) {
      return StartProposal.PASS;
    }
    if (agent.spokeToMs(nowMs) <= speech.utterance().startMs()) {
      // It began in a silence, which may yet turn out to be the end of the agent's turn.
      long heldUntilMs = agentHoldsFloorUntilMs(agent);
      return nowMs < heldUntilMs || agent.audible() ? new Block(heldUntilMs) : StartProposal.PASS;
    }
    if (wordsTakeFloor(speech)) {
      return new Start(Reason.WORDS, agent.speaking() || caller.speaking());
    }
    if (caller.speaking()) {
      return caller.convincing() && !caller.faint() ? bySound(speech) : StartProposal.BLOCK;
    }
    if (!speech.soundIsCallers() || !mayBeAnswer(speech) || agent.speaking() || agent.audible()) {
      return StartProposal.BLOCK;
    }
    long finishedMs = agent.endMs() + AGENT_FINISHED_MS;
    return nowMs >= finishedMs ? new Start(Reason.TIMING, false) : new Block(finishedMs);
  }

  /** An agent that is known only by its sound may be between sentences when it falls silent. */
  public static long agentHoldsFloorUntilMs(SpeechDetector agent) {
    if (agent.holdsFloor()) {
      return Long.MAX_VALUE;
    }
    return agent.source() == Reason.VAD && agent.endMs() > 0 && !agent.backchannel()
        ? agent.endMs() + AGENT_FINISHED_MS
        : 0;
  }

  /** Returns false once the agent has talked too far past the speech for it to be an answer. */
  public static boolean mayBeAnswer(CallerSpeech speech) {
    Utterance utterance = speech.utterance();
    int slackMs =
        speech.awaitsFirstWords() || isYesOrNo(speech) ? EARLY_ANSWER_SLACK_MS : ANSWER_SLACK_MS;
    return speech.caller().speaking()
        || speech.agent().spokeToMs(speech.call().nowMs()) <= utterance.speechEndMs() + slackMs;
  }

  private static boolean isYesOrNo(CallerSpeech speech) {
    return speech
        .dialogue()
        .phrases(speech.call(), Language.Phrases.EARLY_ANSWER)
        .occurIn(speech.utterance().words());
  }

  private static boolean wordsTakeFloor(CallerSpeech speech) {
    Utterance utterance = speech.utterance();
    Float chance = utterance.takesFloor();
    if (chance == null || chance >= FIRST_WORDS_BAR) {
      return chance != null;
    }
    boolean whole =
        !speech.caller().speaking()
            && utterance.wordsArrivedMs()
                >= utterance.speechEndMs() + speech.dialogue().recogniser().lagMs() / 2;
    // Every yes is on the list of backchannels, so what is left is a bare no.
    boolean bareNo = chance > 0 && utterance.words().size() == 1 && isYesOrNo(speech);
    return whole && (chance >= WHOLE_WORDS_BAR || bareNo);
  }

  private static StartProposal bySound(CallerSpeech speech) {
    SpeechDetector caller = speech.caller();
    CallContext call = speech.call();
    // Only the present stretch counts, so that backchannels never add up.
    long fromMs = Math.max(caller.startMs(), speech.utterance().startMs());
    long spokenMs = caller.spokeToMs(call.nowMs()) - fromMs;
    Float words = speech.utterance().takesFloor();
    Float backchannel = speech.backchannelChance();
    // "Thank you so much" is long, and a bot that has not stopped has not been asked to.
    boolean listening = words != null && words < LISTENING;
    int limitMs = call.get(CallSettings.BARGE_IN_MS);
    if (!call.isGiven(CallSettings.BARGE_IN_MS)) {
      limitMs = speech.agent().speaking() ? limitMs * (listening ? 2 : 1) : AGENT_SILENT_LIMIT_MS;
    }
    boolean byModel =
        backchannel != null
            && spokenMs >= WEIGHED_FROM_MS
            && caller.audible()
            && logOdds(1 - backchannel)
                    + WORDS_WEIGHT * (words == null ? 0 : logOdds(words))
                    + (spokenMs - EVEN_AT_MS) / MS_PER_LOG_ODDS
                > 0;
    if (!byModel && spokenMs < limitMs) {
      return new Block(fromMs + limitMs);
    }
    return speech.vadTrusted()
        ? new Start(byModel ? Reason.MODEL : Reason.DURATION, true)
        : StartProposal.BLOCK;
  }

  private static double logOdds(float probability) {
    return Probabilities.logOdds(probability, 0.02);
  }
}
