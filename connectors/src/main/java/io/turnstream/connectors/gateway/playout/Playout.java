package io.turnstream.connectors.gateway.playout;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.MemoryBudget;
import io.turnstream.schemas.ActivityKind;
import io.turnstream.schemas.AgentActivity;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Keypress;
import io.turnstream.schemas.Party;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Sends a script to the caller in real time, and reports what has been heard. */
public final class Playout {
  /** A sender that is later than this starts afresh, and does not catch up in a burst. */
  private static final int CATCH_UP_MS = 100;

  private static final int ECHO_PATIENCE_MS = 1_000;
  private static final String LAST_MARK = "turnstream-end";

  /** Those who are told what plays. */
  public interface Audience {
    /** Takes speech that starts to play after a delay, or straight after the speech before. */
    void willHear(float[] speech, long delayMs, boolean continues);

    /** Takes back the end of what was announced. */
    void willNotHear(int samples);

    void record(CallInput input);

    void tellBot(ObjectNode notice);
  }

  private record Sent(PlayoutItem item, long startMs) {}

  private final AudioOutput.Shape shape;
  private final LongSupplier clock;
  private final Audience audience;
  private final float[] background;
  private final PlayoutQueue queue;
  private final Deque<Sent> sent = new ArrayDeque<>();
  private final Deque<Sent> marks = new ArrayDeque<>();
  private int marksEchoed;
  private int backgroundAt;
  private long sentUntilMs;
  private long speechUntilMs = Long.MIN_VALUE;
  private boolean flowing;
  private boolean botOutput;

  public Playout(
      AudioOutput.Shape shape,
      LongSupplier clock,
      Audience audience,
      MemoryBudget memory,
      @Nullable Background background) {
    this.shape = shape;
    this.clock = clock;
    this.audience = audience;
    this.background = background == null ? new float[0] : background.at(shape.format().rate());
    this.queue = new PlayoutQueue(shape, clock, memory, mark -> report(mark, false));
    this.sentUntilMs = clock.getAsLong();
  }

  public PlayoutQueue queue() {
    return queue;
  }

  public AudioOutput.Shape shape() {
    return shape;
  }

  /** Returns whether all that was queued has been heard. */
  public boolean idle() {
    return queue.queue.isEmpty() && sent.isEmpty() && marks.isEmpty();
  }

  /**
   * Returns for how long the oldest response that is not over has been queued; 0 if there is none.
   */
  public long replyAgeMs() {
    return queue.unfinished.isEmpty()
        ? 0
        : clock.getAsLong() - queue.unfinished.getFirst().queuedAtMs();
  }

  /** Ends the script with a mark, so that it is idle only once the far end has played it all. */
  public void windUp() {
    queue.finish();
    if (!idle() && shape.echoesMarks()) {
      queue.queue.add(new PlayoutItem.Mark(LAST_MARK, true));
    }
  }

  /** Sends what is due, unless there is no outlet just now, and reports what has played. */
  public void tick(@Nullable AudioOutput audioOutput) {
    long nowMs = clock.getAsLong();
    queue.tick(!sent.isEmpty());
    if (audioOutput == null) {
      flowing = false;
    } else {
      send(audioOutput, nowMs);
    }
    settle(nowMs);
  }

  /** Takes the far end's word that it has played up to a mark. */
  public void echoed(String name) {
    int place = 0;
    for (Sent mark : marks) {
      if (++place > marksEchoed && ((PlayoutItem.Mark) mark.item()).name().equals(name)) {
        marksEchoed = place;
        return;
      }
    }
  }

  /** Drops all that has not been heard, here and at the far end. */
  public void clear(@Nullable AudioOutput audioOutput, boolean interruption) {
    List<PlayoutItem> dropped = recall();
    if (audioOutput != null && (!dropped.isEmpty() || !queue.unfinished.isEmpty())) {
      audioOutput.clear();
    }
    for (PlayoutItem item : queue.drop(dropped, interruption)) {
      if (item instanceof PlayoutItem.Mark mark) {
        report(mark, false);
      }
    }
    while (!queue.unfinished.isEmpty()) {
      finish(queue.unfinished.getFirst(), true);
    }
  }

  /** Queues again what a socket that has dropped was sent and cannot have played. */
  public void rewind() {
    List<PlayoutItem> unheard = recall();
    for (int i = unheard.size() - 1; i >= 0; i--) {
      queue.queue.addFirst(unheard.get(i));
    }
  }

  private void send(AudioOutput audioOutput, long nowMs) {
    if (sentUntilMs < nowMs - (flowing ? CATCH_UP_MS : 0)) {
      sentUntilMs = nowMs;
    }
    flowing = true;
    while (true) {
      PlayoutItem item = queue.queue.peek();
      if (item instanceof PlayoutItem.Mark mark) {
        audioOutput.mark(mark.name());
        marks.add(new Sent(queue.queue.remove(), sentUntilMs));
      } else if (item instanceof PlayoutItem.Key || item instanceof PlayoutItem.Done) {
        sent.add(new Sent(queue.queue.remove(), sentUntilMs));
      } else if (item == null && background.length == 0) {
        flowing = false;
        return;
      } else if (sentUntilMs > nowMs + shape.leadMs()) {
        return;
      } else {
        sendPacket(audioOutput, queue.queue.poll(), nowMs);
      }
    }
  }

