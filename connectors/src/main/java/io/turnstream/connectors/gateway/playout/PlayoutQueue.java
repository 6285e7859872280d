package io.turnstream.connectors.gateway.playout;

import io.turnstream.connectors.gateway.wire.MemoryBudget;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.models.audio.StreamingResampler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What the bot has given to be played, at the line's rate and cut into its packets. */
public final class PlayoutQueue {
  private static final int MAX_QUEUED_MS = 120_000;
  private static final int MAX_ITEMS = 10_000;
  private static final int MAX_REPLIES = 256;

  /** Two seconds of telephone audio. */
  private static final int ASSURED_BYTES = 64_000;

  /** After this long without audio, half a packet is played rather than kept waiting. */
  private static final int STARVED_MS = 60;

  /** For a bot that does not mark its responses, a silence this long parts two of them. */
  private static final int RESPONSE_GAP_MS = 500;

  private final AudioOutput.Shape shape;
  private final LongSupplier clock;
  private final MemoryBudget.Share memory;
  private final Consumer<PlayoutItem.Mark> unplayed;
  private final List<PlayoutItem> afterPacket = new ArrayList<>();
  private final DroppedReplies dropped = new DroppedReplies();
  private float[] packet;
  private int filled;
  private @Nullable StreamingResampler resampler;
  private int voiceRate;
  private @Nullable Reply open;
  private boolean marksResponses;
  private boolean discarding;
  private long lastAudioMs;

  final Deque<PlayoutItem> queue = new ArrayDeque<>();
  final Deque<Reply> unfinished = new ArrayDeque<>();

  PlayoutQueue(
      AudioOutput.Shape shape,
      LongSupplier clock,
      MemoryBudget budget,
      Consumer<PlayoutItem.Mark> unplayed) {
    this.memory = budget.share(ASSURED_BYTES);
    this.shape = shape;
    this.clock = clock;
    this.unplayed = unplayed;
    this.packet = new float[shape.packetSamples()];
  }

  /** Begins a response, and so ends the one before. */
  public void say(@Nullable String id, @Nullable String text) {
    done();
    checkRoom(0);
    begin(id).addText(Objects.requireNonNullElse(text, ""), 0);
  }

  /** Adds text to the open response, from a time in its audio or else from the audio's end. */
  public void words(String text, @Nullable Integer startMs) {
    lastAudioMs = clock.getAsLong();
    Reply reply = receiving();
    if (reply != null) {
      reply.addText(text, startMs);
    }
  }

  /** Queues again what the last interruption dropped, from the start of the word that it cut. */
  public void resume() {
    drainResampler();
    Map<Reply, List<float[]>> replies = dropped.take();
    if (replies.isEmpty()) {
      throw Refusal.invalid("no interrupted response is waiting to go on");
    }
    discarding = false;
    replies.forEach(
        (reply, unheard) -> {
          open = reply;
          unfinished.add(reply);
          reply.rewind(clock.getAsLong()).forEach(this::cut);
          unheard.forEach(this::cut);
          if (reply.complete()) {
            finish();
          }
        });
  }

  public void audio(float[] samples, int rate) {
    lastAudioMs = clock.getAsLong();
    if (samples.length == 0) {
      return;
    }
    long lengthMs = samples.length * 1000L / rate;
    if (!discarding) {
      checkRoom(lengthMs);
    } else if (shape.format().msOf(dropped.samples()) + lengthMs > MAX_QUEUED_MS
        || !memory.allows(bytes(lengthMs))) {
      dropped.forget();
    }
    Reply reply = receiving();
    if (reply == null) {
      return;
    }
    reply.received(samples.length, rate);
    if (rate != voiceRate) {
      drainResampler();
      voiceRate = rate;
    }
    if (resampler == null && rate != shape.format().rate()) {
      resampler = new StreamingResampler(rate, shape.format().rate());
    }
    cut(resampler == null ? samples : resampler.push(samples));
  }

  /** Goes after the packet that holds the last sample, so that it leaves no gap in the voice. */
  public void mark(String name) {
    checkRoom(0);
    PlayoutItem.Mark mark = new PlayoutItem.Mark(name, false);
    if (discarding) {
      unplayed.accept(mark);
    } else if (filled > 0) {
      afterPacket.add(mark);
    } else {
      queue.add(mark);
    }
  }

