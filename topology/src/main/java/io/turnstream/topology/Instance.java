package io.turnstream.topology;

import io.turnstream.engine.Engine;
import io.turnstream.engine.settings.Setting;
import java.util.function.IntToLongFunction;

/** What the tasks of one pipeline share. */
final class Instance {
  final Deployment deployment;
  final Engine engine;
  final Wire wire;
  final Pipeline.Input source;
  final PipelineWatcher watcher;
  final IntToLongFunction committedOffsets;
  final Workload workload = new Workload();

  @SuppressWarnings("ThreadLocalUsage") // One for each stream thread, which ends with the pipeline.
  private final ThreadLocal<Batcher> batchers;

  Instance(
      Deployment deployment,
      Engine engine,
      Pipeline.Input source,
      PipelineWatcher watcher,
      IntToLongFunction committedOffsets) {
    this.committedOffsets = committedOffsets;
    this.deployment = deployment;
    this.engine = engine;
    this.source = source;
    this.watcher = watcher;
    wire = new Wire(deployment);
    batchers = ThreadLocal.withInitial(() -> new Batcher(engine, deployment.settings(), workload));
  }

  /** Returns the batcher of the stream thread that asks. */
  Batcher batcher() {
    return batchers.get();
  }

  <T> T get(Setting<T> setting) {
    return deployment.settings().get(setting);
  }
}
