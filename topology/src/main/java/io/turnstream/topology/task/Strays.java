package io.turnstream.topology.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.MediaStall;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.scheduling.LiveCall;
import io.turnstream.topology.store.CallRoutes;
import io.turnstream.topology.store.EndedCalls;
import io.turnstream.topology.stray.CallPlacement;
import io.turnstream.topology.stray.Hop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Passes on the records whose call runs on another partition, as {@link CallPlacement} describes.
 * Once one record of a call has been passed on, all later ones follow it, and so keep their order.
 */
final class Strays {
  private static final Logger LOG = LoggerFactory.getLogger(Strays.class);

  /** One to the call's home partition, and one from there. */
  private static final int MOST_HOPS = 2;

  private static final int POINT_EVERY_MS = CallRoutes.LIFETIME_MS / 3;
  private static final int LOG_EVERY_MS = 600_000;

  /** To any reader that knows no pointers, it is a probe that changes nothing. */
  private static final CallInput POINTER =
      CallInput.newBuilder().setStall(new MediaStall(0L, false)).build();

  private final PipelineContext pipeline;
  private final int partition;
  private final CallRoutes routes;
  private final EndedCalls endedCalls;
  private final PartitionCalls partitionCalls;
  private final Sinks sinks;
  private int pointedAmong;
  private long pointedAtMs;
  private long quietUntilMs;

  Strays(
      PipelineContext pipeline,
      CallRoutes routes,
      EndedCalls endedCalls,
      PartitionCalls partitionCalls,
      Sinks sinks) {
    this.pipeline = pipeline;
    this.routes = routes;
    this.endedCalls = endedCalls;
    this.partitionCalls = partitionCalls;
    this.sinks = sinks;
    partition = sinks.context().taskId().partition();
  }

  /** Takes a record whose call is not open here, and returns false if it is this partition's. */
  boolean passOn(String callId, InputRecord record, CallInput input, long wallMs) throws Rejection {
    if (InputCheck.isNotice(input) || endedCalls.has(callId)) {
      return false;
    }
    int to = destination(callId, record, input);
    if (to == partition) {
      routes.forget(callId);
      pointHome(callId);
      return false;
    }
    sinks.passOn(record, to);
    routes.keep(callId, to, wallMs);
    pipeline.watcher.passedOn();
    if (wallMs >= quietUntilMs) {
      quietUntilMs = wallMs + LOG_EVERY_MS;
      LOG.info(
          "Records of call {} are passed on from partition {} to {}, which delays them a little. To avoid that, give every producer Java's partitioner; in librdkafka it is partitioner=murmur2_random",
          callId,
          partition,
          to);
    }
    return true;
  }

  /** Takes another partition's word that it runs a call. Of two, the one that has media stays. */
  void pointed(String callId, int to, long wallMs) {
    if (to == partition || !canReach(to) || endedCalls.has(callId)) {
      return;
    }
    LiveCall live = partitionCalls.find(callId);
    if (live == null || partitionCalls.discardIfEmpty(live)) {
      routes.keep(callId, to, wallMs);
    } else if (home(callId) == partition) {
      point(to, callId);
    }
  }

  /** Renews the pointers to this partition's calls, whose homes change when the topic grows. */
  void upkeep(long wallMs, long readToMs) {
    routes.expire(readToMs);
    int partitions = pipeline.topics.inputPartitions();
    if (partitions != pointedAmong || wallMs - pointedAtMs >= POINT_EVERY_MS) {
      pointedAmong = partitions;
      pointedAtMs = wallMs;
      partitionCalls.calls().stream()
          .filter(live -> live.call.opened() && !live.call.closed())
          .forEach(live -> pointHome(live.call.id()));
    }
  }

  private int destination(String callId, InputRecord record, CallInput input) {
    Integer known = routes.find(callId);
    int to = known != null ? known : CallPlacement.opensAnywhere(input) ? partition : home(callId);
    return canReach(to) && Hop.count(record.headers()) < MOST_HOPS ? to : partition;
  }

  private void pointHome(String callId) {
    int home = home(callId);
    if (home != partition && canReach(home)) {
      point(home, callId);
    }
  }

  private void point(int from, String callId) {
    pipeline.notices.write(from, callId, POINTER, CallPlacement.pointerTo(partition));
  }

  private int home(String callId) {
    return CallPlacement.home(callId.getBytes(UTF_8), pipeline.topics.inputPartitions());
  }

  private boolean canReach(int other) {
    return other < pipeline.topics.inputPartitions()
        && pipeline.topics.isWritable(Topic.CALL_INPUT);
  }
}
