package io.turnstream.topology;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.MediaStall;
import java.time.Duration;
import java.util.Iterator;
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

  private final Instance instance;
  private ProcessorContext<byte[], Sinks.Outgoing> context;
  private int partition;
  private Pace pace;
  private Lookahead.Cursor cursor;
  private CallStore store;
  private Durability durability;
  private Markers markers;
  private Sinks sinks;
  private Publisher publisher;
  private SetAside setAside;
  private Roster roster;
  private Reception reception;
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
    pace = instance.pace();
    cursor = pace.lookahead.of(partition);
    CommitWatch commits = context.getStateStore(CommitWatch.NAME);
    store = new CallStore(context.getStateStore(CallStore.NAME));
    durability = new Durability(instance.deployment.exactlyOnce(), commits::commits);
    markers = new Markers(store);
    sinks = new Sinks(context, instance.wire);
    publisher = new Publisher(store, durability, sinks, instance.watcher);
    setAside =
        new SetAside(instance.inputLogs.apply(partition), instance.source == Pipeline.Input.LIVE);
    roster = new Roster(instance, store, durability, markers, setAside, publisher::add);
    reception = new Reception(instance.wire, roster, sinks, instance.watcher);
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
    reception.take(record, offset, sentMs, wallMs);
    if (pace.afterRecord(wallMs)) {
      publisher.flush(wallMs);
      pace.awaitNextTick();
    }
  }

  @Override
  public void close() {
    if (roster != null) {
      setAside.close();
      pace.batcher().withdraw(roster.calls());
      pace.lookahead.forget(partition);
      instance.workload.forget(partition);
    }
  }

  private void tick(long wallMs) {
    recoverOnce(wallMs);
    setAside.reread((live, record) -> reception.retake(live, record, wallMs));
    pace.afterTick(wallMs);
    publisher.flush(wallMs);
    if (!durability.transactional() && pace.takeCommitTurn(wallMs)) {
      context.commit();
    }
  }

  private void upkeep(long wallMs) {
    recoverOnce(wallMs);
    long undecidedMs = 0;
    for (Iterator<LiveCall> each = roster.calls().iterator(); each.hasNext(); ) {
      LiveCall live = each.next();
      if (live.endedAtCommits >= 0
          && durability.covers(live.endedAtCommits)
          && !live.journal.hasSkipped()) {
        markers.mark(live.call.id(), wallMs);
        live.journal.deleteAll();
        publisher.forget(live);
        each.remove();
        continue;
      }
      live.journal.trim();
      watch(live, wallMs);
      if (!live.call.closed()) {
        undecidedMs = Math.max(undecidedMs, live.undecidedMs());
      }
    }
    markers.expire(wallMs);

    long lagMs = inputWait.takeMs(wallMs) + undecidedMs;
    instance.workload.report(partition, roster.countOpen(), store.rows(), lagMs);
    if (instance.source == Pipeline.Input.LIVE) {
      instance.workload.warnOfLag(wallMs);
    }
  }

  /** Looks for a model that hangs and for media that has stopped. */
  private void watch(LiveCall live, long wallMs) {
    if (live.journal.hasSkipped()) {
      live.hangWatch.giveUpIfHung(wallMs);
      return;
    }
    CallInput hang = live.hangWatch.newNotice(wallMs);
    if (hang != null) {
      sinks.notice(live.call.id(), hang);
    }
    if (instance.source == Pipeline.Input.LIVE && !live.call.closed()) {
      MediaStall stall =
          live.stallWatch.check(live.call.mediaEndMs(), live.call.mediaTimeoutMs(), wallMs);
      if (stall != null) {
        sinks.notice(live.call.id(), CallInput.newBuilder().setStall(stall).build());
      }
    }
  }

  /** Not in init, where nothing may be forwarded. */
  private void recoverOnce(long wallMs) {
    if (!recovered) {
      recovered = true;
      new Recovery(
              instance,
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
