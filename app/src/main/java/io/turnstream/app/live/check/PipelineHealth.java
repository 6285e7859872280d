package io.turnstream.app.live.check;

import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Tells why a pipeline is deciding nothing, and whether only a restart can help it. */
public final class PipelineHealth {
  static final Duration PATIENCE = Duration.ofMinutes(5);

  /** A thread that fails again and again seems well for moments in between. */
  static final Duration RECOVERED_AFTER = Duration.ofSeconds(30);

  private final Supplier<Optional<String>> cluster;
  private final Supplier<Optional<String>> pipeline;
  private final LongSupplier nanos;
  private boolean sick;
  private long firstSickNanos;
  private long lastSickNanos;

  /** Takes what is wrong with the cluster, what is wrong with the pipeline, and a clock. */
  public PipelineHealth(
      Supplier<Optional<String>> cluster, Supplier<Optional<String>> pipeline, LongSupplier nanos) {
    this.cluster = cluster;
    this.pipeline = pipeline;
    this.nanos = nanos;
  }

  /** The cluster's trouble comes first, since it explains the pipeline's. */
  public Optional<String> trouble() {
    return cluster.get().or(pipeline);
  }

  /**
   * Returns false once the pipeline has long been found sick on a sound cluster. A restart cures
   * nothing that is wrong with the cluster, and would cost the gateway its calls.
   */
  public synchronized boolean mayRecover() {
    long now = nanos.getAsLong();
    if (cluster.get().isPresent()) {
      sick = false;
      return true;
    }
    if (pipeline.get().isEmpty()) {
      sick &= now - lastSickNanos < RECOVERED_AFTER.toNanos();
      return true;
    }
    if (!sick) {
      sick = true;
      firstSickNanos = now;
    }
    lastSickNanos = now;
    return now - firstSickNanos < PATIENCE.toNanos();
  }
}
