package io.turnstream.topology.task;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.MediaStall;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.scheduling.BatchScheduler;
import io.turnstream.topology.scheduling.DeferredCalls;
import io.turnstream.topology.scheduling.InputLag;
import io.turnstream.topology.scheduling.LiveCall;
import io.turnstream.topology.scheduling.Lookahead;
import io.turnstream.topology.store.CallRoutes;
import io.turnstream.topology.store.CallStore;
import io.turnstream.topology.store.CommitBarrier;
import io.turnstream.topology.store.CommitCounter;
import io.turnstream.topology.store.EndedCalls;
import java.time.Duration;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/**
 * The task of one input partition. {@link #process} hands a record to its call; the thread's {@link
 * BatchRunner} runs the calls, and a punctuator forwards what they decided.
 */
@SuppressWarnings("NullAway.Init") // Streams calls init before anything else.
public final class CallProcessor implements Processor<byte[], byte[], byte[], byte[]> {
  /** The least that Streams allows, so that it comes round after every batch. */
  private static final Duration TICK = Duration.ofMillis(1);

  private static final Duration UPKEEP_INTERVAL = Duration.ofMillis(100);

  /** After this long without a first record, a task that has calls to recover writes one. */
  private static final int FIRST_RECORD_WAIT_MS = 200;

  private static final int OWNER_ROW_EVERY_MS = 3_600_000;

  /** A sender's wrong clock looks like lag, and must not keep markers for ever. */
  private static final int MOST_MARKER_DELAY_MS = 3_600_000;

  private final PipelineContext pipeline;
  private ProcessorContext<byte[], byte[]> context;
  private int partition;
  private BatchScheduler scheduler;
  private Lookahead.Cursor cursor;
  private CallStore store;
  private CommitBarrier barrier;
  private EndedCalls endedCalls;
  private CallRoutes routes;
  private Strays strays;
  private OwnNotices notices;
  private Publisher publisher;
  private DeferredCalls deferred;
  private PartitionCalls partitionCalls;
  private InputRouter router;
  private InputLag inputLag;
  private boolean recovered;
  private boolean probed;
  private long initWallMs;
  private long ownerRowWallMs;

  /** How many commits there had been at recovery; -1 once the epoch has been confirmed. */
  private long recoveredAtCommits;

  public CallProcessor(PipelineContext pipeline) {
    this.pipeline = pipeline;
  }

  /** Streams reuses a processor when it revives a task, whose store may have changed meanwhile. */
  @Override
  public void init(ProcessorContext<byte[], byte[]> taskContext) {
    context = taskContext;
    partition = context.taskId().partition();
    scheduler = pipeline.scheduler();
    cursor = scheduler.lookahead.of(partition);
    CommitCounter commits = context.getStateStore(CommitCounter.NAME);
    store = new CallStore(context.getStateStore(CallStore.NAME));
    barrier = new CommitBarrier(pipeline.deployment.exactlyOnce(), commits::commits);
    endedCalls = new EndedCalls(store);
    routes = new CallRoutes(store);
    notices = new OwnNotices(pipeline.notices, partition);
    Sinks sinks = new Sinks(context, pipeline);
    publisher = new Publisher(store, barrier, sinks, pipeline.watcher);
    deferred =
        new DeferredCalls(
            pipeline.partitionReaders.apply(partition),
            scheduler.runner(),
            pipeline.source == InputSource.LIVE);
    partitionCalls = new PartitionCalls(pipeline, store, barrier, endedCalls, deferred, publisher);
    strays = new Strays(pipeline, routes, endedCalls, partitionCalls, sinks);
    router = new InputRouter(pipeline.codec, partitionCalls, deferred, publisher, strays, notices);
    recovered = false;
    probed = false;
    initWallMs = context.currentSystemTimeMs();
    inputLag = new InputLag();
    context.schedule(TICK, PunctuationType.WALL_CLOCK_TIME, this::tick);
    context.schedule(UPKEEP_INTERVAL, PunctuationType.WALL_CLOCK_TIME, this::upkeep);
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    long wallMs = context.currentSystemTimeMs();
    long offset = context.recordMetadata().orElseThrow().offset();
    long sentMs = cursor.take(offset);
    inputLag.read(sentMs, wallMs);
    pipeline.workload.read();
    publisher.reading(offset, wallMs);
    if (!recovered) {
      recover(offset, wallMs);
    }
    router.route(
        new InputRecord(offset, record.key(), record.value(), record.headers(), sentMs), wallMs);
    if (scheduler.afterRecord(wallMs)) {
      publisher.flush(wallMs);
      scheduler.awaitNextTick();
    }
  }

