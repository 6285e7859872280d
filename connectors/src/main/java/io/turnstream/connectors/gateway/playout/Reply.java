package io.turnstream.connectors.gateway.playout;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Json;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One response of the bot's, and how much of it has been heard. */
public final class Reply {
  /** How far a response goes back to begin a word again. */
  private static final int LONGEST_WORD_MS = 1_500;

  /** A packet with no sample above this, which is 40 dB under full scale, is a pause. */
  private static final float AUDIBLE = 0.01f;

  private final @Nullable String id;
  private final AudioFormat format;
  private final ReplyText text = new ReplyText();
  private final Deque<float[]> justHeard = new ArrayDeque<>();
  private long justHeardSamples;
  private long queuedAtMs;
  private double receivedMs;
  private long samples;
  private long heardSamples;
  private boolean begun;
  private boolean complete;
  private boolean resumed;

  Reply(@Nullable String id, AudioFormat format, long queuedAtMs) {
    this.queuedAtMs = queuedAtMs;
    this.id = id;
    this.format = format;
  }

  long queuedAtMs() {
    return queuedAtMs;
  }

  boolean begun() {
    return begun;
  }

  /** Returns whether the bot has sent all of it. */
  boolean complete() {
    return complete;
  }

  void markComplete() {
    complete = true;
  }

  /** Adds text that is spoken from a time, or else in the audio that comes next. */
  void addText(String words, @Nullable Integer startMs) {
    text.add(words, startMs == null ? Math.round(receivedMs) : startMs);
  }

  void received(int count, int rate) {
    receivedMs += count * 1000.0 / rate;
  }

  void queued(float[] packet, int length) {
    for (int i = 0; i < length; i++) {
      if (Math.abs(packet[i]) > AUDIBLE) {
        text.audible(format.msOf(samples), format.msOf(samples + length));
        break;
      }
    }
    samples += length;
  }

  /** Notes that it is playing, and returns any text that the turn models should now be given. */
  @Nullable String playing() {
    begun = true;
    return text.takeDue(format.msOf(heardSamples));
  }

  void heard(float[] packet, int length) {
    heardSamples += length;
    justHeard.add(length == packet.length ? packet : Arrays.copyOf(packet, length));
    justHeardSamples += length;
    while (justHeardSamples > format.sampleAt(LONGEST_WORD_MS)) {
      justHeardSamples -= justHeard.removeFirst().length;
    }
  }

  /** Goes back to the start of the word that was cut, and returns the audio to play again. */
  List<float[]> rewind(long nowMs) {
    long fromMs =
        text.isEmpty() ? format.msOf(heardSamples) - ReplyText.USUAL_WORD_MS : cut().wordStartMs();
    Deque<float[]> again = new ArrayDeque<>();
    while (format.msOf(heardSamples) > fromMs && !justHeard.isEmpty()) {
      again.addFirst(justHeard.removeLast());
      heardSamples -= again.getFirst().length;
      justHeardSamples -= again.getFirst().length;
    }
    samples = heardSamples;
    queuedAtMs = nowMs;
    resumed = true;
    return List.copyOf(again);
  }

  ObjectNode report(boolean cleared) {
    ObjectNode notice = Json.object().put("type", "PLAYED");
    if (id != null) {
      notice.put("id", id);
    }
    notice
        .put("heardMs", format.msOf(heardSamples))
        .put("droppedMs", format.msOf(samples - heardSamples))
        .put("cleared", cleared);
    if (!text.isEmpty()) {
      ReplyText.Cut cut = cleared || samples == 0 ? cut() : text.allHeard();
      notice.put("heardText", cut.heard()).put("droppedText", cut.dropped());
    }
    return resumed ? notice.put("resumed", true) : notice;
  }

  private ReplyText.Cut cut() {
    return text.cutAt(format.msOf(heardSamples), format.msOf(samples), complete);
  }
}
