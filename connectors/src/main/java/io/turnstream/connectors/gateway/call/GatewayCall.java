package io.turnstream.connectors.gateway.call;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.claims.Claim;
import io.turnstream.connectors.gateway.claims.OwnClaim;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.events.MissedEvents;
import io.turnstream.connectors.gateway.input.CallWriter;
import io.turnstream.connectors.gateway.playout.AudioOutput;
import io.turnstream.connectors.gateway.playout.Playout;
import io.turnstream.connectors.gateway.sensitive.Redactor;
import io.turnstream.connectors.gateway.wire.QuietLog;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SignalType;
import java.util.Map;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A call whose media comes through this gateway, from its first connection to its CALL_ENDED. All
 * its state, with that of its legs, is guarded by its own lock.
 */
final class GatewayCall implements OwnClaim.Holder {
  /** How long connections wait for CALL_ENDED once the end has been written. */
  private static final int LAST_EVENTS_MS = 30_000;

  private static final QuietLog LOG = new QuietLog(GatewayCall.class);

  private enum Stage {
    LIVE,
    ENDING,
    OVER
  }

  private final CallServices services;
  private final LongSupplier clock;

  private final Redactor redactor;
  private final MissedEvents missed = new MissedEvents();
  private final CallWriter writer;
  private volatile Stage stage = Stage.LIVE;
  private @Nullable Leg leg;
  private boolean heardOf;

  private long openedAtMs;
  private long deadlineMs;
  private CallEnd ifNotResumed = new CallEnd();
  private @Nullable CallEnd afterPlayout;

  final CallDetails details;
  final Media media;
  final OwnClaim claim;
  final BotOutput botOutput;

  GatewayCall(CallDetails details, CallServices services) {
    this.details = details;
    this.services = services;
    this.clock = services.clock();
    this.claim = details.claim(services, this);
    this.openedAtMs = clock.getAsLong();
    this.writer = new CallWriter(services.buffer(), details.callId());
    Map<String, String> settings = details.start().getSettings();
    this.redactor =
        new Redactor(
            details.callId(), settings, services.screening(), writer::write, this::deliver);
    this.media = new Media(this::log, clock);
    this.botOutput = new BotOutput(details.callId(), media, redactor, this::log);
  }

  boolean over() {
    return stage == Stage.OVER;
  }

  boolean live() {
    return stage == Stage.LIVE;
  }

  synchronized boolean hasPlayout() {
    return botOutput.playout != null;
  }

  boolean windingUp() {
    return afterPlayout != null;
  }

  boolean isCarriedBy(Leg candidate) {
    return live() && leg == candidate;
  }

  @Nullable MediaConnection line() {
    return leg == null ? null : leg.line;
  }

  synchronized Leg begin(MediaConnection line) {
    claim.begin();
    log(CallInputs.start(details.start()));
    return connect(line, false);
  }

  /** Takes the call over from another gateway, which may be dead. A reconnect must follow. */
  synchronized void takeOver(Claim.Progress progress, long atMs) {
    openedAtMs -= atMs;
    deadlineMs = clock.getAsLong() + LAST_EVENTS_MS;
    missed.resumeAfter(progress.lastEventId());
    botOutput.resume(progress);
    media.resumeAt(atMs, progress.rate());
    redactor.resume(progress.sensitive(), atMs);
    claim.begin();
  }

  /** Lets go of a call that another gateway has claimed, and writes nothing more for it. */
  synchronized void yieldToAnotherGateway() {
    if (!live()) {
      return;
    }
    stage = Stage.OVER;
    botOutput.clear(line(), false);
    closeConnections(line(), Calls.replaced(), Calls.moved());
  }

  synchronized Leg resume(CallDetails again, MediaConnection line) {
    if (!live()) {
      throw Calls.ended();
    }
    // A socket can die unnoticed, so one that proves itself with the key need not wait for that.
    if (!again.matches(details) || (leg != null && details.resumeKey().isEmpty())) {
      throw new Refusal(Refusal.Kind.TAKEN, "another connection has this call");
    }
    if (botOutput.playout != null && !botOutput.playout.shape().equals(line.shape())) {
      throw Refusal.invalid("a reconnect must keep the call's audio format");
    }
    if (leg != null) {
      leg.line.release(Calls.replaced());
      drop(leg, ifNotResumed);
    }
    media.run(false);
    media.advanceTo(media.endMs());
    return connect(line, true);
  }

  /** Gives the call to a line, with the events that came while it had none. */
  private Leg connect(MediaConnection line, boolean resumed) {
    leg = new Leg(this, line, media.endMs(), resumed);
    line.connected(media.endMs(), resumed);
    claim.openStretch().ifPresent(line::notice);
    missed.sendKept(line::event);
    return leg;
  }

  void drop(Leg dropped, CallEnd ifNotBack) {
    if (leg != dropped) {
      return;
    }
    leg = null;
    if (live()) {
      deadlineMs = clock.getAsLong() + services.rules().graceMs();
      ifNotResumed = ifNotBack;
      media.run(true);
      if (botOutput.playout != null) {
        botOutput.playout.rewind();
      }
    }
  }