  @Override
  public void close() {
    if (partitionCalls != null) {
      deferred.close();
      scheduler.runner().withdraw(partitionCalls.calls());
      scheduler.lookahead.forget(partition);
      pipeline.workload.forget(partition);
    }
  }

  private void tick(long wallMs) {
    deferred.reread(router, wallMs);
    scheduler.afterTick(wallMs);
    publisher.flush(wallMs);
    if (!barrier.transactional() && scheduler.claimCommit(wallMs)) {
      context.commit();
    }
  }

  private void upkeep(long wallMs) {
    if (recovered) {
      keepEpoch(wallMs);
    } else if (!probed && wallMs - initWallMs >= FIRST_RECORD_WAIT_MS) {
      probed = true;
      store.anyCallId().ifPresent(callId -> notice(callId, new MediaStall(0L, false)));
    }
    partitionCalls.removeFinished(wallMs);
    long undecidedMs = 0;
    for (LiveCall live : partitionCalls.calls()) {
      live.checkpoints.storeIfCommitted();
      watch(live, wallMs);
      if (!live.call.closed()) {
        undecidedMs = Math.max(undecidedMs, live.undecidedMs());
      }
    }
    long inputLagMs = inputLag.takeMs(wallMs);
    long readToMs = wallMs - Math.min(inputLagMs, MOST_MARKER_DELAY_MS);
    endedCalls.expire(readToMs);
    if (recovered) {
      strays.upkeep(wallMs, readToMs);
    }

    long lagMs = inputLagMs + undecidedMs;
    pipeline.workload.report(partition, partitionCalls.countOpen(), store.rows(), lagMs);
    if (pipeline.source == InputSource.LIVE) {
      pipeline.workload.warnOfLag(wallMs);
    }
  }

  /** Looks for a model that hangs and for media that has stopped. */
  private void watch(LiveCall live, long wallMs) {
    if (deferred.has(live)) {
      live.modelStall.giveUpIfHung(wallMs);
      return;
    }
    CallInput hang = live.modelStall.newNotice(wallMs);
    if (hang != null) {
      notices.write(live.call.id(), hang);
    }
    if (pipeline.source == InputSource.LIVE && !live.call.closed()) {
      MediaStall stall =
          live.mediaStall.check(live.call.mediaEndMs(), live.call.mediaTimeoutMs(), wallMs);
      if (stall != null) {
        notice(live.call.id(), stall);
      }
    }
  }

  private void notice(String callId, MediaStall stall) {
    notices.write(callId, CallInput.newBuilder().setStall(stall).build());
  }

  private void recover(long firstOffset, long wallMs) {
    recovered = true;
    recoveredAtCommits = barrier.transactional() ? -1 : barrier.commits();
    ownerRowWallMs = wallMs;
    new Recovery(pipeline, store, barrier, endedCalls, routes, partitionCalls, deferred, router)
        .recover(firstOffset, wallMs);
  }

  /**
   * An earlier owner that froze before its rows got out may have chosen the same epoch. Kafka lets
   * only the true owner commit, so the epoch after the first commit is one that no earlier owner
   * has.
   */
  private void keepEpoch(long wallMs) {
    if (recoveredAtCommits >= 0 && barrier.covers(recoveredAtCommits)) {
      recoveredAtCommits = -1;
      store.beginEpoch();
    } else if (wallMs - ownerRowWallMs >= OWNER_ROW_EVERY_MS) {
      ownerRowWallMs = wallMs;
      store.writeOwnerRow();
    }
  }
}
