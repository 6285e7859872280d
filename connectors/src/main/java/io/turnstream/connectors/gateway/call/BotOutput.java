package io.turnstream.connectors.gateway.call;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.claims.Claim;
import io.turnstream.connectors.gateway.events.DialogueState;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.playout.AudioOutput;
import io.turnstream.connectors.gateway.playout.Playout;
import io.turnstream.connectors.gateway.playout.PlayoutQueue;
import io.turnstream.connectors.gateway.sensitive.Redactor;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.ActivityKind;
import io.turnstream.schemas.AnswerStage;
import io.turnstream.schemas.Answerer;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The bot's side of a call: its connection, and the playing of its audio. */
final class BotOutput implements Playout.Audience {
  /** An event that trails the call's clock by more than this is stale. */
  private static final int FRESH_MS = 1_000;

  private static final int MAX_MISSED_REPORTS = 16;

  private final String callId;
  private final Media media;
  private final Consumer<CallInput> log;
  private final Redactor redactor;
  private final Deque<ObjectNode> missedReports = new ArrayDeque<>();
  private long interruptedAtMs;
  private long lastRecordMs = -1;
  private boolean answered;

  @Nullable BotConnection bot;
  @Nullable Playout playout;
  boolean held;

  BotOutput(String callId, Media media, Redactor redactor, Consumer<CallInput> log) {
    this.redactor = redactor;
    this.callId = callId;
    this.media = media;
    this.log = log;
  }

  boolean answered() {
    return answered;
  }

  /** Goes on from where another gateway left the call, whose reply stopped with it. */
  void resume(Claim.Progress progress) {
    answered = progress.answered();
    if (progress.plays()) {
      log.accept(CallInputs.activity(ActivityKind.SPEECH_STOPPED));
    }
  }

  /** Returns the first message for a bot that has just joined. */
  ObjectNode connected(Map<String, String> attributes, DialogueState dialogue) {
    ObjectNode connected = Calls.connected(callId).put("atMs", media.endMs());
    attributes.forEach(connected.putObject("attributes")::put);
    long queuedAtMs =
        playout == null || playout.idle() ? -1 : Math.max(0, media.endMs() - playout.replyAgeMs());
    dialogue.describe(connected, queuedAtMs).withArray("/state/played").addAll(missedReports);
    missedReports.clear();
    return connected;
  }

  void resumeReply(PlayoutQueue queue) {
    Redactor.State stretch = redactor.state();
    // What was dropped may be a card number read back, which would now be recorded.
    if (stretch.on() ? redactor.closing() : stretch.endedMs() >= interruptedAtMs) {
      throw Refusal.invalid("a reply cannot go on past the end of its sensitive stretch");
    }
    queue.resume();
  }

  void holdUntilAnswered() {
    held = !answered;
  }

  void tick(@Nullable AudioOutput audioOutput) {
    if (playout != null) {
      playout.tick(held ? null : audioOutput);
    }
  }

  void clear(@Nullable AudioOutput audioOutput, boolean interruption) {
    if (playout != null) {
      playout.clear(held ? null : audioOutput, interruption);
    }
  }

  boolean idle() {
    return playout == null || playout.idle();
  }

  void event(Event event, @Nullable AudioOutput audioOutput) {
    long lateMs = media.endMs() - event.atMs();
    boolean stale = lateMs > FRESH_MS && event.record() instanceof TurnEvent;
    if (event.is(TurnEventType.INTERRUPTION) && !held) {
      // The caller did not interrupt a reply that was queued afterwards.
      if (!stale || (playout != null && playout.replyAgeMs() >= lateMs)) {
        interruptedAtMs = idle() ? interruptedAtMs : media.endMs();
        clear(audioOutput, true);
      }
    } else if (event.record() instanceof CallSignal signal && invitesSpeech(signal)) {
      answered = true;
      held = false;
    }
    if (bot != null && stale) {
      bot.notice(Json.parse(event.json()).put("lateMs", lateMs));
    } else if (bot != null) {
      bot.event(event);
    }
  }

  /** A voicemail that has only been recognised is still in its greeting, and records nothing. */
  private static boolean invitesSpeech(CallSignal signal) {
    return signal.getType() == SignalType.ANSWERED_BY
        && !(signal.getAnsweredBy() == Answerer.VOICEMAIL
            && signal.getStage() == AnswerStage.DETECTED);
  }

  @Override
  public void willHear(float[] speech, long delayMs, boolean continues) {
    AudioFormat format = Objects.requireNonNull(playout).shape().format();
    media.play(format, speech, continues ? 0 : media.nowMs() + delayMs);
  }

  @Override
  public void willNotHear(int samples) {
    media.unplay(samples);
  }

  @Override
  public void record(CallInput input) {
    // Two equal records with one time would be taken for a redelivery.
    lastRecordMs = Math.max(lastRecordMs + 1, media.nowMs());
    log.accept(CallInputs.at(lastRecordMs, input));
  }

  @Override
  public void tellBot(ObjectNode notice) {
    if (bot != null) {
      bot.notice(notice.put("callId", callId));
    } else if (notice.path("type").asText().equals("PLAYED")) {
      if (redactor.state().on()) {
        notice.remove(List.of("heardText", "droppedText"));
      }
      missedReports.add(notice.put("callId", callId));
      if (missedReports.size() > MAX_MISSED_REPORTS) {
        missedReports.removeFirst();
      }
    }
  }
}
