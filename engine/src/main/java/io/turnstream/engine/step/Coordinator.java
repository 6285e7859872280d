package io.turnstream.engine.step;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.projection.ProjectionRecords;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.CallSettings.Activity;
import io.turnstream.engine.signals.Exchanges;
import io.turnstream.engine.speech.SpeechDetector;
import io.turnstream.engine.speech.ToneAndEchoFilter;
import io.turnstream.engine.text.Dictation;
import io.turnstream.engine.text.Language;
import io.turnstream.engine.text.Words;
import io.turnstream.engine.transcript.RecogniserState;
import io.turnstream.engine.transcript.TimedText;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.engine.turn.Observations;
import io.turnstream.engine.turn.TurnListener;
import io.turnstream.schemas.Exchange;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.TurnEventType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs a call's detectors in order, hands each what it reads, and passes on what it finds. */
final class Coordinator implements TurnListener {
  static final List<Party> PARTIES = List.of(Party.CALLER, Party.AGENT);

  private final CallContext call;
  private final CallState state;

  Coordinator(CallContext call, CallState state) {
    this.call = call;
    this.state = state;
  }

  Observations observations() {
    return new Observations(
        call,
        state.caller,
        state.agent,
        state.dialogue,
        state.response,
        state.projection,
        state.wakeGate,
        state.answering.machineOnLine(),
        this);
  }

  /**
   * Lets every detector act on what has just changed, and name its next deadline. Each runs after
   * those that it reads: the agent's speech decides muting, muting decides the caller's speech,
   * both decide the turn, and the timers follow the turn.
   */
  void update() {
    state.clock.clearDeadlines();
    if (state.ended()) {
      return;
    }
    state.reports.expireTools(call);
    if (call.waitUntil(state.reports.speechExpiryMs(call, state.agent))) {
      state.agent.report(call.nowMs(), false);
    }
    followSpeech(Party.AGENT);
    followResponse();
    state.caller.mute(
        call.nowMs(),
        state.muting.update(
            call, state.caller, state.agent, state.reports, state.response, turnOpen()));
    followSpeech(Party.CALLER);
    state.answering.update(
        call, state.caller, state.agent, state.dialogue, state.toneAndEcho.toneSounding());
    state.turns.update(observations());
    state.wakeGate.update(call, state.agent.speaking() || state.turns.utterances().live() != null);
    announce(state.exchanges.update(call, state.agent, turnOpen(), state.reports.toolRunning()));
    runIdleTimers();
  }

  /** Takes VAD's chance of speech in the frame that has just ended. */
  void heard(Party party, float speech) {
    if (party == Party.AGENT) {
      state.agent.hear(call, speech, 0);
      return;
    }
    ToneAndEchoFilter.Finding found = state.toneAndEcho.filter(call, speech);
    for (int i = 0; i < found.keys().length(); i++) {
      keyPressed(party, found.keys().charAt(i), Reason.TONE);
    }
    if (found.endedTone() != null) {
      state.answering.toneEnded(call, found.endedTone());
    }
    state.caller.hear(call, found.speech(), found.power());
  }

  void projected(Projector.Result frame) {
    state.projection.takeResult(frame);
    update();
    if (state.ended()) {
      return;
    }
    if (call.get(CallSettings.PROJECTIONS)) {
      call.emit(ProjectionRecords.of(frame));
    }
    Utterance turn = state.turns.openTurn();
    if (turn != null
        && state.caller.speaking()
        && !state.turns.endLikely()
        && !state.answering.machineOnLine()) {
      state.cues.consider(call, frame, turn, state.agent, () -> isDictating(turn));
    }
  }

  /** Gives projection a party's words. It knows English alone. */
  void project(Party party, List<TimedText> pieces, boolean isFinal) {
    if (state.dialogue.language().code(call).equals("en")) {
      state.projection.transcribed(
          call, party, state.speech(party), pieces, isFinal, state.turns.openTurn());
    }
  }

  void keyPressed(Party party, char key, Reason source) {
    if (!state.keys.pressed(call, party, key, source)) {
      return;
    }
    state.idle.noteActivity(call, Activity.KEYPRESS);
    if (party == Party.CALLER) {
      state.idle.callerResponded(call.nowMs(), state.turns.utterances().lastTurn());
      if (call.get(CallSettings.DTMF_TURNS) && !state.caller.muted()) {
        state.turns.keyPressed(observations(), key);
      }
    }
  }

  /** Closes whatever is open, and then the call. */
  void endCall(Outcome outcome, Reason reason, @Nullable String message) {
    for (Party party : PARTIES) {
      if (state.speech(party).stopAtCallEnd(call, party)) {
        speechStopped(party);
      }
    }
    state.turns.endNow(observations(), Reason.CALL_ENDED);
    announce(state.exchanges.close(call.nowMs(), Reason.CALL_ENDED, false));
    state.lifecycle.end(
        call,
        outcome,
        reason,
        message,
        state.statistics.summary(call.nowMs(), state.turns.turns()));
  }

  @Override
  public void woken(Utterance utterance) {
    state.wakeGate.wake(call, utterance);
  }

