package io.turnstream.engine.turn;

import static io.turnstream.schemas.TurnEventType.BACKCHANNEL;
import static io.turnstream.schemas.TurnEventType.FALSE_INTERRUPTION;
import static io.turnstream.schemas.TurnEventType.INTERRUPTION;
import static io.turnstream.schemas.TurnEventType.TURN_AMENDED;
import static io.turnstream.schemas.TurnEventType.TURN_ENDED;
import static io.turnstream.schemas.TurnEventType.TURN_END_LIKELY;
import static io.turnstream.schemas.TurnEventType.TURN_RESUMED;
import static io.turnstream.schemas.TurnEventType.TURN_STARTED;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.fusion.Probabilities;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.speech.SpeechDetector;
import io.turnstream.engine.transcript.TimedText;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.engine.transcript.Utterance.Status;
import io.turnstream.engine.transcript.Utterances;
import io.turnstream.engine.transcript.WordPlacement;
import io.turnstream.engine.turn.end.CallerHabits;
import io.turnstream.engine.turn.end.EndOfTurnDetector;
import io.turnstream.engine.turn.end.EndProposal;
import io.turnstream.engine.turn.end.OpenTurn;
import io.turnstream.engine.turn.end.TurnWatchdog;
import io.turnstream.engine.turn.start.CallerSpeech;
import io.turnstream.engine.turn.start.InterruptionModelStart;
import io.turnstream.engine.turn.start.StartStrategies;
import io.turnstream.engine.turn.start.TurnStart;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import io.turnstream.schemas.internal.Limits;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The one owner of the caller's turn. Strategies propose, and only these moves are made:
 *
 * <pre>
 * pending      -> ignored       BACKCHANNEL, or nothing  no start strategy took it
 * pending      -> open          TURN_STARTED             one did; INTERRUPTION if over the agent
 * open         -> end likely    TURN_END_LIKELY          the proposed end is near
 * end likely   -> open          TURN_RESUMED             more speech, other words, or a key
 * open, likely -> ended         TURN_ENDED               the proposed end, a control, the watchdog
 * ended        -> ended         TURN_AMENDED             late words
 * </pre>
 */
public final class TurnController {
  /** A pause this long parts two backchannels; a shorter one may be within a sentence. */
  private static final int SEPARATE_UTTERANCE_MS = 500;

  /** How long a wake phrase or the last of the minimum words is waited for. */
  private static final int PENDING_MS = 2_000;

  private final Utterances utterances = new Utterances();

  @JsonProperty("endpointer")
  private final EndOfTurnDetector endDetector = new EndOfTurnDetector();

  private final CallerHabits habits = new CallerHabits();
  private int turns;
  private boolean endLikely;

  /** Set when the watchdog finds that the sound on the line is not speech, until it stops. */
  private boolean distrustsVad;

  @JsonUnwrapped private final SpeechUnderResponse underResponse = new SpeechUnderResponse();

  public Utterances utterances() {
    return utterances;
  }

  public EndOfTurnDetector endDetector() {
    return endDetector;
  }

  public int turns() {
    return turns;
  }

  public boolean endLikely() {
    return endLikely;
  }

  public @Nullable Utterance openTurn() {
    Utterance live = utterances.live();
    return live != null && live.status() == Status.OPEN_TURN ? live : null;
  }

  /** Returns whether speech that starts now is reported, which the turn's strategy decides. */
  public boolean reportsSpeech(CallContext call, SpeechDetector agent) {
    Utterance turn = openTurn();
    return turn != null ? turn.speechEvents() : StartStrategies.speechEventsAtOnset(call, agent);
  }

