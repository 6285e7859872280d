package io.turnstream.engine;

import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Settings;
import io.turnstream.engine.turn.Need;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;

/** Opens calls and runs them together, so that the per-frame models see them as one batch. */
public final class Engine {
  private final Models models;
  private final Settings settings;
  private final Executor slowWork;
  private final AtomicLong questionsBegun = new AtomicLong();

  /**
   * Makes an engine, which several threads may share so long as they share no call.
   *
   * @param settings any settings; the call settings among them are each new call's defaults
   * @param slowWork runs the models that are asked at a pause; {@code Runnable::run} will do
   */
  public Engine(Models models, Settings settings, Executor slowWork) {
    this.models = models;
    this.settings = settings.narrowedTo(CallSettings.DEFAULTS);
    this.slowWork =
        question ->
            slowWork.execute(
                () -> {
                  questionsBegun.incrementAndGet();
                  question.run();
                });
  }

  public Call open(String callId) {
    Snapshots.State state = new Snapshots.State();
    state.conversation.configure(settings.given());
    state.intake.configure(
        settings.get(CallSettings.SKEW_MS), settings.get(CallSettings.MEDIA_TIMEOUT_MS));
    return new Call(callId, state, models, slowWork);
  }

  /** Reopens a call with the settings that it had. It needs {@link Call#refill} before it runs. */
  public Call restore(String callId, byte[] snapshot) {
    return new Call(callId, Snapshots.read(snapshot), models, slowWork);
  }

  /** Returns a count that stands still only while the slow models are idle or stuck. */
  public long questionsBegun() {
    return questionsBegun.get();
  }

  /** Runs each call until it has caught up with its input or must wait for a slow model. */
  public void run(Collection<Call> calls) {
    calls.forEach(call -> call.allow(Integer.MAX_VALUE));
    runAllowed(calls);
  }

  /** Like {@link #run}, but takes each call no further than it was last {@link Call#allow}ed. */
  public void runAllowed(Collection<Call> calls) {
    List<Call> listeners = new ArrayList<>();
    List<Need.Voice> listening = new ArrayList<>();
    List<Call> projectors = new ArrayList<>();
    List<Need.Projection> projecting = new ArrayList<>();
    for (Collection<Call> running = calls; !running.isEmpty(); ) {
      for (Call call : running) {
        Need need = call.advance();
        if (need instanceof Need.Voice voice) {
          listening.add(voice);
          listeners.add(call);
        } else if (need instanceof Need.Projection projection) {
          projecting.add(projection);
          projectors.add(call);
        }
      }
      // Projection waits until no call wants VAD, so that its rarer steps gather into one batch.
      if (listeners.isEmpty()) {
        project(projecting);
        projecting.clear();
        running = projectors;
        projectors = new ArrayList<>();
      } else {
        detectVoice(listening);
        listening.clear();
        running = listeners;
        listeners = new ArrayList<>();
      }
    }
  }

  private void project(List<Need.Projection> needs) {
    Projector projector = models.projector();
    if (projector == null || needs.isEmpty()) {
      return;
    }
    List<Projector.Result> results;
    try {
      results = projector.project(needs.stream().map(Need.Projection::step).toList());
    } catch (RuntimeException failure) {
      if (needs.size() == 1) {
        needs.get(0).orElse().accept(failure);
      } else {
        // One call's step may have failed the batch, and the others should not pay for it.
        needs.forEach(need -> project(List.of(need)));
      }
      return;
    }
    for (int i = 0; i < needs.size(); i++) {
      needs.get(i).then().accept(results.get(i));
    }
  }

  private void detectVoice(List<Need.Voice> needs) {
    List<VoiceDetector.Frame> frames = new ArrayList<>(2 * needs.size());
    needs.forEach(need -> frames.addAll(need.frames()));
    List<VoiceDetector.Result> results;
    try {
      results = models.voice().detect(frames);
    } catch (RuntimeException failure) {
      if (needs.size() == 1) {
        needs.get(0).orElse().accept(failure);
      } else {
        needs.forEach(need -> detectVoice(List.of(need)));
      }
      return;
    }
    int next = 0;
    for (Need.Voice need : needs) {
      need.then().accept(results.subList(next, next + need.frames().size()));
      next += need.frames().size();
    }
  }
}
