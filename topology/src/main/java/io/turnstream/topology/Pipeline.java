package io.turnstream.topology;

import io.turnstream.engine.Engine;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.BrokerNoticeWriter;
import io.turnstream.topology.client.BrokerPartitionReader;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.cluster.DeadLetterWriter;
import io.turnstream.topology.cluster.TopicState;
import io.turnstream.topology.failover.FastFailover;
import io.turnstream.topology.scheduling.Workload;
import io.turnstream.topology.store.CallStore;
import io.turnstream.topology.store.CommitCounter;
import io.turnstream.topology.task.CallProcessor;
import io.turnstream.topology.task.InputSource;
import io.turnstream.topology.task.PipelineContext;
import io.turnstream.topology.task.PipelineWatcher;
import io.turnstream.topology.task.Sinks;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.TimestampExtractor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running instance of the topology. */
public final class Pipeline implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Pipeline.class);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(20);
  private static final int RESTART_PAUSE_MS = 1_000;

  /** A rebalance reaches every instance at once, and one that ends within this is no sickness. */
  private static final Duration REBALANCE_GRACE = Duration.ofSeconds(60);

  /** Longer than a new thread takes to fail in the same way. */
  private static final Duration FAILURE_MEMORY = Duration.ofSeconds(10);

  private static final int STUCK_MS = 10_000;

  private final KafkaStreams streams;
  private final Deployment deployment;
  private final BrokerNoticeWriter notices;
  private final DeadLetterWriter deadLetters;
  private final Workload workload;
  private final FastFailover failover;
  private final CompletableFuture<Void> running = new CompletableFuture<>();
  private final CompletableFuture<Void> stopped = new CompletableFuture<>();

  private record Phase(KafkaStreams.State state, long sinceNanos) {}

  private record ThreadFailure(String kind, long atNanos) {}

  private volatile @Nullable ThreadFailure lastFailure;
  private volatile Phase phase = new Phase(KafkaStreams.State.CREATED, 0);

  /** Starts on topics that exist already; see {@link #running}. */
  public Pipeline(
      Deployment deployment,
      Engine engine,
      InputSource input,
      PipelineWatcher watcher,
      TopicState topics) {
    this.deployment = deployment;
    RecordCodec codec = new RecordCodec(deployment);
    codec.checkRegistry();
    notices = new BrokerNoticeWriter(deployment, codec);
    deadLetters = new DeadLetterWriter(deployment, () -> watcher.dropped(Topic.DEAD_LETTERS));
    boolean failsOverFast = input == InputSource.LIVE && FastFailover.isWanted(deployment);
    try {
      PipelineContext pipeline =
          new PipelineContext(
              deployment,
              engine,
              input,
              watcher,
              codec,
              topics,
              notices,
              deadLetters::write,
              partition -> new BrokerPartitionReader(deployment, partition));
      workload = pipeline.workload;
      failover = new FastFailover(deployment, workload::activePartitions);
      Map<String, Object> config = deployment.streamsConfig();
      if (failsOverFast) {
        config.putAll(failover.streamsConfig());
      }
      streams = new KafkaStreams(topology(pipeline), new StreamsConfig(config));
    } catch (RuntimeException e) {
      notices.close();
      deadLetters.close();
      throw e;
    }
    streams.setUncaughtExceptionHandler(failure -> afterFailure(failure, input));
    streams.setStateListener(
        (state, before) -> {
          phase = new Phase(state, System.nanoTime());
          switch (state) {
            case RUNNING -> running.complete(null);
            case NOT_RUNNING -> stopped.complete(null);
            case ERROR -> fail(new KafkaException("Kafka Streams has stopped"));
            default -> {}
          }
        });
    streams.start();
    if (failsOverFast) {
      failover.start();
    }
  }

  private static Topology topology(PipelineContext pipeline) {
    Topology topology = new Topology();
    // Senders' timestamps go only to the metrics, so that a bad one can stop nothing.
    TimestampExtractor lookahead =
        (record, partitionTime) -> {
          pipeline
              .scheduler()
              .lookahead
              .of(record.partition())
              .saw(record.offset(), record.timestamp());
          return System.currentTimeMillis();
        };
    topology.addSource(
        AutoOffsetReset.earliest(),
        "input",
        lookahead,
        new ByteArrayDeserializer(),
        new ByteArrayDeserializer(),
        pipeline.codec.name(Topic.CALL_INPUT));
    topology.addProcessor("decide", () -> new CallProcessor(pipeline), "input");
    topology.addStateStore(CallStore.builder(), "decide");
    topology.addStateStore(new CommitCounter.Builder(), "decide");
    Sinks.addTo(topology, pipeline.codec, "decide");
    return topology;
  }

  /** Completes when the instance first processes input, or fails if it never will. */
  public CompletableFuture<Void> running() {
    return running;
  }

  /** Completes when the instance has been closed, or fails with what stopped it. */
  public CompletableFuture<Void> stopped() {
    return stopped;
  }

  /** Returns why the instance is not deciding its calls, if it is not. */
  public Optional<String> trouble() {
    Phase now = phase;
    ThreadFailure failure = lastFailure;
    long stuckMs = workload.stuckMs();
    if (failure != null && System.nanoTime() - failure.atNanos() < FAILURE_MEMORY.toNanos()) {
      return Optional.of(
          "a stream thread has failed with " + failure.kind() + "; the log has more");
    }
    if (stuckMs > STUCK_MS) {
      return Optional.of("a stream thread has been stuck for " + stuckMs / 1_000 + " s");
    }
    boolean deciding =
        switch (now.state()) {
          case RUNNING -> true;
          case REBALANCING ->
              running.isDone() && System.nanoTime() - now.sinceNanos() < REBALANCE_GRACE.toNanos();
          default -> false;
        };
    return deciding ? Optional.empty() : Optional.of("the topology is not running");
  }

  public Workload workload() {
    return workload;
  }

  /** Returns how many partitions this instance keeps a copy of, to take over. */
  public int standbyPartitions() {
    return streams.metadataForLocalThreads().stream()
        .mapToInt(thread -> thread.standbyTasks().size())
        .sum();
  }

  public double inputBytes() {
    return clientTotal(
        "consumer-fetch-manager-metrics",
        "bytes-consumed-total",
        deployment.topic(Topic.CALL_INPUT));
  }

  public double changelogBytes() {
    return clientTotal("producer-topic-metrics", "byte-total", deployment.changelogTopic());
  }

  @Override
  public void close() {
    streams.close(
        CloseOptions.timeout(CLOSE_TIMEOUT)
            .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    failover.close();
    notices.close();
    deadLetters.close();
  }

  private double clientTotal(String group, String name, String topic) {
    return streams.metrics().values().stream()
        .filter(metric -> metric.metricName().group().equals(group))
        .filter(metric -> metric.metricName().name().equals(name))
        .filter(metric -> topic.equals(metric.metricName().tags().get("topic")))
        .mapToDouble(metric -> ((Number) metric.metricValue()).doubleValue())
        .sum();
  }

  private StreamThreadExceptionResponse afterFailure(Throwable failure, InputSource input) {
    if (input == InputSource.REPLAYED || !running.isDone() || isHopeless(failure)) {
      fail(failure);
      return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    }
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    lastFailure = new ThreadFailure(root.getClass().getSimpleName(), System.nanoTime());
    LOG.error("A stream thread failed; its calls resume from the store", failure);
    try {
      Thread.sleep(RESTART_PAUSE_MS);
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
    return StreamThreadExceptionResponse.REPLACE_THREAD;
  }

  private static boolean isHopeless(Throwable failure) {
    return failure instanceof Error
        || failure instanceof AuthenticationException
        || failure instanceof AuthorizationException
        || (failure.getCause() != null && isHopeless(failure.getCause()));
  }

  private void fail(Throwable failure) {
    running.completeExceptionally(failure);
    stopped.completeExceptionally(failure);
  }
}
