package io.turnstream.app.common;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes things in reverse order, once, whether the command ends or the process is told to stop.
 */
public final class Cleanups implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Cleanups.class);

  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final Thread onSignal =
      new Thread(
          () -> closeAll().ifPresent(failure -> LOG.error(failure.getMessage())),
          "turnstream-stop");
  private @Nullable RuntimeException vitalFailure;

  public Cleanups() {
    Runtime.getRuntime().addShutdownHook(onSignal);
  }

  public synchronized <T extends AutoCloseable> T add(T resource) {
    open.push(resource);
    return resource;
  }

  /** Adds a step whose failure the user must hear of, so that {@link #close} throws it. */
  public void addVital(Runnable step) {
    add(
        () -> {
          try {
            step.run();
          } catch (RuntimeException e) {
            vitalFailure = e;
          }
        });
  }

  /** Closes after a failure, which one in closing must not hide. */
  public void closeAfter(Exception failure) {
    try {
      close();
    } catch (RuntimeException e) {
      failure.addSuppressed(e);
    }
  }

  @Override
  public void close() {
    Optional<RuntimeException> failure = closeAll();
    try {
      Runtime.getRuntime().removeShutdownHook(onSignal);
    } catch (IllegalStateException alreadyStopping) {
      // The hook is running, and has nothing left to do.
    }
    if (failure.isPresent()) {
      throw failure.get();
    }
  }

  private synchronized Optional<RuntimeException> closeAll() {
    while (!open.isEmpty()) {
      Utils.closeQuietly(open.pop(), "a resource");
    }
    Optional<RuntimeException> failure = Optional.ofNullable(vitalFailure);
    vitalFailure = null;
    return failure;
  }
}