  public void speechStarted(Observations seen) {
    long startMs = seen.caller().startMs();
    SpeechDetector agent = seen.agent();
    habits.silenceEnded(
        startMs, seen.response().fromMs(), agent.backchannel() ? -1 : agent.spokeToMs(startMs));
    if (agentHasTakenOver(seen)) {
      endNow(seen, Reason.NEXT_TURN);
    }
    Utterance live = utterances.live();
    if (live != null
        && live.status() == Status.PENDING
        && live.overAgent()
        && startMs - live.speechEndMs() >= SEPARATE_UTTERANCE_MS) {
      ignore(seen, live);
      live = null;
    }
    if (live == null) {
      long heldUntilMs = InterruptionModelStart.agentHoldsFloorUntilMs(agent);
      live = utterances.begin(startMs, !seen.call().waitUntil(heldUntilMs));
    }

    live.speechStarted();
    endDetector.forgetPause();
    resume(seen, live, seen.caller().source());
  }

  public void speechStopped(Observations seen) {
    Utterance live = utterances.live();
    if (openTurn() != null) {
      habits.silenceBegan(seen.caller().endMs());
    }
    if (live != null) {
      live.speechStopped(
          seen.caller().endMs(), Probabilities.roundedIfKnown(seen.projection().backchannel()));
    }
  }

  /** Takes a transcript of the caller, and announces what it has changed. */
  public void transcribed(
      Observations seen, List<TimedText> pieces, boolean isFinal, long lastEchoMs) {
    long nowMs = seen.call().nowMs();
    new WordPlacement(seen.call(), utterances, seen.agent(), seen.dialogue(), lastEchoMs)
        .place(pieces, isFinal);
    if (isFinal) {
      pieces.forEach(piece -> underResponse.transcribed(seen, piece));
    }
    Utterance live = utterances.live();
    if (live != null
        && live.overAgent()
        && (live.status() == Status.PENDING || live.interruptedBySound())) {
      live.judged(seen.dialogue().takesFloor(seen.call(), live.words()));
    }
    for (Utterance utterance : utterances.all()) {
      if (utterance.status() == Status.OPEN_TURN && endLikely && utterance.isReworded()) {
        resume(seen, utterance, Reason.TRANSCRIPT);
      } else if (utterance.status() == Status.ENDED_TURN
          && utterance.finalArrivedMs() == nowMs
          && utterance.isReworded()) {
        emit(seen, utterance.announce(TURN_AMENDED, Reason.TRANSCRIPT));
        seen.listener().turnAmended();
      }
    }
  }

  public void keyPressed(Observations seen, char key) {
    Utterance turn = force(seen, new TurnStart(Reason.KEYPRESS, seen.agent().holdsFloor(), true));
    resume(seen, turn, Reason.KEYPRESS);
    turn.press(key, seen.call().nowMs());
    if (seen.call().get(CallSettings.DTMF_END_KEYS).indexOf(key) >= 0
        || turn.keys().length() >= Limits.NAME_CHARS) {
      endNow(seen, Reason.KEYPRESS);
    }
  }

  /** Returns the open turn, opening one if need be whatever the strategies say. */
  public Utterance force(Observations seen, TurnStart start) {
    Utterance live = utterances.live();
    if (live == null) {
      live = utterances.begin(seen.call().nowMs(), seen.agent().holdsFloor());
    }
    if (live.status() == Status.PENDING) {
      open(seen, live, start);
    }
    return live;
  }

  /** Ends the open turn, if there is one, whatever the strategies say. */
  public void endNow(Observations seen, Reason reason) {
    Utterance turn = openTurn();
    if (turn != null) {
      end(seen, turn, EndProposal.plain(seen.call().nowMs(), reason));
    }
  }

  /** Asks the strategies about the caller's present speech or silence, and acts on them. */
  public void update(Observations seen) {
    SpeechDetector caller = seen.caller();
    distrustsVad &= caller.speaking() || !seen.call().waitUntil(caller.endMs() + PENDING_MS);
    if (caller.speaking() && utterances.live() == null) {
      // The last turn was ended under this speech, and the rest of it is judged afresh.
      utterances.begin(seen.call().nowMs(), seen.agent().holdsFloor()).speechStarted();
    }
    Utterance live = utterances.live();
    if (live != null && live.status() == Status.PENDING) {
      considerStart(seen, live);
    }
    Utterance turn = openTurn();
    if (turn != null) {
      considerInterruption(seen, turn);
      considerEnd(seen, turn);
    }
  }

