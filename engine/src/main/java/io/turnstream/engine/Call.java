package io.turnstream.engine;

import io.turnstream.engine.context.Outbox;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.model.ModelQueue;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.PendingAnswer;
import io.turnstream.engine.step.StepResult;
import io.turnstream.engine.step.Stepper;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Fault;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * One call, which {@link Engine} says how to drive. Not thread-safe. Whatever is thrown while it
 * takes a record or decides ends this call as FAILED, and reaches neither the driver nor other
 * calls.
 */
public final class Call {
  private static final StepResult FAILED = new StepResult.CaughtUp();

  private final String id;
  private final Snapshots.State state;
  private final Models models;
  private final Stepper stepper;
  private @Nullable PendingAnswer awaited;
  private long limitMs;
  private boolean caughtUp;
  private @Nullable CallFailure failure;
  private boolean failureTaken;
  private long earliestFailureMs;

  Call(String id, Snapshots.State state, Models models, ModelQueue.Both slowWork) {
    this.id = id;
    this.state = state;
    this.models = models;
    this.stepper = new Stepper(id, state.detectors, state.input, models, slowWork);
  }

  public String id() {
    return id;
  }

  /** Takes the next record of the call's log. */
  public void accept(CallInput input) throws Rejection {
    InputCheck.check(input);
    if (failure != null) {
      if (InputCheck.isNotice(input)) {
        return;
      }
      throw new Rejection(Fault.CALL_ENDED, "the call has ended");
    }
    caughtUp = false;
    if (input.getModelStall() != null) {
      awaited = null;
    }
    try {
      state.input.accept(input, models.frontEnd());
      if (state.markOpened()) {
        stepper.begin();
      }
    } catch (RuntimeException | Error e) {
      failUnlessEnded(e);
    }
  }

  /** Gives a restored call one more chunk of the audio that {@link Engine#restore} describes. */
  public void refill(AudioChunk chunk) {
    guarded(() -> state.input.refill(chunk, models.frontEnd()));
  }

  /** Ends the call as FAILED, without running its detectors again. Only the first cause counts. */
  public void fail(String what, @Nullable Throwable cause) {
    if (failure == null) {
      failure = new CallFailure(what, cause);
      awaited = null;
      caughtUp = true;
    }
  }

  /** For a call that has lost its state, and whose end must not precede its earlier outputs. */
  public void failNoEarlierThan(long ms) {
    earliestFailureMs = ms;
  }

  /** Returns whether {@link #fail} ended the call. */
  public boolean failed() {
    return failure != null;
  }

  public @Nullable Throwable failureCause() {
    return failure == null ? null : failure.cause();
  }

  /** Returns whether the call has accepted any record. */
  public boolean opened() {
    return state.opened();
  }

  public List<Output> takeOutputs() {
    Outbox outbox = state.detectors.outbox();
    List<SpecificRecord> records = outbox.take();
    List<Output> outputs = new ArrayList<>(records.size());
    for (SpecificRecord record : records) {
      outputs.add(new Output(outbox.count() - records.size() + outputs.size(), record));
    }
    if (failure != null && !failureTaken) {
      failureTaken = true;
      long sequence = outbox.count();
      for (CallSignal signal :
          failure.signals(id, Math.max(decidedToMs(), earliestFailureMs), attributes())) {
        outputs.add(new Output(sequence++, signal));
      }
    }
    return outputs;
  }

  /** Returns the call's state, without its audio and without outputs that have not been taken. */
  public byte[] snapshot() {
    return Snapshots.write(state);
  }

  /** Returns from when a snapshot taken now needs the call's audio, to be restored. */
  public long audioNeededFromMs() {
    return decidedToMs() - stepper.historyMs();
  }

  /** Returns whether CALL_ENDED has been decided. */
  public boolean ended() {
    return failure != null || state.detectors.ended();
  }

  /** Returns whether the call will take no more records, even if it has some still to decide. */
  public boolean closed() {
    return state.input.closed() || ended();
  }

  /** Returns whether the last step decided all that the input so far can decide. */
  public boolean caughtUp() {
    return caughtUp;
  }

  /** Returns the slow model's answer that stopped the last step, if that is what stopped it. */
  public @Nullable PendingAnswer awaited() {
    return awaited;
  }

  public long decidedToMs() {
    return state.detectors.nowMs();
  }

  /** Returns how far the input so far lets the call be decided. */
  public long clockMs() {
    return state.input.timeline().clockMs();
  }

  public Map<String, String> attributes() {
    return state.detectors.attributes();
  }

  public long mediaEndMs() {
    return state.input.timeline().mediaEndMs();
  }

  public int mediaTimeoutMs() {
    return state.input.mediaTimeoutMs();
  }

  void limitTo(int moreMs) {
    limitMs = decidedToMs() + moreMs;
  }

  StepResult advance() {
    StepResult result = FAILED;
    try {
      if (failure == null) {
        result = stepper.advance(limitMs);
      }
    } catch (RuntimeException | Error e) {
      failUnlessEnded(e);
    }
    awaited = result instanceof StepResult.NeedsAnswer slow ? slow.answer() : null;
    caughtUp = result instanceof StepResult.CaughtUp;
    return result;
  }

  void guarded(Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      failUnlessEnded(e);
    }
  }

  private void failUnlessEnded(Throwable cause) {
    if (!ended()) {
      fail("deciding it threw an error", cause);
    }
  }
}
