package io.turnstream.topology.task;

import io.turnstream.engine.Call;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.scheduling.DeferredCalls;
import io.turnstream.topology.scheduling.LiveCall;
import io.turnstream.topology.store.CallCheckpoints;
import io.turnstream.topology.store.CallRoutes;
import io.turnstream.topology.store.CallStore;
import io.turnstream.topology.store.CallStore.StoredCall;
import io.turnstream.topology.store.Checkpoint;
import io.turnstream.topology.store.CommitBarrier;
import io.turnstream.topology.store.EndedCalls;
import io.turnstream.topology.store.OutputProgress;
import io.turnstream.topology.store.ReleasedJournal;
import io.turnstream.topology.store.ReleasedJournal.JournalEntry;
import java.util.List;
import org.apache.kafka.common.header.internals.RecordHeaders;

/**
 * Takes over a partition's calls from their checkpoints. Each is then deferred, until it has read
 * its recent input again.
 */
record Recovery(
    PipelineContext pipeline,
    CallStore store,
    CommitBarrier barrier,
    EndedCalls endedCalls,
    CallRoutes routes,
    PartitionCalls partitionCalls,
    DeferredCalls deferred,
    InputRouter router) {

  /** Recovers at the task's first record, whose offset tells what earlier owners committed. */
  void recover(long firstOffset, long wallMs) {
    // A notice in a journal of release 0.1.0 had counted, wherever it lies.
    partitionCalls.takeOverAt(Long.MAX_VALUE);
    CallStore.Contents contents = store.beginEpoch();
    endedCalls.restore(contents.markers());
    routes.restore(contents.markers());
    contents.calls().forEach(stored -> resume(stored, firstOffset, wallMs));
    partitionCalls.takeOverAt(firstOffset);
  }

  private void resume(StoredCall stored, long firstOffset, long wallMs) {
    OutputProgress progress = stored.progress();
    if (progress.sureFromOffset() > firstOffset) {
      // A commit of ours would make it look sure, perhaps before we had sent those outputs again.
      store.putProgress(stored.id(), progress.sureFrom(Long.MAX_VALUE));

      progress = OutputProgress.NOTHING;
    } else if (progress.ended()) {
      endedCalls.markEnded(stored.id(), wallMs);
      store.deleteCall(stored.id());
      return;
    }
    Checkpoint checkpoint;
    Call call;
    try {
      checkpoint = Checkpoint.parse(stored.checkpoint());
      call = pipeline.engine.restore(stored.id(), checkpoint.snapshot(), List.of());
    } catch (RuntimeException | Error e) {
      fail(stored, e, firstOffset, wallMs);
      return;
    }
    LiveCall live = partitionCalls.add(call, checkpointsOf(call, checkpoint), progress, wallMs);
    ReleasedJournal journal = stored.journal();
    if (journal == null) {
      deferred.defer(live, checkpoint.audioFromOffset(), firstOffset);
      return;
    }
    journal.entries().forEach(entry -> replay(live, entry, journal, firstOffset, wallMs));
    long next = live.checkpoints.lastOffset() + 1;
    deferred.defer(
        live, journal.lastSkipped() >= next ? next : Math.max(next, firstOffset), firstOffset);
  }

  private void replay(
      LiveCall live, JournalEntry entry, ReleasedJournal journal, long firstOffset, long wallMs) {
    // A skipped record's offset was committed before the call had taken it.
    boolean committed = entry.offset() < firstOffset && entry.offset() > journal.lastSkipped();
    if (entry.refused() && (barrier.transactional() || committed)) {
      live.forwarded.claimRefusal(entry.offset());
    }
    InputRecord record =
        new InputRecord(entry.offset(), null, entry.encoded(), new RecordHeaders(), -1);
    router.takeJournalled(live, record, wallMs);
  }

  /**
   * The end follows every output that may have been sent, so that no reader takes it for a repeat.
   */
  private void fail(StoredCall stored, Throwable cause, long firstOffset, long wallMs) {
    Call call = pipeline.engine.open(stored.id());
    Checkpoint none =
        new Checkpoint(pipeline.unopenedCall, firstOffset - 1, firstOffset, List.of());
    LiveCall live = partitionCalls.add(call, checkpointsOf(call, none), stored.progress(), wallMs);
    call.failNoEarlierThan(stored.progress().toMs());
    live.fail("its stored state is unreadable", cause);
  }

  private CallCheckpoints checkpointsOf(Call call, Checkpoint checkpoint) {
    return new CallCheckpoints(call, checkpoint, store, barrier);
  }
}