  @Override
  public void turnOpened(Utterance turn) {
    state.dialogue.prompt().turnOpened();
    state.response.callerTookTurn();
    announce(state.exchanges.turnStarted(call.nowMs(), turn));
  }

  @Override
  public void turnEnded(Utterance turn, boolean answerable) {
    state.wakeGate.turnEnded(call);
    RecogniserState recogniser = state.dialogue.recogniser();
    if (answerable
        && !(turn.words().isEmpty() && turn.keys().isEmpty() && recogniser.present(call))) {
      state.idle.turnEnded(
          call.nowMs(),
          turn,
          state.dialogue.phrases(call, Language.Phrases.HOLD).occurIn(turn.words()));
      if (turn.voiced()) {
        state.caller.learnLevel();
      }
    }
    recogniser.turnEnded(turn, state.caller);
    countReply(turn);
  }

  @Override
  public void turnAmended() {
    state.idle.callerResponded(call.nowMs(), state.turns.utterances().lastTurn());
  }

  @Override
  public void announced(TurnEventType type) {
    state.statistics.count(type);
  }

  private void followSpeech(Party party) {
    SpeechDetector speech = state.speech(party);
    if (speech.startIfDue(call)) {
      speech.announceStart(
          call, party, party == Party.AGENT || state.turns.reportsSpeech(call, state.agent));
      if (party == Party.CALLER) {
        state.turns.speechStarted(observations());
      } else {
        state.agent.markBackchannel(true); // Until followResponse finds that it takes the floor.
      }
    }
    if (speech.stopIfDue(call, party)) {
      speechStopped(party);
    }
  }

  /** Works out whether the agent's speech is a response, or only a sign that it is listening. */
  private void followResponse() {
    SpeechDetector agent = state.agent;
    Utterance open = state.turns.openTurn();
    // A short reply in a recording is known for one only by its words, which come after it.
    boolean callerKeptFloor =
        open != null
            && !open.interrupted()
            && (agent.speaking()
                || state.dialogue.recogniser().present(call)
                || state.caller.endMs() > agent.startMs());
    if (agent.backchannel()
        && !state.response.isBackchannel(call.nowMs(), agent, callerKeptFloor)
        && (agent.speaking() || state.caller.startMs() <= agent.endMs())) {
      agent.markBackchannel(false);
      state.response.tookFloor(agent.startMs());
      Utterance turn = state.turns.utterances().lastTurn();
      if (turn != null && turn.replyMs() == null && !(turn.isLive() && state.caller.audible())) {
        turn.replied(agent.startMs());
        if (!turn.isLive()) {
          countReply(turn);
        }
      }
    }
    state.response.update(call, agent);
  }

  private boolean isDictating(Utterance turn) {
    List<String> words = turn.words();
    return state.turns.endDetector().expectations().expectsDictation(call)
        || !turn.keys().isEmpty()
        || new Dictation(state.dialogue.language().orEnglish(call), Words.last(words, 3))
                .digits()
                .length()
            > 1;
  }

  private void speechStopped(Party party) {
    if (party == Party.AGENT && !state.agent.backchannel()) {
      state.response.fellSilent(state.agent.endMs());
    }
    state.statistics.spoke(
        party, state.speech(party), party == Party.CALLER ? state.agent : state.caller);
    if (party == Party.CALLER) {
      state.turns.speechStopped(observations());
      return;
    }

    String said = state.dialogue.prompt().takeAnnouncedText();
    if (!said.isEmpty()) {
      project(party, List.of(new TimedText(said, state.agent.endMs(), state.agent.endMs())), true);
    }
    state.idle.agentStopped(state.turns.openTurn());
  }

  /** In a recording the reply may begin before the turn ends, and counts only once it has. */
  private void countReply(Utterance turn) {
    Long replyMs = turn.replyMs();
    if (replyMs != null) {
      state.statistics.responded(Math.max(0, replyMs - turn.speechEndMs()));
      state.exchanges.replied();
      state.turns.endDetector().expectations().answered(turn);
    }
  }

  private void runIdleTimers() {
    if (state.caller.speaking()) {
      state.idle.noteActivity(call, Activity.CALLER_SPEECH);
    }
    if (state.agent.speaking()) {
      state.idle.noteActivity(call, Activity.AGENT_SPEECH);
    }
    if (state.reports.toolRunning()) {
      state.idle.noteActivity(call, Activity.TOOL);
    }
    boolean owesMore = !call.waitUntil(state.response.owedUntilMs(call, state.agent));
    state.idle.watchCaller(
        call, state.agent.speaking() || owesMore || state.reports.toolRunning(), turnOpen());
    String cause = state.idle.watchCall(call, state.lifecycle.recorded());
    if (cause != null) {
      endCall(Outcome.TIMED_OUT, Reason.TIMEOUT, cause);
    }
  }

  private void announce(Exchanges.@Nullable Ended ended) {
    if (ended != null) {
      Exchange exchange =
          new Exchange(state.statistics.countExchange(), ended.durationMs(), ended.interrupted());
      call.emit(
          CallContext.event(TurnEventType.EXCHANGE_ENDED, Party.AGENT, ended.reason())
              .setExchange(exchange));
    }
  }

  private boolean turnOpen() {
    return state.turns.openTurn() != null;
  }
}
