package io.turnstream.connectors.gateway.call;

import io.turnstream.connectors.gateway.events.DialogueState;
import io.turnstream.connectors.gateway.playout.AudioOutput;
import io.turnstream.connectors.gateway.playout.Background;
import io.turnstream.connectors.gateway.playout.Playout;
import io.turnstream.connectors.gateway.playout.PlayoutQueue;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Direction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A bot's seat in a call whose media comes through this gateway. */
final class LocalBotSession implements BotSession {
  private final GatewayCall call;
  private final BotConnection bot;

  LocalBotSession(GatewayCall call, BotConnection bot, boolean hold, CallServices services) {
    this.call = call;
    this.bot = bot;
    Background background = services.rules().background();
    if (background != null) {
      prepare(background);
    }
    services
        .hub()
        .withDialogue(call.details.callId(), dialogue -> seat(dialogue, hold, background));
  }

  private void seat(DialogueState dialogue, boolean hold, @Nullable Background background) {
    synchronized (call) {
      if (!call.live()) {
        throw Calls.ended();
      }
      if (call.botOutput.bot != null) {
        throw Calls.hasBot();
      }
      if (hold && call.details.start().getDirection() != Direction.OUTBOUND) {
        throw Refusal.invalid("hold needs a call that began with direction=outbound");
      }
      call.botOutput.bot = bot;
      if (hold) {
        call.botOutput.holdUntilAnswered();
      }
      bot.notice(call.botOutput.connected(call.details.start().getAttributes(), dialogue));
      call.claim.openStretch().ifPresent(bot::notice);
      if (background != null) {
        call.playout();
      }
    }
  }

  @Override
  public void record(CallInput input) {
    call.check(input);
    act(() -> call.log(input));
  }

  @Override
  public void play(Consumer<PlayoutQueue> addition) {
    act(
        () -> {
          Playout playout = call.playout();
          if (playout == null) {
            throw Refusal.invalid("this call has no two-way stream to the caller");
          }
          if (call.windingUp()) {
            throw Refusal.invalid("the call is ending");
          }
          addition.accept(playout.queue());
          call.botOutput.tick(call.line());
        });
  }

  @Override
  public void resume() {
    play(call.botOutput::resumeReply);
  }

  @Override
  public void clear() {
    act(() -> call.botOutput.clear(call.line(), false));
  }

  @Override
  public void release() {
    act(() -> call.botOutput.held = false);
  }

  @Override
  public void end(CallEnd end, boolean graceful) {
    call.check(CallInput.newBuilder().setEnd(end).build());
    act(graceful ? () -> call.windUp(end) : () -> call.end(end));
  }

  @Override
  public void leave() {
    synchronized (call) {
      if (call.botOutput.bot == bot) {
        call.botOutput.bot = null;
        if (call.botOutput.playout != null) {
          call.botOutput.playout.queue().finish();
        }
      }
    }
  }

  /** Resampling is slow, and under the call's lock would hold up the pacing of other calls. */
  private void prepare(Background background) {
    AudioOutput.Shape shape;
    synchronized (call) {
      MediaConnection line = call.line();
      shape = line == null ? null : line.shape();
    }
    if (shape != null) {
      background.at(shape.format().rate());
    }
  }

  private void act(Runnable action) {
    synchronized (call) {
      if (call.live() && call.botOutput.bot == bot) {
        action.run();
      }
    }
  }
}
