package io.turnstream.engine.turn;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.turnstream.engine.SlowAnswer;
import io.turnstream.engine.input.Intake;
import io.turnstream.engine.input.Track;
import io.turnstream.engine.model.AudioEndpointer;
import io.turnstream.engine.model.Clip;
import io.turnstream.engine.model.TextEndpointer;
import io.turnstream.schemas.ModelStall;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A question to a slow model. Its answer applies at a fixed media time however long it takes, so
 * events do not depend on the machine. A restored call simply asks again.
 */
final class Inquiry {
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "is")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = Sound.class, name = "sound"),
    @JsonSubTypes.Type(value = Text.class, name = "text")
  })
  sealed interface Question {
    /** Copies what the model needs, since it will run on another thread. */
    Supplier<Float> prepare(Moment m);

    String model();
  }

  record Sound(long fromMs, long toMs) implements Question {
    @Override
    public Supplier<Float> prepare(Moment m) {
      Track track = m.timeline.track(Party.CALLER);
      long first = track.sampleAt(fromMs);
      Clip clip = new Clip(track.rate(), track.read(first, (int) (track.sampleAt(toMs) - first)));
      AudioEndpointer model = m.models.audio();
      return () -> Objects.requireNonNull(model, "it is switched off").completeness(clip);
    }

    @Override
    public String model() {
      return "audio";
    }
  }

  record Text(String prompt, String words) implements Question {
    @Override
    public Supplier<Float> prepare(Moment m) {
      TextEndpointer model = m.models.text();
      return () -> Objects.requireNonNull(model, "it is switched off").completeness(prompt, words);
    }

    @Override
    public String model() {
      return "text";
    }
  }

  private @Nullable Question question;
  private long dueMs;
  private long number;
  private transient @Nullable SlowAnswer work;

  /** Whether the latest question went unanswered because the model failed. */
  boolean failed;

  /** The latest answer, which stands until the next is due; null if there is none. */
  @Nullable Float answer;

  void ask(Moment m, Question asked, int delayMs) {
    cancel();
    question = asked;
    number = ++m.call.questions;
    dueMs = m.now() + delayMs;
    work = start(m, asked);
  }

  void forget() {
    cancel();
    answer = null;
    failed = false;
  }

  private void cancel() {
    if (work != null) {
      work.abandon();
    }
    work = null;
    question = null;
  }

  boolean isOpen() {
    return question != null;
  }

  long dueMs() {
    return question == null ? Long.MAX_VALUE : dueMs;
  }

  /** Takes the answer and returns null, or returns the one that must come first. */
  @Nullable SlowAnswer collect(Moment m, Intake intake) {
    Question asked = Objects.requireNonNull(question);
    if (intake.takeNotice(notice())) {
      fail(m, "the " + asked.model() + " model did not answer in time");
    } else {
      if (work == null) {
        work = start(m, asked);
      }
      if (!work.result().isDone()) {
        return work;
      }
      try {
        answer = work.result().join();
        failed = false;
      } catch (CompletionException e) {
        Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
        fail(m, "the " + asked.model() + " model failed: " + cause);
      }
    }
    cancel();
    return null;
  }

  private void fail(Moment m, String message) {
    answer = null;
    failed = true;
    m.error(null, Reason.MODEL_FAILED, message, false);
  }

  private SlowAnswer start(Moment m, Question asked) {
    return new SlowAnswer(notice(), asked.prepare(m), m.slowWork);
  }

  private ModelStall notice() {
    return new ModelStall(number, dueMs);
  }
}
