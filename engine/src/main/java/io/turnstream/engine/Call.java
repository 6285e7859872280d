package io.turnstream.engine;

import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.turn.Moment;
import io.turnstream.engine.turn.Need;
import io.turnstream.engine.turn.Outbox;
import io.turnstream.engine.turn.Stepper;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * One call. Give it records with {@link #accept}, run it with {@link Engine#run}, then {@link
 * #takeOutputs}. How those three are interleaved never changes the outputs. Not thread-safe.
 */
public final class Call {
  private final String id;
  private final Snapshots.State state;
  private final Models models;
  private final Stepper stepper;
  private @Nullable SlowAnswer awaited;
  private long allowedMs;
  private boolean caughtUp;

  Call(String id, Snapshots.State state, Models models, Executor slowWork) {
    this.id = id;
    this.state = state;
    this.models = models;
    Moment moment = new Moment(id, state.conversation, state.intake.timeline(), models, slowWork);
    this.stepper = new Stepper(moment, state.intake);
  }

  public String id() {
    return id;
  }

  /** Takes the next record of the call's log. */
  public void accept(CallInput input) throws Rejection {
    InputCheck.check(input);
    acceptChecked(input);
  }

  /** Takes a record that is known to have passed {@link InputCheck}. */
  public void acceptChecked(CallInput input) throws Rejection {
    caughtUp = false;
    if (input.getModelStall() != null) {
      awaited = null;
    }
    state.intake.accept(input, models.frontEnd());
    if (!state.opened) {
      state.opened = true;
      stepper.begin();
    }
  }

  /**
   * Gives a restored call its audio back. Pass, in their order, the chunks that it accepted before
   * its snapshot and that end after {@link #audioNeededFromMs} as it was then.
   */
  public void refill(AudioChunk chunk) {
    state.intake.refill(chunk, models.frontEnd());
  }

  public long audioNeededFromMs() {
    return state.conversation.nowMs() - stepper.historyMs();
  }

  public List<Output> takeOutputs() {
    Outbox outbox = state.conversation.outbox();
    List<SpecificRecord> records = outbox.take();
    List<Output> outputs = new ArrayList<>(records.size());
    for (SpecificRecord record : records) {
      outputs.add(new Output(outbox.count() - records.size() + outputs.size(), record));
    }
    return outputs;
  }

  /** Returns the call's state, without its audio and without outputs that have not been taken. */
  public byte[] snapshot() {
    return Snapshots.write(state);
  }

  /** Returns whether CALL_ENDED has been decided. */
  public boolean ended() {
    return state.conversation.ended();
  }

  /** Returns whether the call will take no more records, even if it has some still to decide. */
  public boolean closed() {
    return state.intake.closed() || ended();
  }

  /** Lets {@link Engine#runAllowed} take the call up to this much further. */
  public void allow(int ms) {
    allowedMs = decidedToMs() + ms;
  }

  /** Returns whether the last run decided all that the input so far can decide. */
  public boolean caughtUp() {
    return caughtUp;
  }

  /** Returns the slow model's answer that stopped the last run, if that is what stopped it. */
  public @Nullable SlowAnswer awaited() {
    return awaited;
  }

  public long decidedToMs() {
    return state.conversation.nowMs();
  }

  /** Returns how far the input so far lets the call be decided. */
  public long clockMs() {
    return state.intake.timeline().clockMs();
  }

  public Map<String, String> attributes() {
    return state.conversation.attributes();
  }

  public long mediaEndMs() {
    return state.intake.timeline().mediaEndMs();
  }

  public int mediaTimeoutMs() {
    return state.intake.mediaTimeoutMs();
  }

  Need advance() {
    Need need = stepper.advance(allowedMs);
    awaited = need instanceof Need.Answer slow ? slow.answer() : null;
    caughtUp = need instanceof Need.Input;
    return need;
  }
}