  /** The agent began in the turn's pause, and has said more than a backchannel. */
  private boolean agentHasTakenOver(Observations seen) {
    Utterance turn = openTurn();
    SpeechDetector agent = seen.agent();
    return turn != null
        && agent.holdsFloor()
        && agent.spokeToMs(seen.call().nowMs()) - Math.max(agent.startMs(), turn.speechEndMs())
            >= SEPARATE_UTTERANCE_MS
        && (!turn.interrupted() || agent.startMs() > turn.openedMs());
  }

  private void considerStart(Observations seen, Utterance utterance) {
    CallerSpeech speech = speech(seen, utterance);
    TurnStart start = askStrategies(seen, speech);
    if (start != null) {
      open(seen, utterance, start);
    } else if (!seen.caller().speaking()) {
      long wordsDueMs = speech.wordsDueMs();
      if (utterance.overAgent() && speech.awaitsFirstWords()) {
        seen.call().wakeAt(wordsDueMs);
      }
      boolean talkedPast = utterance.overAgent() && !InterruptionModelStart.mayBeAnswer(speech);
      if (seen.call().waitUntil(talkedPast ? wordsDueMs : utterance.speechEndMs() + PENDING_MS)) {
        ignore(seen, utterance);
      }
    }
  }

  private CallerSpeech speech(Observations seen, Utterance utterance) {
    return new CallerSpeech(
        seen.call(),
        utterance,
        seen.caller(),
        seen.agent(),
        seen.dialogue(),
        seen.projection().backchannel(),
        !distrustsVad,
        seen.wakeGate().awake());
  }

  private static @Nullable TurnStart askStrategies(Observations seen, CallerSpeech speech) {
    TurnStart start = StartStrategies.ask(speech);
    if (start != null && start.reason() == Reason.WAKE_PHRASE) {
      seen.listener().woken(speech.utterance());
    }
    return start;
  }

  private static void ignore(Observations seen, Utterance utterance) {
    if (utterance.ignore()) {
      Reason wordless =
          seen.dialogue().recogniser().wordsExpected(seen.call())
              ? Reason.NO_WORDS
              : Reason.DURATION;
      Reason reason = utterance.words().isEmpty() ? wordless : Reason.WORDS;
      emit(
          seen,
          utterance.announce(BACKCHANNEL, reason).setProbability(utterance.backchannelChance()));
    }
  }

  private void open(Observations seen, Utterance utterance, TurnStart start) {
    Utterance before = utterances.lastTurn();
    if (before != null
        && before.replyMs() == null
        && !before.interrupted()
        && !utterance.overAgent()
        && utterance.startMs() - before.speechEndMs()
            <= seen.call().get(CallSettings.CONTINUE_MS)) {
      utterance.carryOn(before);
    }
    utterance.open(
        ++turns, seen.call().nowMs(), start.interrupts(), start.reason(), start.speechEvents());
    if (!seen.caller().speaking() && utterance.voiced()) {
      habits.silenceBegan(utterance.speechEndMs());
    }
    // A turn that opened over a response without interrupting it was not meant to.
    underResponse.judged(
        utterance.overAgent() || seen.agent().holdsFloor() ? seen.response().fromMs() : -1);
    distrustsVad = false;
    if (start.interrupts()) {
      interrupt(seen, utterance, utterance.startMs(), start.reason());
    }
    seen.listener().turnOpened(utterance);
    emit(seen, utterance.announce(TURN_STARTED, start.reason()).setSpeechEndMs(null));
  }

  /** Speech that goes on under a response is a barge-in, whoever began first. */
  private void considerInterruption(Observations seen, Utterance turn) {
    Utterance overlap = underResponse.follow(seen);
    TurnStart start = overlap == null ? null : askStrategies(seen, speech(seen, overlap));
    if (start != null && overlap != null) {
      if (start.interrupts()) {
        interrupt(seen, turn, overlap.startMs(), start.reason());
      }
      underResponse.judged(seen.response().fromMs());
    }
  }

