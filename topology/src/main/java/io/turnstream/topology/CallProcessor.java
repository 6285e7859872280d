package io.turnstream.topology;

import io.turnstream.engine.SlowAnswer;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.MediaStall;
import io.turnstream.schemas.SingleObject;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/**
 * The task of one input partition. {@link #process} journals a record and hands it to its call; the
 * thread's {@link Batcher} runs the calls, and a punctuator forwards what they decided.
 */
@SuppressWarnings("NullAway.Init") // Streams calls init before anything else.
final class CallProcessor implements Processor<byte[], byte[], byte[], Sinks.Outgoing> {
  /** The least that Streams allows, so that it comes round after every batch. */
  private static final Duration TICK = Duration.ofMillis(1);

  private static final Duration UPKEEP_INTERVAL = Duration.ofMillis(100);
  private static final long TICK_WAIT_NANOS = 200_000;

  private final Instance instance;
  private ProcessorContext<byte[], Sinks.Outgoing> context;
  private int partition;
  private Batcher batcher;
  private Lookahead.Cursor cursor;
  private CallStore store;
  private Durability durability;
  private Markers markers;
  private Sinks sinks;
  private Publisher publisher;
  private Roster roster;
  private InputWait inputWait;
  private boolean recovered;

  CallProcessor(Instance instance) {
    this.instance = instance;
  }

  /** Streams reuses a processor when it revives a task, whose store may have changed meanwhile. */
  @Override
  public void init(ProcessorContext<byte[], Sinks.Outgoing> taskContext) {
    context = taskContext;
    partition = context.taskId().partition();
    batcher = instance.batcher();
    cursor = batcher.lookahead.of(partition);
    CommitWatch commits = context.getStateStore(CommitWatch.NAME);
    store = new CallStore(context.getStateStore(CallStore.NAME));
    durability = new Durability(instance.deployment.exactlyOnce(), commits::commits);
    markers = new Markers(store);
    sinks = new Sinks(context, instance.wire);
    publisher = new Publisher(store, durability, sinks, instance.watcher);
    roster = new Roster(instance, store, durability, markers, publisher::add);
    recovered = false;
    inputWait = new InputWait();
    context.schedule(TICK, PunctuationType.WALL_CLOCK_TIME, this::tick);
    context.schedule(UPKEEP_INTERVAL, PunctuationType.WALL_CLOCK_TIME, this::upkeep);
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    long wallMs = context.currentSystemTimeMs();
    recoverOnce(wallMs);
    long offset = context.recordMetadata().orElseThrow().offset();
    long sentMs = cursor.take(offset);
    inputWait.read(sentMs, wallMs);
    instance.workload.read();
    publisher.reading(offset, wallMs);
    String callId = null;
    try {
      callId = Incoming.callId(record.key());
      CallInput input = Incoming.value(instance.wire, record.headers(), record.value());
      byte[] encoded =
          SingleObject.frames(record.value()) ? record.value() : SingleObject.encode(input);
      roster.take(callId, new Roster.Arrival(offset, input, encoded, sentMs, wallMs));
    } catch (Rejection rejection) {
      sinks.deadLetter(callId, offset, record.value(), rejection);
      instance.watcher.refused(rejection.fault());
    }
    if (batcher.afterRecord(wallMs)) {
      publisher.flush(wallMs);
      awaitNextTick();
    }
  }

  @Override
  public void close() {
    if (roster != null) {
      batcher.withdraw(roster.calls());
      batcher.lookahead.forget(partition);
      instance.workload.forget(partition);
    }
  }

  private void tick(long wallMs) {
    recoverOnce(wallMs);
    batcher.afterTick(wallMs);
    publisher.flush(wallMs);
    if (!durability.transactional() && batcher.takeCommitTurn(wallMs)) {
      context.commit();
    }
  }

  /** Without a tick before the thread polls again, other tasks' events would wait for the poll. */
  private void awaitNextTick() {
    while (System.currentTimeMillis() == batcher.lastTickMs()) {
      LockSupport.parkNanos(TICK_WAIT_NANOS);
    }
  }

  private void upkeep(long wallMs) {
    recoverOnce(wallMs);
    int open = 0;
    long undecidedMs = 0;
    for (Iterator<LiveCall> each = roster.calls().iterator(); each.hasNext(); ) {
      LiveCall live = each.next();
      if (live.endedAtCommits >= 0 && durability.covers(live.endedAtCommits)) {
        markers.mark(live.call.id(), wallMs);
        live.journal.deleteAll();
        publisher.forget(live);
        each.remove();
        continue;
      }
      live.journal.trim();
      noticeHang(live, wallMs);
      if (!live.call.closed()) {
        open++;
        undecidedMs = Math.max(undecidedMs, live.undecidedMs());
        noticeStall(live, wallMs);
      }
    }
    markers.expire(wallMs);

    instance.workload.report(partition, open, store.rows(), inputWait.takeMs(wallMs) + undecidedMs);
    if (instance.source == Pipeline.Input.LIVE) {
      instance.workload.warnOfLag(wallMs);
    }
  }

  private void noticeStall(LiveCall live, long wallMs) {
    if (instance.source == Pipeline.Input.LIVE) {
      MediaStall stall =
          live.stallWatch.check(live.call.mediaEndMs(), live.call.mediaTimeoutMs(), wallMs);
      if (stall != null) {
        sinks.notice(live.call.id(), CallInput.newBuilder().setStall(stall).build());
      }
    }
  }

  private void noticeHang(LiveCall live, long wallMs) {
    SlowAnswer answer = live.call.awaited();
    long hungMs = live.hangWatch.check(answer, instance.engine.questionsBegun(), wallMs);
    if (answer != null
        && hungMs >= instance.get(TopologySettings.MODEL_TIMEOUT_MS)
        && live.hangWatch.isNews()) {
      sinks.notice(live.call.id(), CallInput.newBuilder().setModelStall(answer.notice()).build());
    }
  }

  /** Not in init, where nothing may be forwarded. */
  private void recoverOnce(long wallMs) {
    if (!recovered) {
      recovered = true;
      new Recovery(
              instance.engine,
              store,
              durability,
              sinks,
              publisher::add,
              () -> instance.committedOffsets.applyAsLong(partition))
          .recover(markers)
          .forEach(live -> roster.add(live, wallMs));
    }
  }
}
