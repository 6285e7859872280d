package io.turnstream.app.live.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.Feature;

/** A real one-node KRaft broker in this process, on loopback. */
public final class EmbeddedBroker implements AutoCloseable {
  public static final int DEFAULT_PORT = 9092;

  /**
   * The overrides that undo what makes this broker lighter, or quicker to fail over, than a stock
   * one.
   */
  public static final Map<String, String> KAFKAS_DEFAULTS =
      Map.of(
          "num.network.threads",
          "3",
          "num.io.threads",
          "8",
          "transaction.abort.timed.out.transaction.cleanup.interval.ms",
          "10000");

  private static final String HOST = "127.0.0.1";
  private static final String CONTROLLER = "CONTROLLER";

  private final KafkaRaftServer server;
  private final int port;

  /**
   * Starts the broker.
   *
   * @param port 0 for any free port
   * @param folder where it keeps its topics, which may hold those of an earlier run
   * @param overrides broker settings that win over ours
   */
  public EmbeddedBroker(int port, Path folder, Map<String, String> overrides) throws IOException {
    int controllerPort;
    try (ServerSocket broker = reserve(port);
        ServerSocket controller = reserve(0)) {
      this.port = broker.getLocalPort();
      controllerPort = controller.getLocalPort();
    }
    String logs = Files.createDirectories(folder).toAbsolutePath().toString();
    if (!Files.exists(folder.resolve("meta.properties"))) {
      format(logs);
    }
    Map<String, String> config = config(controllerPort, logs);
    config.putAll(overrides);
    server = new KafkaRaftServer(new KafkaConfig(config, false), Time.SYSTEM);
    server.startup();
  }

  public static String address(int port) {
    return HOST + ":" + port;
  }

  public String address() {
    return address(port);
  }

  private Map<String, String> config(int controllerPort, String logs) {
    Map<String, String> config = new HashMap<>();
    config.put("node.id", "1");
    config.put("process.roles", "broker,controller");
    config.put("log.dirs", logs);
    config.put(
        "listeners", "CLIENT://" + address() + "," + CONTROLLER + "://" + address(controllerPort));
    config.put("listener.security.protocol.map", "CLIENT:PLAINTEXT," + CONTROLLER + ":PLAINTEXT");
    config.put("inter.broker.listener.name", "CLIENT");
    config.put("controller.listener.names", CONTROLLER);
    config.put("controller.quorum.voters", "1@" + address(controllerPort));
    config.put("auto.create.topics.enable", "false");
    config.put("group.initial.rebalance.delay.ms", "0");
    config.put("log.cleaner.dedupe.buffer.size", Integer.toString(8 << 20));
    config.put("num.network.threads", "2");
    config.put("num.io.threads", "2");
    config.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "1000");
    // Call audio fills a disk quickly, and this broker is for trying things out.
    config.put("log.retention.hours", "24");
    config.put("log.roll.hours", "1");
    for (String key :
        List.of(
            "offsets.topic.replication.factor",
            "offsets.topic.num.partitions",
            "transaction.state.log.replication.factor",
            "transaction.state.log.num.partitions",
            "transaction.state.log.min.isr")) {
      config.put(key, "1");
    }
    return config;
  }

  private static ServerSocket reserve(int port) throws IOException {
    try {
      return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
    } catch (IOException | IllegalArgumentException e) {
      throw new IOException(
          "the embedded broker cannot listen on %s (see --broker-port and --bootstrap-servers)"
              .formatted(address(port)),
          e);
    }
  }

  private static void format(String logs) throws IOException {
    try {
      new Formatter()
          .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
          .setSupportedFeatures(Feature.PRODUCTION_FEATURES)
          .setNodeId(1)
          .setClusterId(Uuid.randomUuid().toString())
          .setControllerListenerName(CONTROLLER)
          .setMetadataLogDirectory(logs)
          .addDirectory(logs)
          .run();
    } catch (Exception e) {
      throw new IOException("cannot prepare " + logs + " for the embedded broker", e);
    }
  }

  @Override
  public void close() {
    server.shutdown();
    server.awaitShutdown();
  }
}