  private static void interrupt(Observations seen, Utterance turn, long onsetMs, Reason reason) {
    // Beside any other reason, the model's dissent would read as doubt about the interruption.
    Float backchannel = reason == Reason.MODEL ? seen.projection().backchannel() : null;
    emit(
        seen,
        turn.announce(INTERRUPTION, reason)
            .setProbability(backchannel == null ? null : Probabilities.rounded(1 - backchannel))
            .setSpeechStartMs(onsetMs)
            .setSpeechEndMs(null));
  }

  private void considerEnd(Observations seen, Utterance turn) {
    CallContext call = seen.call();
    SpeechDetector caller = seen.caller();
    if (caller.speaking() && caller.convincing() && !caller.faint()) {
      turn.heardConvincingly(call.nowMs());
    }
    OpenTurn open =
        new OpenTurn(
            call,
            turn,
            caller,
            seen.dialogue(),
            habits,
            seen.projection().turnOver(),
            seen.machineOnLine());
    if (call.waitUntil(TurnWatchdog.deadlineMs(open))) {
      distrustsVad = caller.speaking();
      endNow(
          seen,
          turn.voiced() && EndOfTurnDetector.isWordless(open) ? Reason.NO_WORDS : Reason.WATCHDOG);
      return;
    }
    EndProposal proposal = caller.speaking() ? null : endDetector.propose(open);
    habits.judged(proposal == null ? null : proposal.scores());
    // A sound that may be the next word holds the end for the frame or two it takes to know.
    if (proposal == null || caller.audible()) {
      return;
    }
    boolean due = call.waitUntil(proposal.endAtMs());
    int leadMs = call.get(CallSettings.LIKELY_LEAD_MS);
    boolean worthPreparing =
        proposal.reason() != Reason.NO_WORDS
            && (!proposal.wordsBehind() || (due && !turn.words().isEmpty()));
    if (!endLikely && leadMs > 0 && worthPreparing && call.waitUntil(proposal.endAtMs() - leadMs)) {
      endLikely = true;
      emit(seen, TURN_END_LIKELY, turn, proposal);
    }
    if (due && call.waitUntil(proposal.wholeAtMs())) {
      end(seen, turn, proposal);
    }
  }

  private void resume(Observations seen, Utterance turn, Reason reason) {
    if (endLikely) {
      endLikely = false;
      emit(seen, CallContext.event(TURN_RESUMED, Party.CALLER, reason).setTurn(turn.turn()));
    }
  }

  private void end(Observations seen, Utterance turn, EndProposal proposal) {
    long nowMs = seen.call().nowMs();
    boolean midSpeech = seen.caller().speaking() && proposal.reason() != Reason.NEXT_TURN;
    turn.end(nowMs, midSpeech ? seen.caller().spokeToMs(nowMs) : turn.speechEndMs());
    boolean empty =
        proposal.reason() == Reason.NO_WORDS
            || (proposal.reason() == Reason.WATCHDOG && turn.words().isEmpty());
    if (turn.interrupted() && empty) {
      emit(seen, turn.announce(FALSE_INTERRUPTION, Reason.NO_WORDS));
    }
    underResponse.judged(-1);
    endLikely = false;
    endDetector.forgetPause();
    habits.turnEnded();
    emit(seen, TURN_ENDED, turn, proposal);
    seen.listener().turnEnded(turn, proposal.reason() != Reason.NO_WORDS);
  }

  private static void emit(
      Observations seen, TurnEventType type, Utterance turn, EndProposal proposal) {
    emit(
        seen,
        turn.announce(type, proposal.reason())
            .setProbability(proposal.probability())
            .setScores(proposal.scores()));
  }

  private static void emit(Observations seen, TurnEvent.Builder event) {
    seen.call().emit(event);
    seen.listener().announced(event.getType());
  }
}
