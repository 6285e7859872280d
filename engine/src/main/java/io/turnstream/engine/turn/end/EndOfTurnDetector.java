package io.turnstream.engine.turn.end;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.plugin.EndpointSignal.Transcription;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.schemas.Reason;
import org.jspecify.annotations.Nullable;

/**
 * Proposes when the caller's paused turn should end: by the stop strategy, and by what overrides
 * it.
 */
public final class EndOfTurnDetector {
  /** With no recogniser to ask, an interruption this short is taken for a cough or a door. */
  private static final int LONGEST_NOISE_MS = 1_000;

  /** Words this unlikely to take the floor withdraw an interruption that their sound raised. */
  private static final float SURE_BACKCHANNEL = 0.15f;

  private final Expectations expectations = new Expectations();
  @JsonUnwrapped private final ModelStop modelStop = new ModelStop();

  public Expectations expectations() {
    return expectations;
  }

  /** Returns the request to a slow model whose answer is due first. */
  public ModelRequest nextRequest() {
    return modelStop.nextRequest();
  }

  public long requestsMade() {
    return modelStop.requestsMade();
  }

  /** Forgets the pause, because speech has resumed or the turn has ended. */
  public void forgetPause() {
    modelStop.forgetPause();
  }

  /** Returns null if it has no view, or while an answer that could change it is on its way. */
  public @Nullable EndProposal propose(OpenTurn open) {
    CallContext call = open.call();
    Utterance turn = open.turn();
    WordsWait wait = WordsWait.of(open);
    call.wakeAt(wait.likelyAtMs());
    Transcription transcription = wait.transcription(call.nowMs(), turn);
    boolean keysLast =
        turn.lastKeyMs() >= 0 && (!turn.voiced() || turn.lastKeyMs() >= turn.speechEndMs());
    EndProposal proposal =
        keysLast ? expectations.afterKey(open) : afterSpeech(open, transcription);
    if (proposal != null && !keysLast && turn.lastKeyMs() >= 0 && turn.words().isEmpty()) {
      // A sound without words is no reason to give the next key less time.
      EndProposal byKeys = expectations.afterKey(open);
      proposal = proposal.noSoonerThan(byKeys.endAtMs(), byKeys.reason());
    }
    if (proposal == null) {
      return null;
    }
    // Once all that was asked for has been dictated, no further word is worth a wait.
    boolean allDictated =
        expectations.expectsDictation(call)
            && proposal.reason() == Reason.EXPECTATION
            && proposal.endAtMs() == turn.speechEndMs();
    return proposal.onceWhole(
        transcription == Transcription.BEHIND, allDictated ? 0 : wait.sureAtMs());
  }

  private @Nullable EndProposal afterSpeech(OpenTurn open, Transcription transcription) {
    CallContext call = open.call();
    Utterance turn = open.turn();
    TurnStopStrategy strategy = named(call.get(CallSettings.TURN_STOP));
    if (strategy == null || (!turn.voiced() && turn.wordsArrivedMs() < 0)) {
      return null;
    }
    int falseAfterMs = call.get(CallSettings.FALSE_INTERRUPTION_MS);
    if (falseAfterMs > 0 && isFalseAlarm(open)) {
      return EndProposal.plain(turn.speechEndMs() + falseAfterMs, Reason.NO_WORDS);
    }
    Float takesFloor = turn.takesFloor();
    if (falseAfterMs > 0
        && turn.interruptedBySound()
        && transcription == Transcription.COMPLETE
        && takesFloor != null
        && takesFloor < SURE_BACKCHANNEL) {
      return EndProposal.plain(
          turn.speechEndMs() + call.get(CallSettings.SILENCE_MS), Reason.NO_WORDS);
    }
    EndProposal proposal = strategy.propose(open, transcription);
    if (proposal == null) {
      return null;
    }
    proposal = expectations.adjust(open, transcription, proposal);
    if (open.machineOnLine()) {
      proposal =
          proposal.noSoonerThan(
              turn.speechEndMs() + call.get(CallSettings.IVR_WAIT_MS), Reason.SILENCE);
    }
    return isWordless(open) && transcription != Transcription.BEHIND
        ? proposal.movedTo(proposal.endAtMs(), Reason.NO_WORDS)
        : proposal;
  }

  /** Returns whether the turn is only a sound, such as music, on a call whose speech has words. */
  public static boolean isWordless(OpenTurn open) {
    Utterance turn = open.turn();
    return turn.words().isEmpty()
        && turn.keys().isEmpty()
        && (open.dialogue().recogniser().wordsPromised(open.call()) || !turn.voiced());
  }

  /** Returns null for {@code external}, under which only a control ends a turn. */
  private @Nullable TurnStopStrategy named(CallSettings.Stop name) {
    return switch (name) {
      case MODEL -> modelStop;
      case SILENCE -> new SilenceStop();
      case EXTERNAL -> null;
    };
  }

  private static boolean isFalseAlarm(OpenTurn open) {
    CallContext call = open.call();
    Utterance turn = open.turn();
    return turn.interrupted()
        && turn.words().isEmpty()
        && turn.keys().isEmpty()
        && (open.dialogue().recogniser().wordsExpected(call)
            || (call.get(CallSettings.TRANSCRIPTS) == CallSettings.Switch.AUTO
                && turn.speechEndMs() - turn.startMs() < LONGEST_NOISE_MS));
  }
}
