package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.common.Cleanups;
import io.turnstream.app.config.SettingSources;
import io.turnstream.app.live.broker.EmbeddedBroker;
import io.turnstream.engine.Output;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Utils;
import org.awaitility.core.ConditionTimeoutException;

/** A broker of one test's own, with the instances, senders and reader around it. */
final class Rig implements AutoCloseable {
  static final int PARTITIONS = 4;
  static final long SEED = Long.getLong("turnstream.test.seed", 1);

  /** How many calls the tests of failover keep up. */
  static final int CALLS = Integer.getInteger("turnstream.test.calls", 8);

  /** The POM has the quick tests' instances do without the optimising compiler. */
  private static final String[] COMPILER =
      Boolean.getBoolean("turnstream.test.quick.start")
          ? new String[] {"-XX:TieredStopAtLevel=1"}
          : new String[0];

  /** About a second of a partition's changelog, at the loads played here. */
  private static final int CAUGHT_UP_RECORDS = 200;

  private final Path folder;
  private final Path logs;
  private final Map<String, String> settings = new HashMap<>();
  private final Cleanups cleanups = new Cleanups();
  private final Deployment deployment;
  private final Admin admin;
  private final Collector collector;
  private final Oracle oracle;
  private EmbeddedBroker broker;
  private int brokerPort;
  private int instances;

  /**
   * Starts the broker and creates the topics.
   *
   * @param name of the folder under {@code target/faults} for the instances' logs
   * @param given settings for every instance, for the test's own clients and for the oracle
   */
  Rig(String name, Path folder, Map<String, String> given) throws IOException {
    this.folder = folder;
    logs = Path.of(System.getProperty("basedir", "app"), "target", "faults", name);
    Utils.delete(logs.toFile());
    Files.createDirectories(logs);
    settings.put("topic.partitions", Integer.toString(PARTITIONS));
    settings.putAll(given);
    try {
      startBroker();
      cleanups.add(this::stopBroker);
      deployment = deploymentWith(Map.of());
      Topics.createMissing(deployment);
      admin = cleanups.add(Admin.create(deployment.adminConfig()));
      collector = cleanups.add(new Collector(deployment));
      oracle = cleanups.add(new Oracle(deployment.settings()));
    } catch (IOException | RuntimeException e) {
      cleanups.close();
      throw e;
    }
  }

  Rig(String name, Path folder, boolean exactlyOnce) throws IOException {
    this(
        name + (exactlyOnce ? "-exactly-once" : "-at-least-once"),
        folder,
        Map.of("exactly.once", Boolean.toString(exactlyOnce)));
  }

  /** Starts the broker; after {@link #stopBroker}, on the same port and with the same topics. */
  void startBroker() throws IOException {
    broker =
        new EmbeddedBroker(brokerPort, folder.resolve("broker"), EmbeddedBroker.KAFKAS_DEFAULTS);
    brokerPort = Utils.getPort(broker.address());
  }

  void stopBroker() {
    if (broker != null) {
      broker.close();
      broker = null;
    }
  }

  Deployment deployment() {
    return deployment;
  }

  Collector collector() {
    return collector;
  }

  Oracle oracle() {
    return oracle;
  }

  /** Starts an instance, and does not wait for it. */
  Instance start(Launch launch) throws IOException {
    String name = "instance-" + ++instances;
    // A killed JVM leaves its temporary files behind.
    Path temporary = Files.createDirectory(folder.resolve(name));
    List<String> command =
        launch
            .with("kafka.client.id", name)
            .withJvmOptions("-Djava.io.tmpdir=" + temporary)
            .withJvmOptions(COMPILER)
            .command(EmbeddedBroker.address(brokerPort), settings);
    return cleanups.add(new Instance(name, command, launch.port(), logs.resolve(name + ".log")));
  }

  /** Returns a sender whose calls ask for projections, and so have an output every 80 ms. */
  Player player(String name) {
    return player(name, Map.of(), Map.of("projections", "true"));
  }

  Player player(String name, Map<String, String> senderSettings, Map<String, String> callSettings) {
    return cleanups.add(new Player(name, deploymentWith(senderSettings), callSettings));
  }

