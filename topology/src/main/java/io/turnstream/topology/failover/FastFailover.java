package io.turnstream.topology.failover;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.TopologySettings;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.streams.StreamsConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Beats for this instance, and removes from the consumer group any instance that has stopped.
 *
 * <p>A heartbeat is the metadata of an offset, committed for each of the instance's partitions in a
 * group that has no members. So it needs no topic, and no right that the pipeline lacks. It has a
 * thread of its own, so an instance that is only busy goes on beating.
 */
public final class FastFailover implements AutoCloseable {
  /** What the log says at each failover. */
  public static final String NO_SIGN_OF_LIFE = "has given no sign of life";

  private static final Logger LOG = LoggerFactory.getLogger(FastFailover.class);
  private static final String INSTANCE_ID = "group.instance.id";
  private static final int LEAST_TIMEOUT_MS = 250;
  private static final int REQUEST_MS = 5_000;
  private static final int REFUSED_PAUSE_MS = 600_000;

  /** Past the end of any partition, so that tools show no lag for the group. */
  private static final long NO_LAG = Long.MAX_VALUE;

  private final Deployment deployment;
  private final String instance;
  private final String group;
  private final String heartbeatGroup;
  private final int timeoutMs;
  private final Supplier<Set<Integer>> partitions;
  private final FailureDetector detector = new FailureDetector();
  private final Thread thread = new Thread(this::run, "turnstream-heartbeat");
  private long count;

  /**
   * Makes the failover of an instance that has these active partitions. It does nothing until
   * started.
   */
  public FastFailover(Deployment deployment, Supplier<Set<Integer>> partitions) {
    this.deployment = deployment;
    this.partitions = partitions;
    instance = "turnstream-" + UUID.randomUUID();
    group = deployment.applicationId();
    heartbeatGroup = group + "-heartbeats";
    timeoutMs = Math.max(deployment.settings().get(TopologySettings.FAILOVER_MS), LEAST_TIMEOUT_MS);
  }

  /** Whoever names the group's members themselves wants partitions to wait for a restart. */
  public static boolean isWanted(Deployment deployment) {
    return deployment.settings().get(TopologySettings.FAILOVER_MS) > 0
        && deployment.kafka().keySet().stream().noneMatch(key -> key.endsWith(INSTANCE_ID));
  }

  /** Returns the settings that Streams needs, since only a named member can be removed. */
  public Map<String, Object> streamsConfig() {
    return Map.of(StreamsConfig.mainConsumerPrefix(INSTANCE_ID), instance);
  }

  public void start() {
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  private void run() {
    Map<String, Object> config = deployment.adminConfig();
    config.computeIfPresent("client.id", (key, id) -> id + "-heartbeat");
    Admin admin = Admin.create(config);
    try {
      while (true) {
        Thread.sleep(round(admin));
      }
    } catch (InterruptedException e) {
      admin.close(Duration.ZERO);
    }
  }

  /** Returns how long to wait until the next round. */
  private long round(Admin admin) throws InterruptedException {
    long startNanos = System.nanoTime();
    Map<TopicPartition, Heartbeat> latest;
    try {
      latest = read(admin);
      beat(admin, latest);
    } catch (ExecutionException | KafkaException e) {
      detector.disturbed();
      if (e.getCause() instanceof AuthorizationException) {
        LOG.warn(
            "A failover will wait for Kafka's session time-out, for want of the right to read the group {}",
            heartbeatGroup);
        return REFUSED_PAUSE_MS;
      }
      return timeoutMs / FailureDetector.MISSED_ROUNDS;
    }
    long tookMs = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
    if (tookMs > timeoutMs) {
      detector.disturbed();
    }
    latest.values().removeIf(heartbeat -> heartbeat.instance().equals(instance));
    for (String dead : detector.observe(latest.values())) {
      // Apart from this thread, which must go on beating meanwhile.
      CompletableFuture.runAsync(
              () -> remove(admin, dead), work -> new Thread(work, "turnstream-failover").start())
          .exceptionally(
              failure -> {
                LOG.warn(
                    "Could not hand over the calls of {} early: {}", dead, failure.getMessage());
                return null;
              });
    }
    return timeoutMs / FailureDetector.MISSED_ROUNDS;
  }

  private Map<TopicPartition, Heartbeat> read(Admin admin)
      throws ExecutionException, InterruptedException {
    Map<TopicPartition, Heartbeat> latest = new HashMap<>();
    admin
        .listConsumerGroupOffsets(
            heartbeatGroup, new ListConsumerGroupOffsetsOptions().timeoutMs(REQUEST_MS))
        .partitionsToOffsetAndMetadata()
        .get()
        .forEach(
            (partition, offset) ->
                Optional.ofNullable(offset)
                    .flatMap(present -> Heartbeat.parse(present.metadata()))
                    .ifPresent(heartbeat -> latest.put(partition, heartbeat)));
    return latest;
  }

  /** It also beats on a partition that it has given up, until the next owner does. */
  private void beat(Admin admin, Map<TopicPartition, Heartbeat> latest)
      throws ExecutionException, InterruptedException {
    OffsetAndMetadata beat = new OffsetAndMetadata(NO_LAG, new Heartbeat(instance, ++count).text());
    Map<TopicPartition, OffsetAndMetadata> beats = new HashMap<>();
    String topic = deployment.topic(Topic.CALL_INPUT);
    partitions.get().forEach(partition -> beats.put(new TopicPartition(topic, partition), beat));
    latest.forEach(
        (partition, heartbeat) -> {
          if (heartbeat.instance().equals(instance)) {
            beats.put(partition, beat);
          }
        });
    if (!beats.isEmpty()) {
      admin
          .alterConsumerGroupOffsets(
              heartbeatGroup, beats, new AlterConsumerGroupOffsetsOptions().timeoutMs(REQUEST_MS))
          .all()
          .get();
    }
  }

  /** An instance that left in good order, or that another has removed, has no members. */
  private void remove(Admin admin, String dead) {
    List<MemberToRemove> members =
        join(admin.describeConsumerGroups(List.of(group)).all()).values().stream()
            .flatMap(description -> description.members().stream())
            .flatMap(member -> member.groupInstanceId().stream())
            .filter(id -> id.startsWith(dead))
            .map(MemberToRemove::new)
            .toList();
    if (members.isEmpty()) {
      return;
    }
    LOG.warn("{} {} for {} ms; its calls are being handed over", dead, NO_SIGN_OF_LIFE, timeoutMs);
    KafkaFuture<Void> removal =
        admin
            .removeMembersFromConsumerGroup(
                group, new RemoveMembersFromConsumerGroupOptions(members))
            .all();
    if (deployment.exactlyOnce()) {
      abortStaleTransactions(admin);
    }
    join(removal);
  }

  /** The next owner can read no committed offset until the last one's transaction has ended. */
  private void abortStaleTransactions(Admin admin) {
    Pattern ours = Pattern.compile(Pattern.quote(group) + "-[0-9a-f-]{36}-\\d+");
    ListTransactionsOptions stale =
        new ListTransactionsOptions()
            .filterStates(List.of(TransactionState.ONGOING))
            .filterOnDuration(timeoutMs);
    List<String> ids =
        join(admin.listTransactions(stale).all()).stream()
            .map(TransactionListing::transactionalId)
            .filter(id -> ours.matcher(id).matches())
            .toList();
    join(admin.fenceProducers(ids).all());
  }

  private static <T> T join(KafkaFuture<T> result) {
    return result.toCompletionStage().toCompletableFuture().join();
  }
}
