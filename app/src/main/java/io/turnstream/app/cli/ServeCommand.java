package io.turnstream.app.cli;

import io.turnstream.app.cli.options.AsrOption;
import io.turnstream.app.cli.options.KafkaOptions;
import io.turnstream.app.cli.options.Port;
import io.turnstream.app.cli.options.SettingOptions;
import io.turnstream.app.cli.terminal.Terminal;
import io.turnstream.app.common.Cleanups;
import io.turnstream.app.common.Interrupts;
import io.turnstream.app.config.GatewaySettings;
import io.turnstream.app.live.PipelineRuntime;
import io.turnstream.app.live.asr.AsrWorker;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.app.live.check.DeploymentCheck;
import io.turnstream.app.live.check.PipelineHealth;
import io.turnstream.app.live.serve.GatewayPlan;
import io.turnstream.app.live.serve.GatewayService;
import io.turnstream.app.live.serve.WebServer;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.Pipeline;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.cluster.ClusterWatch;
import io.turnstream.topology.cluster.Part;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "serve", description = "Process live calls until stopped.")
final class ServeCommand implements Callable<Integer> {
  private final Terminal terminal;
  @Mixin private SettingOptions settingOptions;
  @Mixin private KafkaOptions kafka;
  @Mixin private AsrOption asr;

  @Option(
      names = "--host",
      description = "The address that every port but the broker's binds to. Default: 127.0.0.1.")
  private String host = "127.0.0.1";

  @Option(
      names = "--port",
      converter = Port.class,
      description = "The HTTP port; 0 for any. Default: 8080.")
  private int port = 8080;

  @Option(
      names = "--only",
      paramLabel = "PART",
      description = "Run just the gateway or just the topology, so that the two scale apart.")
  private @Nullable Part only;

  @Option(
      names = "--broker-port",
      converter = Port.class,
      paramLabel = "PORT",
      description = "The embedded broker's port, on loopback; 0 for any. Default: 9092.")
  private int brokerPort = EmbeddedBroker.DEFAULT_PORT;

  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      description = "Where the embedded broker keeps its topics. Default: deleted at exit.")
  private @Nullable Path dataDir;

  ServeCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    Deployment requested = asr.applyTo(kafka.applyTo(settingOptions.load(terminal)));
    if (only == Part.GATEWAY && !requested.kafka().containsKey(Deployment.BOOTSTRAP_SERVERS)) {
      throw new SettingException(
          "--only gateway needs --bootstrap-servers, where the topology runs");
    }
    if (dataDir != null && Files.exists(dataDir) && !Files.isDirectory(dataDir)) {
      throw new SettingException("--data-dir must name a folder, and " + dataDir + " is a file");
    }
    String servers = requested.kafka().get(Deployment.BOOTSTRAP_SERVERS);
    GatewayPlan plan = only == Part.TOPOLOGY ? null : GatewayPlan.of(requested.settings(), host);
    try (WebServer web = new WebServer(host, port, requested.settings())) {
      if (servers != null) {
        terminal.say("Connecting to Kafka at " + servers + "...");
      }
      if (plan != null && only == Part.GATEWAY) {
        serveGateway(plan, requested, web);
      } else {
        servePipeline(plan, requested, web);
      }
    }
    return ExitCode.OK;
  }

  private void serveGateway(GatewayPlan plan, Deployment deployment, WebServer web)
      throws IOException {
    try (Cleanups cleanups = new Cleanups()) {
      CompletableFuture<Void> stopped = new CompletableFuture<>();
      cleanups.add(() -> stopped.complete(null));
      ClusterWatch cluster =
          cleanups.add(new DeploymentCheck(deployment, Part.of(only)).beforeServing());
      cleanups.add(new AsrWorker(deployment));
      GatewayService service = cleanups.add(new GatewayService(plan, deployment, web));
      cleanups.add(() -> offerToSkipDrain(plan, service));
      web.reportOn(() -> true, () -> cluster.trouble().or(service.gateway()::trouble));
      announce(deployment, web, service);
      stopped.join();
    }
  }

  private void servePipeline(@Nullable GatewayPlan plan, Deployment requested, WebServer web)
      throws IOException {
    try (PipelineRuntime runtime =
        PipelineRuntime.live(requested, Part.of(only), web.metrics(), brokerPort, dataDir)) {
      Pipeline pipeline = runtime.pipeline();
      runtime.closeFirst(new AsrWorker(runtime.deployment()));
      GatewayService service =
          plan == null
              ? null
              : runtime.closeFirst(new GatewayService(plan, runtime.deployment(), web));
      if (plan != null && service != null) {
        runtime.closeFirst(() -> offerToSkipDrain(plan, service));
      }
      PipelineHealth health =
          new PipelineHealth(runtime::clusterTrouble, pipeline::trouble, System::nanoTime);
      web.reportOn(
          () ->
              !pipeline.stopped().isDone() && (!pipeline.running().isDone() || health.mayRecover()),
          () ->
              health
                  .trouble()
                  .or(
                      () ->
                          Optional.ofNullable(service)
                              .flatMap(running -> running.gateway().trouble())));
      pipeline.running().join();
      announce(runtime.deployment(), web, service);
      pipeline.stopped().join();
    }
  }

  private void offerToSkipDrain(GatewayPlan plan, GatewayService service) {
    Calls calls = service.gateway().calls();
    if (calls.count() > 0 && plan.settings().get(GatewaySettings.DRAIN_MS) > 0) {
      Interrupts.handleWith(calls::cancelAll);
      terminal.say("Stopping once the open calls have ended. Ctrl-C now cancels them.");
    }
  }

  private void announce(Deployment deployment, WebServer web, @Nullable GatewayService service) {
    if (service != null) {
      web.metrics().follow(service.gateway());
      service.tcpAddresses().forEach((name, address) -> terminal.say(name + " is at " + address));
    }
    terminal.say(
        "Ready. Kafka is at %s, calls go to %s, and HTTP is at %s"
            .formatted(
                deployment.kafka().get(Deployment.BOOTSTRAP_SERVERS),
                deployment.topic(Topic.CALL_INPUT),
                web.address()));
  }
}
