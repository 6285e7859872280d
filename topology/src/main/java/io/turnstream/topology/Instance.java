package io.turnstream.topology;

import io.turnstream.engine.Call;
import io.turnstream.engine.Engine;
import io.turnstream.engine.settings.Setting;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;

/** What the tasks of one pipeline share. */
final class Instance {
  final Deployment deployment;
  final Engine engine;
  final Wire wire;
  final Pipeline.Input source;
  final PipelineWatcher watcher;
  final IntToLongFunction committedOffsets;
  final IntFunction<InputLog> inputLogs;
  final Workload workload = new Workload();

  /** The state of any call before its first record, which pins its settings. */
  final byte[] unopenedCall;

  @SuppressWarnings("ThreadLocalUsage") // One for each stream thread, which ends with the pipeline.
  private final ThreadLocal<Pace> paces;

  Instance(
      Deployment deployment,
      Engine engine,
      Pipeline.Input source,
      PipelineWatcher watcher,
      IntToLongFunction committedOffsets,
      IntFunction<InputLog> inputLogs) {
    this.committedOffsets = committedOffsets;
    this.inputLogs = inputLogs;
    this.deployment = deployment;
    this.engine = engine;
    this.source = source;
    this.watcher = watcher;
    wire = new Wire(deployment);
    unopenedCall = engine.open("").snapshot();
    int batchMs = get(TopologySettings.BATCH_MS);
    paces =
        ThreadLocal.withInitial(() -> new Pace(new Batcher(engine, batchMs, workload), batchMs));
  }

  /** Returns the pace of the stream thread that asks. */
  Pace pace() {
    return paces.get();
  }

  HangWatch hangWatch(Call call) {
    return new HangWatch(call, engine::questionsBegun, get(TopologySettings.MODEL_TIMEOUT_MS));
  }

  <T> T get(Setting<T> setting) {
    return deployment.settings().get(setting);
  }
}
