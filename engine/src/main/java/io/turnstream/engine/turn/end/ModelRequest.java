package io.turnstream.engine.turn.end;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.input.Track;
import io.turnstream.engine.model.AudioEndpointer;
import io.turnstream.engine.model.Clip;
import io.turnstream.engine.model.ModelQueue;
import io.turnstream.engine.model.PendingAnswer;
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
public final class ModelRequest {
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "is")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = Sound.class, name = "sound"),
    @JsonSubTypes.Type(value = Text.class, name = "text")
  })
  sealed interface Question {
    /** Copies what the model needs, since it will run on another thread. */
    Supplier<Float> prepare(CallContext call);

    String model();
  }

  record Sound(long fromMs, long toMs) implements Question {
    @Override
    public Supplier<Float> prepare(CallContext call) {
      Track track = call.track(Party.CALLER);
      long first = track.sampleAt(fromMs);
      Clip clip = new Clip(track.rate(), track.read(first, (int) (track.sampleAt(toMs) - first)));
      AudioEndpointer model = call.models().audio();
      return () -> Objects.requireNonNull(model, "it is switched off").completeness(clip);
    }

    @Override
    public String model() {
      return "audio";
    }
  }

  record Text(String prompt, String words) implements Question {
    @Override
    public Supplier<Float> prepare(CallContext call) {
      TextEndpointer model = call.models().text();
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
  private transient @Nullable PendingAnswer work;

  /** Whether the latest question went unanswered because the model failed. */
  private boolean failed;

  /** The latest answer, which stands until the next is due; null if there is none. */
  private @Nullable Float answer;

  boolean failed() {
    return failed;
  }

  @Nullable Float answer() {
    return answer;
  }

  long number() {
    return number;
  }

  void ask(CallContext call, Question asked, long numberInCall, int delayMs) {
    cancel();
    question = asked;
    number = numberInCall;
    dueMs = call.nowMs() + delayMs;
    work = start(call, asked);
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

  public long dueMs() {
    return question == null ? Long.MAX_VALUE : dueMs;
  }

  /** Takes the answer, unless the log has given up on it. Returns it if it has yet to come. */
  public @Nullable PendingAnswer collect(CallContext call, boolean givenUp) {
    Question asked = Objects.requireNonNull(question);
    if (givenUp) {
      fail(call, "the " + asked.model() + " model did not answer in time");
    } else {
      if (work == null) {
        work = start(call, asked);
      }
      if (!work.result().isDone()) {
        return work;
      }
      try {
        answer = work.result().join();
        failed = false;
      } catch (CompletionException e) {
        Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
        fail(call, "the " + asked.model() + " model failed: " + cause);
      }
    }
    cancel();
    return null;
  }

  private void fail(CallContext call, String message) {
    answer = null;
    failed = true;
    call.warn(null, Reason.MODEL_FAILED, message);
  }

  private PendingAnswer start(CallContext call, Question asked) {
    ModelQueue queue = asked instanceof Text ? call.slowWork().text() : call.slowWork().audio();
    return new PendingAnswer(notice(), asked.prepare(call), queue);
  }

  /** Returns the record that would give up on the answer. */
  public ModelStall notice() {
    return new ModelStall(number, dueMs);
  }
}
