package io.turnstream.engine.turn;

import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Everything that has been decided about a call, and the order in which its detectors run. */
public final class Conversation {
  static final List<Party> PARTIES = List.of(Party.CALLER, Party.AGENT);

  long nowMs;
  long wakeMs = Long.MAX_VALUE;
  long heardToMs;
  long questions;
  long vadFailedMs = -1;
  boolean begun;
  boolean ended;
  boolean recorded;
  final Set<String> failedPlugins = new TreeSet<>();
  Map<String, String> settings = Map.of();
  Map<String, String> attributes = Map.of();

  final Outbox outbox = new Outbox();
  final Speaker caller = new Speaker();
  final Speaker agent = new Speaker();
  final Hearing callerHearing = new Hearing();
  final Hearing agentHearing = new Hearing();
  final Floor floor = new Floor();
  final Line line = new Line();
  final Keys keys = new Keys();
  final Bot bot = new Bot();
  final Muting muting = new Muting();
  final Dialogue dialogue = new Dialogue();
  final Forecast forecast = new Forecast();
  final Cues cues = new Cues();
  final Wakefulness wakefulness = new Wakefulness();
  final Answering answering = new Answering();
  final Exchanges exchanges = new Exchanges();
  final Idleness idleness = new Idleness();
  final Tally tally = new Tally();

  public void configure(Map<String, String> given) {
    settings = given;
  }

  public Outbox outbox() {
    return outbox;
  }

  public long nowMs() {
    return nowMs;
  }

  public Map<String, String> attributes() {
    return attributes;
  }

  public boolean ended() {
    return ended;
  }

  Speaker speaker(Party party) {
    return party == Party.CALLER ? caller : agent;
  }

  Hearing hearing(Party party) {
    return party == Party.CALLER ? callerHearing : agentHearing;
  }

  void begin(Moment m, Reason reason) {
    if (!begun) {
      begun = true;
      m.signal(SignalType.CALL_STARTED, null, reason).setAttributes(shownAttributes());
    }
  }

  /** Lets every detector act on what has just changed, and name its next deadline. */
  void settle(Moment m) {
    wakeMs = Long.MAX_VALUE;
    if (ended) {
      return;
    }
    bot.expireReports(m);
    follow(m, Party.AGENT);
    muting.settle(m);
    follow(m, Party.CALLER);
    answering.settle(m);
    floor.settle(m);
    wakefulness.settle(m);
    exchanges.settle(m);
    idleness.settle(m);
  }

  void turnEnded(Moment m, Utterance turn) {
    floor.endpointer.forgetPause();
    wakefulness.turnEnded(m);
    idleness.turnEnded(m, turn);
    dialogue.turnEnded(turn);
    countReply(turn);
  }

  /** Closes whatever is open, and then the call. */
  void end(Moment m, Outcome outcome, Reason reason, @Nullable String message) {
    for (Party party : PARTIES) {
      if (speaker(party).cutOff(m)) {
        stopped(m, party, Reason.CALL_ENDED);
      }
    }
    floor.endNow(m, Reason.CALL_ENDED);
    exchanges.close(m, Reason.CALL_ENDED, false);
    CallSignal signal = m.signal(SignalType.CALL_ENDED, null, reason);
    signal.setOutcome(outcome);
    signal.setMessage(message);
    signal.setAttributes(shownAttributes());
    signal.setSummary(tally.summary(nowMs, floor.turns));
    ended = true;
  }

  private void follow(Moment m, Party party) {
    Speaker speaker = speaker(party);
    if (speaker.starts(m)) {
      started(m, party);
    }
    if (speaker.stops(m)) {
      stopped(m, party, speaker.muted ? Reason.MUTED : speaker.source);
    }
  }

  private void started(Moment m, Party party) {
    Speaker speaker = speaker(party);
    speaker.announced = party == Party.AGENT || floor.reportsSpeech(m);
    if (speaker.announced) {
      m.event(TurnEventType.SPEECH_STARTED, party, speaker.source)
          .setSpeechStartMs(speaker.startMs);
    }
    if (party == Party.CALLER) {
      floor.speechStarted(m);
      return;
    }
    Utterance turn = floor.utterances.lastTurn();
    if (turn != null && turn.replyMs == null && !(turn.isLive() && caller.audible())) {
      turn.replyMs = speaker.startMs;
      if (!turn.isLive()) {
        countReply(turn);
      }
    }
  }

  private void stopped(Moment m, Party party, Reason reason) {
    Speaker speaker = speaker(party);
    if (speaker.announced) {
      TurnEvent event = m.event(TurnEventType.SPEECH_STOPPED, party, reason);
      event.setSpeechStartMs(speaker.startMs);
      event.setSpeechEndMs(speaker.endMs);
    }
    tally.spoke(party, speaker, party == Party.CALLER ? agent : caller);
    if (party == Party.CALLER) {
      floor.speechStopped(m);
    } else {
      bot.stoppedSpeaking();
      dialogue.agentStopped(m);
      idleness.agentStopped(m);
    }
  }

  /** In a recording the reply may begin before the turn ends, and counts only once it has. */
  private void countReply(Utterance turn) {
    if (turn.replyMs != null) {
      tally.responded(Math.max(0, turn.replyMs - turn.speechEndMs));
      exchanges.replied();
      floor.endpointer.expectations.answered(turn);
    }
  }

  private @Nullable Map<String, String> shownAttributes() {
    return attributes.isEmpty() ? null : attributes;
  }
}
