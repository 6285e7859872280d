package io.turnstream.connectors.gateway.call;

import io.turnstream.connectors.gateway.claims.Claim;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.connectors.gateway.input.InputBuffer;
import io.turnstream.connectors.gateway.playout.PlayoutQueue;
import io.turnstream.connectors.gateway.sensitive.Redactor;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.SignalType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A bot's seat in a call that no gateway within reach holds: it has everything but the audio. */
final class RemoteBotSession implements BotSession {
  private final String callId;
  private final BotConnection bot;
  private final InputBuffer buffer;
  private final Claims claims;
  private final List<Runnable> whenLeft = new ArrayList<>();

  RemoteBotSession(String callId, BotConnection bot, CallServices services, Runnable vacate) {
    EventHub hub = services.hub();
    this.callId = callId;
    this.bot = bot;
    this.buffer = services.buffer();
    this.claims = services.claims();
    hub.withDialogue(
        callId,
        dialogue -> {
          bot.notice(dialogue.describe(Calls.connected(callId).put("audio", false), -1));
          whenLeft.add(hub.follow(callId, this::event));
        });
    Claim claim = claims.on(callId);
    whenLeft.add(
        claims.whenTaken(
            callId, claim == null ? null : claim.tenure(), () -> bot.release(Calls.moved())));
    whenLeft.add(vacate);
    if (hub.state(callId) == EventHub.State.ENDED) {
      bot.release(Calls.ended());
    }
  }

  @Override
  public void record(CallInput input) {
    buffer.check(callId, input);
    if (Redactor.isControl(input)) {
      throw Refusal.invalid("this connection has no way to the call's media, so it cannot hide it");
    }
    Claim claim = claims.on(callId);
    if (claim != null
        && !claim.progress().sensitive().equals(Redactor.State.NONE)
        && hasWordsOrKeys(input)) {
      throw Refusal.invalid(
          "the call has had a sensitive stretch, and this connection cannot mask");
    }
    Refusal away = new Refusal(Refusal.Kind.UNAVAILABLE, "Kafka is not taking input");
    if (!buffer.offer(callId, input, () -> bot.release(away))) {
      throw away;
    }
  }

  @Override
  public void play(Consumer<PlayoutQueue> addition) {
    throw Refusal.invalid(
        "this connection has no way to the call's media, so it cannot play audio");
  }

  @Override
  public void resume() {
    play(PlayoutQueue::resume);
  }

  @Override
  public void clear() {}

  @Override
  public void release() {}

  @Override
  public void end(CallEnd end, boolean graceful) {
    record(CallInput.newBuilder().setEnd(end).build());
  }

  @Override
  public void leave() {
    whenLeft.forEach(Runnable::run);
  }

  private void event(Event event) {
    bot.event(event);
    if (event.is(SignalType.CALL_ENDED)) {
      bot.release(null);
    }
  }

  private static boolean hasWordsOrKeys(CallInput input) {
    return input.getTranscript() != null
        || input.getKeypress() != null
        || (input.getActivity() != null && input.getActivity().getText() != null)
        || (input.getControl() != null && input.getControl().getMessage() != null)
        || (input.getEnd() != null && input.getEnd().getMessage() != null);
  }
}
