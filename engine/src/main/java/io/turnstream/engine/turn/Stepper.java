package io.turnstream.engine.turn;

import io.turnstream.engine.SlowAnswer;
import io.turnstream.engine.input.Intake;
import io.turnstream.engine.input.Note;
import io.turnstream.engine.model.AudioEndpointer;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves a conversation through media time, up to the clock. What falls on the same millisecond
 * always goes in one order: VAD's frame, projection's, models' answers, deadlines, then records as
 * they were written. A record can arrive after the others have run, so it has to be last.
 */
public final class Stepper {
  /** The caller's audio that a question may yet need, with a margin for the resampler. */
  private static final int HISTORY_MS =
      AudioEndpointer.WINDOW_MS + CallSettings.MAX_MODEL_DELAY_MS + 100;

  private static final int AGENT_HISTORY_MS = 1_000;
  private static final int FORGET_EVERY_MS = 16 * VoiceDetector.FRAME_MS;
  private static final int VAD_ERROR_GAP_MS = 10_000;
  private static final Need INPUT = new Need.Input();
  private static final Need TIME = new Need.Time();

  private final Moment m;
  private final Conversation call;
  private final Intake intake;

  public Stepper(Moment moment, Intake intake) {
    this.m = moment;
    this.call = moment.call;
    this.intake = intake;
  }

  /** Announces a call whose first record is not a start. */
  public void begin() {
    Note first = intake.peek();
    if (first == null || !Records.isStart(first)) {
      call.begin(m, Reason.FIRST_RECORD);
    }
  }

  public Need advance(long allowedMs) {
    while (!call.ended) {
      long frameMs = call.heardToMs + VoiceDetector.FRAME_MS;
      Projector projector = call.forecast.failed ? null : m.models.projector();
      long stepMs = projector == null ? Long.MAX_VALUE : nextProjectionMs();
      Inquiry inquiry = call.floor.endpointer.nextInquiry();
      Note note = intake.peek();
      long noteMs = note == null ? Long.MAX_VALUE : note.atMs();
      long nextMs =
          Math.min(
              Math.min(frameMs, stepMs), Math.min(inquiry.dueMs(), Math.min(call.wakeMs, noteMs)));
      if (nextMs > m.timeline.clockMs()) {
        break;
      }
      if (nextMs > allowedMs) {
        return TIME;
      }
      call.nowMs = nextMs;
      Need need = null;
      if (nextMs == frameMs) {
        need = hear();
      } else if (projector != null && nextMs == stepMs) {
        need = project(projector);
      } else if (nextMs == inquiry.dueMs()) {
        need = collect(inquiry);
      } else {
        if (nextMs != call.wakeMs) {
          Records.apply(m, intake.take());
        }
        call.settle(m);
      }
      if (need != null) {
        return need;
      }
    }
    return INPUT;
  }

  /** Returns how far back any model may yet read the caller's audio. */
  public int historyMs() {
    return Math.max(HISTORY_MS, agentHistoryMs());
  }

  private int agentHistoryMs() {
    Projector projector = m.models.projector();
    return AGENT_HISTORY_MS + (projector == null ? 0 : projector.audioMs());
  }

  /** A call may be restored where projection is on after running where it was off. */
  private long nextProjectionMs() {
    long comingMs =
        Math.floorDiv(call.nowMs + Projector.FRAME_MS - 1, Projector.FRAME_MS) * Projector.FRAME_MS;
    return Math.max(call.forecast.frameEndMs + Projector.FRAME_MS, comingMs);
  }

  private Need project(Projector projector) {
    call.forecast.frameEndMs = call.nowMs;
    return new Need.Projection(
        call.forecast.step(m, projector),
        result -> {
          call.forecast.take(result);
          call.settle(m);
          if (!call.ended) {
            call.cues.publish(m, result);
          }
        },
        failure -> {
          call.forecast.giveUp();
          m.error(null, Reason.MODEL_FAILED, "the projection model failed: " + failure, false);
        });
  }

  private @Nullable Need collect(Inquiry inquiry) {
    SlowAnswer unfinished = inquiry.collect(m, intake);
    if (unfinished != null) {
      return new Need.Answer(unfinished);
    }
    call.settle(m);
    return null;
  }

  private @Nullable Need hear() {
    List<Party> asked = new ArrayList<>(2);
    List<VoiceDetector.Frame> frames = new ArrayList<>(2);
    for (Party party : Conversation.PARTIES) {
      VoiceDetector.Frame frame = call.hearing(party).frame(m, party);
      if (frame != null) {
        asked.add(party);
        frames.add(frame);
      }
    }
    if (frames.isEmpty()) {
      heard(asked, List.of());
      return null;
    }
    return new Need.Voice(
        frames,
        results -> heard(asked, results),
        failure -> {
          if (call.vadFailedMs < 0 || call.nowMs - call.vadFailedMs > VAD_ERROR_GAP_MS) {
            m.error(
                null, Reason.MODEL_FAILED, "VAD failed, so loudness stands in: " + failure, false);
          }
          call.vadFailedMs = call.nowMs;
          heard(asked, frames.stream().map(Hearing::byLoudness).toList());
        });
  }

  private void heard(List<Party> asked, List<VoiceDetector.Result> results) {
    call.heardToMs = call.nowMs;
    for (Party party : Conversation.PARTIES) {
      int place = asked.indexOf(party);
      float speech = call.hearing(party).heard(place < 0 ? null : results.get(place));
      call.speaker(party).hear(m, party == Party.CALLER ? call.line.sift(m, speech) : speech);
    }
    if (call.nowMs % FORGET_EVERY_MS == 0) {
      m.timeline.forgetBefore(call.nowMs - historyMs(), call.nowMs - agentHistoryMs());
    }
    call.settle(m);
  }
}
