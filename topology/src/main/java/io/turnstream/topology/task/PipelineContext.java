package io.turnstream.topology.task;

import io.turnstream.engine.Call;
import io.turnstream.engine.Engine;
import io.turnstream.engine.settings.Setting;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.NoticeWriter;
import io.turnstream.topology.client.PartitionReader;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.cluster.TopicState;
import io.turnstream.topology.scheduling.BatchRunner;
import io.turnstream.topology.scheduling.BatchScheduler;
import io.turnstream.topology.scheduling.ModelStallTimer;
import io.turnstream.topology.scheduling.Workload;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.apache.kafka.clients.producer.ProducerRecord;

/** What the tasks of one pipeline share. */
public final class PipelineContext {
  final Deployment deployment;
  final Engine engine;
  public final RecordCodec codec;
  final InputSource source;
  final PipelineWatcher watcher;
  final TopicState topics;
  final NoticeWriter notices;
  final Consumer<ProducerRecord<byte[], byte[]>> deadLetters;
  final IntFunction<PartitionReader> partitionReaders;
  public final Workload workload = new Workload();

  /** The state of any call before its first record, which pins its settings. */
  final byte[] unopenedCall;

  @SuppressWarnings("ThreadLocalUsage") // One for each stream thread, which ends with the pipeline.
  private final ThreadLocal<BatchScheduler> schedulers;

  public PipelineContext(
      Deployment deployment,
      Engine engine,
      InputSource source,
      PipelineWatcher watcher,
      RecordCodec codec,
      TopicState topics,
      NoticeWriter notices,
      Consumer<ProducerRecord<byte[], byte[]>> deadLetters,
      IntFunction<PartitionReader> partitionReaders) {
    this.topics = topics;
    this.notices = notices;
    this.deadLetters = deadLetters;
    this.partitionReaders = partitionReaders;
    this.deployment = deployment;
    this.engine = engine;
    this.source = source;
    this.watcher = watcher;
    this.codec = codec;
    unopenedCall = engine.open("").snapshot();
    int batchMs = get(TopologySettings.BATCH_MS);
    schedulers =
        ThreadLocal.withInitial(
            () -> new BatchScheduler(new BatchRunner(engine, batchMs, workload), batchMs));
  }

  /** Returns the scheduler of the stream thread that asks. */
  public BatchScheduler scheduler() {
    return schedulers.get();
  }

  ModelStallTimer modelStall(Call call) {
    return new ModelStallTimer(call, get(TopologySettings.MODEL_TIMEOUT_MS));
  }

  <T> T get(Setting<T> setting) {
    return deployment.settings().get(setting);
  }
}