  public void press(String keys) {
    if (keys.isEmpty() || !keys.chars().allMatch(KeyTones::isKey)) {
      throw Refusal.invalid("keys must be made of 0-9 * # A-D");
    }
    checkRoom((long) keys.length() * KeyTones.LENGTH_MS);
    flush();
    for (int i = 0; i < keys.length(); i++) {
      queue.add(new PlayoutItem.Key(keys.substring(i, i + 1)));
      float[] tones = KeyTones.of(keys.charAt(i), shape.format().rate());
      for (int at = 0; at < tones.length; at += packet.length) {
        queue.add(new PlayoutItem.Tone(Arrays.copyOfRange(tones, at, at + packet.length)));
      }
    }
  }

  public void done() {
    marksResponses = true;
    finish();
  }

  /** Ends the open response, and takes audio again if it was being discarded. */
  public void finish() {
    flush();
    Reply ended = discarding ? dropped.open() : open;
    if (ended != null) {
      ended.markComplete();
    }
    if (open != null) {
      queue.add(new PlayoutItem.Done(open));
    }
    open = null;
    discarding = false;
  }

  void tick(boolean playing) {
    dropped.forgetIfOld(clock.getAsLong());
    memory.hold(bytes(0));
    long quietMs = clock.getAsLong() - lastAudioMs;
    if (!marksResponses && quietMs >= RESPONSE_GAP_MS && (discarding || queue.isEmpty())) {
      finish();
    } else if (queue.isEmpty() && (!playing || filled > 0) && quietMs >= STARVED_MS) {
      flush();
    }
  }

  /** Empties the script. The rest of a response that was cut short may be on its way still. */
  List<PlayoutItem> drop(List<PlayoutItem> recalled, boolean interruption) {
    flush();
    List<PlayoutItem> unheard = new ArrayList<>(recalled);
    unheard.addAll(queue);
    queue.clear();
    if (!interruption) {
      dropped.forget();
    } else if (!unfinished.isEmpty()) {
      dropped.keep(unfinished, unheard, clock.getAsLong());
    }
    memory.hold(bytes(0));
    discarding = interruption && (discarding || open != null);
    open = null;
    return unheard;
  }

  /** Returns the response that audio and words now belong to, or null if they are of no use. */
  private @Nullable Reply receiving() {
    if (discarding) {
      return dropped.open();
    }
    return open == null ? begin(null) : open;
  }

  private Reply begin(@Nullable String id) {
    if (unfinished.size() >= MAX_REPLIES) {
      throw Refusal.invalid("over " + MAX_REPLIES + " responses would be queued");
    }
    dropped.forget();
    open = new Reply(id, shape.format(), clock.getAsLong());
    unfinished.add(open);
    return open;
  }

  private void checkRoom(long moreMs) {
    if ((long) queue.size() * shape.packetMs() + moreMs > MAX_QUEUED_MS
        || queue.size() + afterPacket.size() >= MAX_ITEMS) {
      throw Refusal.invalid("over " + MAX_QUEUED_MS / 1000 + " s of audio would be queued");
    }
    if (moreMs > 0 && !memory.allows(bytes(moreMs))) {
      throw Refusal.invalid("the gateway is short of memory; send audio no faster than it plays");
    }
  }

  private long bytes(long moreMs) {
    return Float.BYTES
        * ((long) queue.size() * packet.length
            + dropped.samples()
            + shape.format().sampleAt(moreMs));
  }

  private void cut(float[] samples) {
    if (discarding) {
      Reply reply = dropped.open();
      if (reply != null) {
        dropped.add(reply, samples);
      }
      return;
    }
    for (int at = 0; at < samples.length; ) {
      int length = Math.min(samples.length - at, packet.length - filled);
      System.arraycopy(samples, at, packet, filled, length);
      at += length;
      filled += length;
      if (filled == packet.length) {
        queuePacket();
      }
    }
  }

  private void flush() {
    drainResampler();
    if (filled > 0) {
      queuePacket();
    }
  }

  private void drainResampler() {
    if (resampler != null) {
      cut(resampler.finish());
      resampler = null;
    }
  }

  private void queuePacket() {
    Reply reply = Objects.requireNonNull(open);
    reply.queued(packet, filled);
    queue.add(new PlayoutItem.Speech(packet, filled, reply));
    queue.addAll(afterPacket);
    afterPacket.clear();
    packet = new float[packet.length];
    filled = 0;
  }
}