  /** Returns the input partitions that the broker says an instance has; none in a rebalance. */
  Set<Integer> partitionsOf(Instance instance) throws InterruptedException, ExecutionException {
    String id = deployment.applicationId();
    ConsumerGroupDescription group;
    try {
      group = admin.describeConsumerGroups(List.of(id)).all().get().get(id);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof GroupIdNotFoundException) {
        return Set.of();
      }
      throw e;
    }
    return group.members().stream()
        .filter(member -> member.clientId().startsWith(instance.name() + "-"))
        .flatMap(member -> member.assignment().topicPartitions().stream())
        .map(TopicPartition::partition)
        .collect(Collectors.toSet());
  }

  /** Waits until two instances share out the partitions, and each has the other's state. */
  void awaitStandbys(Instance one, Instance other) {
    one.awaitReady();
    other.awaitReady();
    Patience.until(
        one + " and " + other + " stand by for each other",
        () -> {
          int ones = partitionsOf(one).size();
          int others = partitionsOf(other).size();
          return ones + others == PARTITIONS && follows(one, others) && follows(other, ones);
        });
  }

  /** Waits until every partition has decided on audio that is sent from now on. */
  void awaitProgress(Player player, Duration limit) {
    long sinceNanos = System.nanoTime();
    Set<Integer> waiting =
        player.live().stream().map(PlayedCall::partition).collect(Collectors.toSet());
    Patience.until(
        "the calls of every partition go on",
        limit,
        () -> {
          for (PlayedCall call : player.calls()) {
            if (waiting.contains(call.partition())
                && collector.of(call).stream()
                    .anyMatch(each -> call.dueNanos(each.atMs()) > sinceNanos)) {
              waiting.remove(call.partition());
            }
          }
          return waiting.isEmpty();
        });
  }

  void awaitProgress(Player player) {
    awaitProgress(player, Patience.USUAL);
  }

  /** Lets the calls play on: for where the passing of time is itself the scenario. */
  void playOn(Duration time) throws InterruptedException {
    TimeUnit.NANOSECONDS.sleep(time.toNanos());
  }

  void awaitOutputs(List<PlayedCall> calls) {
    List<PlayedCall> open = new ArrayList<>(calls);
    try {
      Patience.until(
          "every output has come",
          () -> {
            open.removeIf(collector::hasAllOf);
            return open.isEmpty();
          });
    } catch (ConditionTimeoutException e) {
      // The first difference says more than the time-out does.
      oracle.check(open, collector);
      throw e;
    }
  }

  /** Asserts that calls got an undisturbed run's outputs, and returns those that came again. */
  List<Output> assertUndisturbed(List<PlayedCall> calls) {
    assertThat(calls).isNotEmpty();
    awaitOutputs(calls);
    List<Output> repeats = oracle.check(calls, collector);
    assertThat(collector.deadLetters()).isEmpty();
    return repeats;
  }

  /** Writes bytes that need not be a record of ours. */
  void write(String topic, int partition, byte[] key, byte[] value)
      throws InterruptedException, ExecutionException {
    ByteArraySerializer bytes = new ByteArraySerializer();
    try (var producer = new KafkaProducer<>(deployment.producerConfig(), bytes, bytes)) {
      producer.send(new ProducerRecord<>(topic, partition, key, value)).get();
    }
  }

  Admin admin() {
    return admin;
  }

  void assertUndisturbedWithoutRepeats(List<PlayedCall> calls) {
    List<Output> repeats = assertUndisturbed(calls);
    assertThat(repeats.stream().limit(3)).as("the first of %d repeats", repeats.size()).isEmpty();
  }

  private static boolean follows(Instance instance, int partitions) throws IOException {
    List<Long> lags = instance.restoreLags();
    return partitions == 0
        || (lags.size() >= partitions && lags.stream().allMatch(lag -> lag < CAUGHT_UP_RECORDS));
  }

  private Deployment deploymentWith(Map<String, String> changes) {
    Map<String, String> all = new HashMap<>(settings);
    all.put("kafka.bootstrap.servers", EmbeddedBroker.address(brokerPort));
    all.putAll(changes);
    return SettingSources.load(null, Map.of(), all);
  }

  @Override
  public void close() {
    cleanups.close();
  }
}
