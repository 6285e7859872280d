package io.turnstream.engine.context;

import io.turnstream.engine.input.Timeline;
import io.turnstream.engine.input.Track;
import io.turnstream.engine.model.ModelQueue;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.SpeechClassifier;
import io.turnstream.engine.plugin.Plugin;
import io.turnstream.engine.settings.Setting;
import io.turnstream.schemas.BackchannelCue;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Projection;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What every detector is handed when it runs: the time, the settings, the audio, the models and a
 * way to emit. It leads to no other detector.
 */
public final class CallContext {
  private final String id;
  private final CallClock clock;
  private final GivenSettings settings;
  private final Outbox outbox;
  private final FailedPlugins failedPlugins;
  private final Timeline timeline;
  private final Models models;
  private final ModelQueue.Both slowWork;

  public CallContext(
      String id,
      CallClock clock,
      GivenSettings settings,
      Outbox outbox,
      FailedPlugins failedPlugins,
      Timeline timeline,
      Models models,
      ModelQueue.Both slowWork) {
    this.id = id;
    this.clock = clock;
    this.settings = settings;
    this.outbox = outbox;
    this.failedPlugins = failedPlugins;
    this.timeline = timeline;
    this.models = models;
    this.slowWork = slowWork;
  }

  public String id() {
    return id;
  }

  public long nowMs() {
    return clock.nowMs();
  }

  public <T> T get(Setting<T> setting) {
    return settings.current().get(setting);
  }

  /** Returns whether the user has set a setting, even to its default. */
  public boolean isGiven(Setting<?> setting) {
    return settings.current().given().containsKey(setting.key());
  }

  public Track track(Party party) {
    return timeline.track(party);
  }

  public Models models() {
    return models;
  }

  public ModelQueue.Both slowWork() {
    return slowWork;
  }

  /** Has the detectors run again at a deadline. One that has passed is ignored. */
  public void wakeAt(long deadlineMs) {
    clock.wakeAt(deadlineMs);
  }

  /** Sets a deadline as {@link #wakeAt} does, and returns whether the wait for it is over. */
  public boolean waitUntil(long deadlineMs) {
    wakeAt(deadlineMs);
    return deadlineMs <= nowMs();
  }

  public static TurnEvent.Builder event(TurnEventType type, Party party, Reason reason) {
    return TurnEvent.newBuilder().setType(type).setParty(party).setReason(reason);
  }

  public static CallSignal.Builder signal(SignalType type, @Nullable Party party, Reason reason) {
    return CallSignal.newBuilder().setType(type).setParty(party).setReason(reason);
  }

  public void emit(TurnEvent.Builder event) {
    String eventId = nextId(event.getType(), event.getParty());
    outbox.add(event.setCallId(id).setEventId(eventId).setAtMs(nowMs()).build());
  }

  public void emit(CallSignal.Builder signal) {
    String eventId = nextId(signal.getType(), signal.getParty());
    outbox.add(signal.setCallId(id).setEventId(eventId).setAtMs(nowMs()).build());
  }

  public void emit(BackchannelCue.Builder cue) {
    String eventId = nextId(cue.getType(), cue.getParty());
    outbox.add(cue.setCallId(id).setEventId(eventId).setAtMs(nowMs()).build());
  }

  public void emit(Projection.Builder frame) {
    String eventId = nextId(frame.getType(), null);
    outbox.add(frame.setCallId(id).setEventId(eventId).setAtMs(nowMs()).build());
  }

  /** Emits an ERROR signal that the call survives. */
  public void warn(@Nullable Party party, Reason reason, String message) {
    emit(signal(SignalType.ERROR, party, reason).setMessage(message).setFatal(false));
  }

  /** A plug-in that throws is reported once, and left out for the rest of the call. */
  public <T> T askPlugin(Plugin plugin, Supplier<T> question, T otherwise) {
    try {
      return failedPlugins.contains(plugin)
          ? otherwise
          : Objects.requireNonNull(question.get(), "it returned null");
    } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
      failedPlugins.add(plugin);
      warn(null, Reason.PLUGIN, "the plug-in " + plugin.getClass().getName() + " failed: " + e);
      return otherwise;
    }
  }

  /** Asks the speech classifier, and returns null if there is none or it fails. */
  public <T> @Nullable T classify(Function<SpeechClassifier, T> question) {
    SpeechClassifier model = models.classifier();
    try {
      return model == null ? null : question.apply(model);
    } catch (RuntimeException e) {
      warn(null, Reason.MODEL_FAILED, "the text model failed: " + e);
      return null;
    }
  }

  private String nextId(Enum<?> type, @Nullable Party party) {
    return outbox.nextEventId(id, nowMs(), type, party == null ? "CALL" : party.name());
  }
}