  private void sendPacket(AudioOutput audioOutput, @Nullable PlayoutItem item, long nowMs) {
    float[] mix;
    if (item instanceof PlayoutItem.Speech speech) {
      audience.willHear(speech.packet(), sentUntilMs - nowMs, speechUntilMs == sentUntilMs);
      speechUntilMs = sentUntilMs + shape.packetMs();
      mix = speech.packet().clone();
    } else {
      mix =
          item instanceof PlayoutItem.Tone tone
              ? tone.packet().clone()
              : new float[shape.packetSamples()];
    }
    for (int i = 0; background.length > 0 && i < mix.length; i++) {
      mix[i] += background[backgroundAt];
      backgroundAt = (backgroundAt + 1) % background.length;
    }
    audioOutput.play(shape.format(), shape.format().encode(mix));
    if (item != null) {
      sent.add(new Sent(item, sentUntilMs));
    }
    sentUntilMs += shape.packetMs();
  }

  private void settle(long nowMs) {
    settleMarks(nowMs);
    while (!sent.isEmpty() && sent.getFirst().startMs() <= nowMs) {
      PlayoutItem item = sent.getFirst().item();
      boolean over = sent.getFirst().startMs() + shape.packetMs() <= nowMs;
      if (item instanceof PlayoutItem.Speech speech) {
        startSpeaking(speech.reply());
        if (!over) {
          return;
        }
        speech.reply().heard(speech.packet(), speech.length());
      } else if (item instanceof PlayoutItem.Done done) {
        finish(done.reply(), false);
      } else if (item instanceof PlayoutItem.Key key) {
        audience.record(
            CallInput.newBuilder().setKeypress(new Keypress(key.key(), Party.AGENT)).build());
      } else if (!over) {
        break;
      }
      sent.removeFirst();
    }
    stopSpeaking();
  }

  private void settleMarks(long nowMs) {
    while (!marks.isEmpty()) {
      int patienceMs = shape.echoesMarks() && marksEchoed == 0 ? ECHO_PATIENCE_MS : 0;
      if (marks.getFirst().startMs() + patienceMs > nowMs) {
        return;
      }
      marksEchoed = Math.max(0, marksEchoed - 1);
      report((PlayoutItem.Mark) marks.removeFirst().item(), true);
    }
  }

  /** Stops at this moment, and returns in order what had been sent and not yet heard. */
  private List<PlayoutItem> recall() {
    long nowMs = clock.getAsLong();
    settle(nowMs);
    List<Sent> unheard = new ArrayList<>(marks);
    unheard.addAll(sent);
    unheard.sort(Comparator.comparingLong(Sent::startMs));
    List<PlayoutItem> items = new ArrayList<>();
    for (Sent each : unheard) {
      int played = (int) shape.format().sampleAt(Math.max(0, nowMs - each.startMs()));
      if (each.item() instanceof PlayoutItem.Speech speech) {
        audience.willNotHear(speech.packet().length - played);
        items.add(rest(speech, Math.min(played, speech.length())));
      } else {
        items.add(each.item());
      }
    }
    sent.clear();
    marks.clear();
    marksEchoed = 0;
    sentUntilMs = nowMs;
    speechUntilMs = Long.MIN_VALUE;
    stopSpeaking();
    return items;
  }

  private static PlayoutItem rest(PlayoutItem.Speech speech, int heard) {
    speech.reply().heard(speech.packet(), heard);
    float[] packet = Arrays.copyOfRange(speech.packet(), heard, heard + speech.packet().length);
    return new PlayoutItem.Speech(packet, speech.length() - heard, speech.reply());
  }

  private void startSpeaking(Reply reply) {
    String text = reply.playing();
    if (!botOutput || text != null) {
      audience.record(
          CallInputs.activity(new AgentActivity(ActivityKind.SPEECH_STARTED, text, null)));
    }
    botOutput = true;
  }

  private void stopSpeaking() {
    if (botOutput) {
      audience.record(CallInputs.activity(ActivityKind.SPEECH_STOPPED));
    }
    botOutput = false;
  }

  private void finish(Reply reply, boolean cleared) {
    queue.unfinished.remove(reply);
    stopSpeaking();
    if (reply.begun() || !cleared) {
      audience.record(CallInputs.activity(ActivityKind.RESPONSE_FINISHED));
    }
    audience.tellBot(reply.report(cleared));
  }

  private void report(PlayoutItem.Mark mark, boolean played) {
    if (!mark.own()) {
      audience.tellBot(
          Json.object().put("type", "MARK").put("name", mark.name()).put("played", played));
    }
  }
}
