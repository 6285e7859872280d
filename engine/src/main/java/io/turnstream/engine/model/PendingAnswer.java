package io.turnstream.engine.model;

import io.turnstream.schemas.ModelStall;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A slow model's answer to one question, which is worked out on another thread. */
public final class PendingAnswer {
  private final ModelStall notice;
  private final ModelQueue queue;
  private final CompletableFuture<Float> result = new CompletableFuture<>();
  private volatile @Nullable Supplier<Float> work;
  private volatile boolean begun;

  public PendingAnswer(ModelStall notice, Supplier<Float> work, ModelQueue queue) {
    this.queue = queue;
    this.notice = notice;
    this.work = work;
    try {
      queue.add(this::compute);
    } catch (RejectedExecutionException e) {
      result.completeExceptionally(e);
    }
  }

  public CompletableFuture<Float> result() {
    return result;
  }

  /** Returns whether the model has the question, which until then is waiting for a thread. */
  public boolean begun() {
    return begun;
  }

  /** Returns a count that stands still only while this question's model is idle or stuck. */
  public long questionsBegun() {
    return queue.begun();
  }

  /** Returns the record that tells the call to go on without this answer. */
  public ModelStall notice() {
    return notice;
  }

  /** Lets go of the question's audio, which a queue behind a hung model would keep for ever. */
  public void abandon() {
    work = null;
  }

  private void compute() {
    Supplier<Float> model = work;
    if (model == null) {
      return;
    }
    begun = true;
    try {
      float value = model.get();
      if (!(value >= 0 && value <= 1)) {
        throw new IllegalStateException(value + " is not a probability");
      }
      result.complete(value);
    } catch (Throwable failure) {
      result.completeExceptionally(failure);
    }
  }
}
