package io.turnstream.engine.model;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;

/** Where the questions to one slow model wait for a thread. */
public final class ModelQueue {
  /**
   * A queue for each model, so that a quick answer from text never waits for a slow one from audio.
   */
  public record Both(ModelQueue audio, ModelQueue text) {}

  private final Executor threads;
  private final AtomicLong begun = new AtomicLong();

  public ModelQueue(Executor threads) {
    this.threads = threads;
  }

  void add(Runnable question) {
    threads.execute(
        () -> {
          begun.incrementAndGet();
          question.run();
        });
  }

  long begun() {
    return begun.get();
  }
}
