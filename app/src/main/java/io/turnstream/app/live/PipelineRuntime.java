package io.turnstream.app.live;

import io.turnstream.app.common.Cleanups;
import io.turnstream.app.common.TemporaryFolder;
import io.turnstream.app.config.AppSettings;
import io.turnstream.app.config.LoadedModels;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.app.live.check.DeploymentCheck;
import io.turnstream.app.live.metrics.Metrics;
import io.turnstream.app.live.tracing.CallSpans;
import io.turnstream.engine.Engine;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.Pipeline;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.cluster.ClusterWatch;
import io.turnstream.topology.cluster.Part;
import io.turnstream.topology.cluster.TopicState;
import io.turnstream.topology.task.InputSource;
import io.turnstream.topology.task.PipelineWatcher;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** A pipeline with all that it runs on: the models, and a broker unless the settings name one. */
public final class PipelineRuntime implements AutoCloseable {
  private static final String NETWORK_LOG_LEVEL =
      "org.slf4j.simpleLogger.log.org.apache.kafka.clients.NetworkClient";

  private final Cleanups cleanups = new Cleanups();
  private final Deployment deployment;
  private final Pipeline pipeline;
  private final Supplier<Optional<String>> clusterTrouble;

  /** Makes a live stack if there are metrics to keep, and otherwise one for a replay. */
  private PipelineRuntime(
      Deployment requested,
      Set<Part> parts,
      @Nullable Metrics metrics,
      int brokerPort,
      @Nullable Path dataDir)
      throws IOException {
    try {
      InputSource input = metrics == null ? InputSource.REPLAYED : InputSource.LIVE;
      Settings settings = requested.settings();
      Path scratch = TemporaryFolder.create();
      cleanups.add(() -> Utils.delete(scratch.toFile()));
      LoadedModels loaded = cleanups.add(new LoadedModels(settings));
      Models models = loaded.models();
      PipelineWatcher watcher = PipelineWatcher.NONE;
      if (metrics != null) {
        // Later than the notice, which settles the decision; this only frees the thread.
        loaded.limitRuns(2 * settings.get(TopologySettings.MODEL_TIMEOUT_MS));
        WarmUp.run(models, scratch);
        models = metrics.measuring(models);
        watcher = traced(metrics.watcher(), settings);
      }
      Engine engine = new Engine(models, settings, slowWork(settings), slowWork(settings));
      Map<String, String> kafka = new HashMap<>(requested.kafka());
      // The store is in memory, so the folder holds only locks, and instances need not share one.
      kafka.putIfAbsent("state.dir", scratch.resolve("state").toString());
      boolean embedded = !kafka.containsKey(Deployment.BOOTSTRAP_SERVERS);
      if (embedded) {
        // A broker in this process cannot be unreachable, and its own clients warn as it stops.
        System.getProperties().putIfAbsent(NETWORK_LOG_LEVEL, "error");
        Path folder = dataDir == null ? scratch.resolve("broker") : dataDir;
        EmbeddedBroker broker = cleanups.add(new EmbeddedBroker(brokerPort, folder, Map.of()));
        kafka.put(Deployment.BOOTSTRAP_SERVERS, broker.address());
      }
      Deployment placed = new Deployment(settings, kafka);
      TopicState topics;
      if (metrics == null) {
        Topics.createMissing(placed);
        if (!embedded) {
          cleanups.addVital(() -> Topics.delete(placed));
        }
        topics = () -> settings.get(TopologySettings.PARTITIONS);
        clusterTrouble = Optional::empty;
      } else {
        ClusterWatch cluster = cleanups.add(new DeploymentCheck(placed, parts).beforeServing());
        metrics.follow(cluster);
        topics = cluster;
        clusterTrouble = cluster::trouble;
      }
      deployment = placed;
      pipeline = cleanups.add(new Pipeline(placed, engine, input, watcher, topics));
      if (metrics != null) {
        metrics.follow(pipeline);
      }
    } catch (IOException | RuntimeException e) {
      cleanups.closeAfter(e);
      throw e;
    }
  }

  public static PipelineRuntime live(
      Deployment deployment, Metrics metrics, int brokerPort, @Nullable Path dataDir)
      throws IOException {
    return live(deployment, Set.of(Part.TOPOLOGY), metrics, brokerPort, dataDir);
  }

  /** Also checks the cluster for the other parts that the process is to run. */
  public static PipelineRuntime live(
      Deployment deployment,
      Set<Part> parts,
      Metrics metrics,
      int brokerPort,
      @Nullable Path dataDir)
      throws IOException {
    return new PipelineRuntime(deployment, parts, metrics, brokerPort, dataDir);
  }

  /**
   * Starts on topics that no live consumer reads, and that {@link #close} deletes, or names in an
   * exception.
   */
  public static PipelineRuntime forReplay(Deployment deployment) throws IOException {
    return new PipelineRuntime(deployment.apart("replay"), Set.of(), null, 0, null);
  }

  public Deployment deployment() {
    return deployment;
  }

  public Pipeline pipeline() {
    return pipeline;
  }

  /** Returns why no call can run on the cluster as it is now. */
  public Optional<String> clusterTrouble() {
    return clusterTrouble.get();
  }

  /** Has something that needs the broker closed before it is. */
  public <T extends AutoCloseable> T closeFirst(T user) {
    return cleanups.add(user);
  }

  /** Throws whatever has stopped the pipeline, if anything has. */
  public void checkAlive() throws IOException {
    if (pipeline.stopped().isDone()) {
      pipeline.stopped().join();
      throw new IOException("stopped before the end");
    }
  }

  private PipelineWatcher traced(PipelineWatcher counted, Settings settings) {
    CallSpans spans = CallSpans.of(settings);
    if (spans == null) {
      return counted;
    }
    cleanups.add(spans);
    return new PipelineWatcher() {
      @Override
      public void decided(Decision decision) {
        counted.decided(decision);
        spans.decided(decision.output(), decision.attributes(), decision.zeroEpochMs());
      }

      @Override
      public void refused(Fault fault) {
        counted.refused(fault);
      }

      @Override
      public void passedOn() {
        counted.passedOn();
      }

      @Override
      public void dropped(Topic topic) {
        counted.dropped(topic);
      }
    };
  }

  private ExecutorService slowWork(Settings settings) {
    int threads = settings.get(AppSettings.MODEL_THREADS);
    ExecutorService slowWork =
        Executors.newFixedThreadPool(
            threads > 0 ? threads : Runtime.getRuntime().availableProcessors());
    // A model must not be freed under a thread that is running it.
    cleanups.add(
        () -> {
          slowWork.shutdownNow();
          slowWork.awaitTermination(10, TimeUnit.SECONDS);
        });
    return slowWork;
  }

  @Override
  public void close() {
    cleanups.close();
  }
}
