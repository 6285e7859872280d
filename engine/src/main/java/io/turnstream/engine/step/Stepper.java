package io.turnstream.engine.step;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.input.InputQueue;
import io.turnstream.engine.input.ScheduledInput;
import io.turnstream.engine.model.AudioEndpointer;
import io.turnstream.engine.model.ModelQueue;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.PendingAnswer;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.turn.end.ModelRequest;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves a call through media time, up to its clock. What falls on the same millisecond always goes
 * in one order: VAD's frame, projection's, models' answers, deadlines, then records as they were
 * written. A record can arrive after the others have run, so it has to be last.
 */
public final class Stepper {
  /** The caller's audio that a question may yet need, with a margin for the resampler. */
  private static final int HISTORY_MS =
      AudioEndpointer.WINDOW_MS + CallSettings.MAX_MODEL_DELAY_MS + 100;

  private static final int AGENT_HISTORY_MS = 1_000;
  private static final int FORGET_EVERY_MS = 16 * VoiceDetector.FRAME_MS;
  private static final StepResult CAUGHT_UP = new StepResult.CaughtUp();
  private static final StepResult OUT_OF_TIME = new StepResult.OutOfTime();

  private final CallState state;
  private final InputQueue input;
  private final CallContext call;
  private final Coordinator coordinator;
  private final InputDispatcher dispatcher;

  public Stepper(
      String callId, CallState state, InputQueue input, Models models, ModelQueue.Both slowWork) {
    this.state = state;
    this.input = input;
    call =
        new CallContext(
            callId,
            state.clock,
            state.settings,
            state.outbox,
            state.failedPlugins,
            input.timeline(),
            models,
            slowWork);
    coordinator = new Coordinator(call, state);
    dispatcher = new InputDispatcher(call, state, coordinator);
  }

  /** Announces a call whose first record is not a start. */
  public void begin() {
    if (!(input.peek() instanceof ScheduledInput.Written first
        && first.input().getStart() != null)) {
      state.lifecycle.begin(call, Reason.FIRST_RECORD);
    }
  }

  /** Goes on until it needs something, or would pass a time. */
  public StepResult advance(long limitMs) {
    while (!state.ended()) {
      long frameMs = state.vad.nextFrameEndMs();
      long projectionMs = state.projection.nextFrameEndMs(call);
      ModelRequest request = state.turns.endDetector().nextRequest();
      long wakeMs = state.clock.wakeMs();
      ScheduledInput record = input.peek();
      long recordMs = record == null ? Long.MAX_VALUE : record.atMs();
      long nextMs =
          Math.min(
              Math.min(frameMs, projectionMs),
              Math.min(request.dueMs(), Math.min(wakeMs, recordMs)));
      if (nextMs > input.timeline().clockMs()) {
        break;
      }
      if (nextMs > limitMs) {
        return OUT_OF_TIME;
      }
      state.clock.moveTo(nextMs);
      StepResult stop = null;
      if (nextMs == frameMs) {
        stop = detectVoice();
      } else if (nextMs == projectionMs) {
        stop = project();
      } else if (nextMs == request.dueMs()) {
        stop = collect(request);
      } else {
        if (nextMs != wakeMs) {
          dispatcher.dispatch(input.take());
        }
        coordinator.update();
      }
      if (stop != null) {
        return stop;
      }
    }
    return CAUGHT_UP;
  }

  /** Returns how far back any model may yet read the caller's audio. */
  public int historyMs() {
    return Math.max(HISTORY_MS, agentHistoryMs());
  }

  private int agentHistoryMs() {
    Projector projector = call.models().projector();
    return AGENT_HISTORY_MS + (projector == null ? 0 : projector.audioMs());
  }

  private StepResult project() {
    long callerMs = state.caller.takeAudibleMs(call.nowMs());
    long agentMs = state.agent.takeAudibleMs(call.nowMs());
    return new StepResult.NeedsProjection(
        state.projection.prepare(call, callerMs, agentMs, state.turns.openTurn() != null),
        coordinator::projected,
        failure -> state.projection.giveUp(call, failure));
  }

  private @Nullable StepResult collect(ModelRequest request) {
    PendingAnswer unfinished = request.collect(call, input.takeNotice(request.notice()));
    if (unfinished != null) {
      return new StepResult.NeedsAnswer(unfinished);
    }
    coordinator.update();
    return null;
  }

  private @Nullable StepResult detectVoice() {
    List<Party> asked = new ArrayList<>(2);
    List<VoiceDetector.Frame> frames = new ArrayList<>(2);
    for (Party party : Coordinator.PARTIES) {
      VoiceDetector.Frame frame = state.vad.prepare(call, party, !state.speech(party).external());
      if (frame != null) {
        asked.add(party);
        frames.add(frame);
      }
    }
    if (frames.isEmpty()) {
      heard(asked, List.of());
      return null;
    }
    return new StepResult.NeedsVad(
        frames,
        results -> heard(asked, results),
        failure -> heard(asked, state.vad.fallBackToLoudness(call, frames, failure)));
  }

  private void heard(List<Party> asked, List<VoiceDetector.Result> results) {
    long nowMs = call.nowMs();
    for (Party party : Coordinator.PARTIES) {
      int place = asked.indexOf(party);
      coordinator.heard(
          party, state.vad.takeResult(nowMs, party, place < 0 ? null : results.get(place)));
    }
    if (nowMs % FORGET_EVERY_MS == 0) {
      input.timeline().forgetBefore(nowMs - historyMs(), nowMs - agentHistoryMs());
    }
    coordinator.update();
  }
}