  /** Returns the playout, which begins when a bot first wants it, or null if there can be none. */
  @Nullable Playout playout() {
    AudioOutput.Shape shape = leg == null ? null : leg.line.shape();
    if (botOutput.playout == null && shape != null && details.inbound() == Party.CALLER) {
      botOutput.playout =
          new Playout(shape, clock, botOutput, services.memory(), services.rules().background());
    }
    return botOutput.playout;
  }

  void check(CallInput input) {
    writer.check(input);
  }

  void log(CallInput input) {
    if (live()) {
      redactor.write(input, media.endMs());
      if (Redactor.isControl(input) && !redactor.closing()) {
        claim.confirmStretch();
      }
    }
  }

  /** Does what the call's clock calls for, after it may have moved. */
  void review() {
    if (live()) {
      redactor.review(media.endMs(), !botOutput.idle(), media.playedToMs());
      claim.renewIfDue(media.endMs(), redactor.state());
    }
  }

  @Override
  public Claim.Progress progress() {
    return new Claim.Progress(
        media.endMs(),
        media.callerRate(),
        missed.lastSentId(),
        botOutput.playout != null,
        botOutput.answered(),
        redactor.state());
  }

  @Override
  public void announce(ObjectNode notice) {
    botOutput.tellBot(notice);
    if (leg != null) {
      leg.line.notice(notice);
    }
  }

  /** Ends the call once what the bot has queued has been heard. */
  void windUp(CallEnd end) {
    if (live() && afterPlayout == null) {
      afterPlayout = end;
      if (botOutput.playout != null) {
        botOutput.playout.windUp();
      }
      if (botOutput.idle()) {
        end(end);
      }
    }
  }

  /** Ends the call now, and drops what the bot has queued. */
  void end(CallEnd end) {
    if (!live()) {
      return;
    }
    botOutput.clear(line(), false);
    stage = Stage.ENDING;
    deadlineMs = clock.getAsLong() + LAST_EVENTS_MS;
    writer.write(redactor.masked(CallInput.newBuilder().setEnd(end).build()));
    if (leg != null) {
      leg.line.ending(end);
      leg.line.hangUp();
    }
  }

  /** Ends the call for a fault on our side, and tells its connections why. */
  synchronized void abort(Outcome outcome, Refusal refusal) {
    MediaConnection line = line();
    botOutput.clear(line, false);
    leg = null;
    end(new CallEnd(outcome, refusal.reason()));
    release(line, refusal);
  }

  synchronized void event(Event event) {
    if (over()) {
      return;
    }
    Fault fault = event.record() instanceof DeadLetter letter ? letter.getFault() : null;
    if (fault == Fault.CALL_ENDED) {
      // Unless CALL_ENDED is on its way, the ID is that of a call from before this gateway's time.
      if (live() && !heardOf) {
        release(line(), Calls.ended());
      }
      return;
    }
    if (fault == Fault.TOO_MANY && !heardOf) {
      // The call was never opened, and would otherwise be dead air.
      abort(
          Outcome.FAILED,
          new Refusal(Refusal.Kind.UNAVAILABLE, "the pipeline takes no more calls"));
      return;
    }
    heardOf |= fault == null;
    if (!redactor.takeEcho(event)) {
      deliver(event);
    }
  }

  private void deliver(Event event) {
    boolean last = event.is(SignalType.CALL_ENDED);
    if (last) {
      stage = Stage.ENDING;
      botOutput.clear(line(), false);
    }
    if (leg != null) {
      missed.send(event, leg.line::event);
    } else {
      missed.keep(event);
    }
    botOutput.event(event, line());
    if (last) {
      release(line(), null);
    }
  }

  synchronized void tick() {
    long nowMs = clock.getAsLong();
    if (stage == Stage.ENDING && nowMs >= deadlineMs) {
      release(line(), new Refusal(Refusal.Kind.UNAVAILABLE, "the call's last events did not come"));
    }
    if (!live()) {
      return;
    }
    if (writer.lost()) {
      LOG.warn("Ending call " + details.callId() + ": Kafka is not taking its input");
      abort(Outcome.FAILED, new Refusal(Refusal.Kind.UNAVAILABLE, "Kafka is not taking input"));
    } else if (leg == null && nowMs >= deadlineMs) {
      end(ifNotResumed);
    } else if (nowMs - openedAtMs >= services.rules().sessionMs()) {
      end(new CallEnd(Outcome.TIMED_OUT, "the session reached its time limit"));
    } else {
      if (leg != null) {
        leg.tick(nowMs);
      }
      media.tick();
      botOutput.tick(line());
      review();
      if (afterPlayout != null && botOutput.idle()) {
        end(afterPlayout);
      }
    }
  }

  private void release(@Nullable MediaConnection line, @Nullable Refusal refusal) {
    stage = Stage.OVER;
    botOutput.clear(null, false);
    claim.write(refusal == null ? Claim.Status.ENDED : Claim.Status.RELEASED);
    closeConnections(line, refusal, refusal);
  }

  private void closeConnections(
      @Nullable MediaConnection line, @Nullable Refusal toLine, @Nullable Refusal toBot) {
    leg = null;
    if (line != null) {
      line.release(toLine);
    }
    if (botOutput.bot != null) {
      botOutput.bot.release(toBot);
      botOutput.bot = null;
    }
  }
}
