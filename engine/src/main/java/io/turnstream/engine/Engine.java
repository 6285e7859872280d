package io.turnstream.engine;

import io.turnstream.engine.model.ModelQueue;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Settings;
import io.turnstream.engine.step.StepResult;
import io.turnstream.schemas.AudioChunk;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * Opens calls and steps them together, so that the per-frame models see them as one batch.
 *
 * <p>A driver does three things: it gives a call records with {@link Call#accept}, lets it decide
 * with {@link #step}, and collects the result with {@link Call#takeOutputs}. It may do each as
 * often as it likes and in any order, and the outputs are the same. A step may stop short while a
 * slow model works, so step again until {@link Call#caughtUp}.
 */
public final class Engine {
  private final Models models;
  private final Settings settings;
  private final ModelQueue.Both slowWork;

  /**
   * Makes an engine, which several threads may share so long as they share no call.
   *
   * @param settings any settings; the call settings among them are each new call's defaults
   * @param slowWork runs the models that are asked at a pause; {@code Runnable::run} will do
   */
  public Engine(Models models, Settings settings, Executor slowWork) {
    this(models, settings, slowWork, slowWork);
  }

  /** Makes an engine that runs the audio model and the text model on threads of their own. */
  public Engine(Models models, Settings settings, Executor audioWork, Executor textWork) {
    this.models = models;
    this.settings = settings.narrowedTo(CallSettings.DEFAULTS);
    slowWork = new ModelQueue.Both(new ModelQueue(audioWork), new ModelQueue(textWork));
  }

  public Call open(String callId) {
    Snapshots.State state = new Snapshots.State();
    state.configure(settings);
    return new Call(callId, state, models, slowWork);
  }

  /**
   * Reopens a call with the settings that it had.
   *
   * @param audio in their order, the chunks that it accepted before its snapshot and that end after
   *     {@link Call#audioNeededFromMs} as it was then
   */
  public Call restore(String callId, byte[] snapshot, List<AudioChunk> audio) {
    Snapshots.State state = Snapshots.read(snapshot);
    Call call = new Call(callId, state, models, slowWork);
    audio.forEach(call::refill);
    return call;
  }

  /** Takes each call on until it has caught up with its input or must wait for a slow model. */
  public void step(Collection<Call> calls) {
    step(calls, Integer.MAX_VALUE);
  }

  /** Steps each call through at most this much media time, so that none holds up the rest. */
  public void step(Collection<Call> calls, int mostMs) {
    calls.forEach(call -> call.limitTo(mostMs));
    List<Call> listeners = new ArrayList<>();
    List<StepResult.NeedsVad> listening = new ArrayList<>();
    List<Call> projectors = new ArrayList<>();
    List<StepResult.NeedsProjection> projecting = new ArrayList<>();
    for (Collection<Call> running = calls; !running.isEmpty(); ) {
      for (Call call : running) {
        StepResult need = call.advance();
        if (need instanceof StepResult.NeedsVad voice) {
          listening.add(voice);
          listeners.add(call);
        } else if (need instanceof StepResult.NeedsProjection projection) {
          projecting.add(projection);
          projectors.add(call);
        }
      }
      // Projection waits until no call wants VAD, so that its rarer steps gather into one batch.
      if (listeners.isEmpty()) {
        project(projectors, projecting);
        projecting.clear();
        running = projectors;
        projectors = new ArrayList<>();
      } else {
        detectVoice(listeners, listening);
        listening.clear();
        running = listeners;
        listeners = new ArrayList<>();
      }
    }
  }

  private void project(List<Call> calls, List<StepResult.NeedsProjection> needs) {
    Projector projector = models.projector();
    if (projector == null || needs.isEmpty()) {
      return;
    }
    List<Projector.Result> results;
    try {
      results = projector.project(needs.stream().map(StepResult.NeedsProjection::step).toList());
    } catch (RuntimeException | Error failure) {
      // One call's step may have failed the batch, and the others should not pay for it.
      for (int i = 0; i < needs.size(); i++) {
        if (needs.size() == 1) {
          fallBack(calls.get(0), needs.get(0).orElse(), failure);
        } else {
          project(List.of(calls.get(i)), List.of(needs.get(i)));
        }
      }
      return;
    }
    for (int i = 0; i < needs.size(); i++) {
      int place = i;
      calls.get(i).guarded(() -> needs.get(place).then().accept(results.get(place)));
    }
  }

  private void detectVoice(List<Call> calls, List<StepResult.NeedsVad> needs) {
    List<VoiceDetector.Frame> frames = new ArrayList<>(2 * needs.size());
    needs.forEach(need -> frames.addAll(need.frames()));
    List<VoiceDetector.Result> results;
    try {
      results = models.voice().detect(frames);
    } catch (RuntimeException | Error failure) {
      for (int i = 0; i < needs.size(); i++) {
        if (needs.size() == 1) {
          fallBack(calls.get(0), needs.get(0).orElse(), failure);
        } else {
          detectVoice(List.of(calls.get(i)), List.of(needs.get(i)));
        }
      }
      return;
    }
    int next = 0;
    for (int i = 0; i < needs.size(); i++) {
      StepResult.NeedsVad need = needs.get(i);
      int first = next;
      next += need.frames().size();
      calls
          .get(i)
          .guarded(() -> need.then().accept(results.subList(first, first + need.frames().size())));
    }
  }

  /** A call can do without a model that throws an exception, but an error means a bug. */
  private static void fallBack(Call call, Consumer<RuntimeException> fallback, Throwable failure) {
    if (failure instanceof RuntimeException exception) {
      call.guarded(() -> fallback.accept(exception));
    } else {
      call.fail("a model threw an error", failure);
    }
  }
}
