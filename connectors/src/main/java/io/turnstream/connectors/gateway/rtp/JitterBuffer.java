package io.turnstream.connectors.gateway.rtp;

import io.turnstream.connectors.gateway.wire.AudioFormat;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Puts one G.711 stream on its call's time line, which counts samples at 8 kHz. Timestamps order
 * the audio. They start anywhere and drift, so arrival ties them to the call, and thus to its other
 * track.
 */
public final class JitterBuffer {
  private static final int MS = 8;
  private static final int CAPACITY = 4_000 * MS;
  private static final int MAX_EARLY = 1_000 * MS;

  /** A burst after a stall catches up; a stream that stays as late for this long has moved. */
  private static final int MAX_LATE_RUN = 100 * MS;

  private static final int DRIFT_WINDOW = 2_000 * MS;
  private static final int MAX_DRIFT = 60 * MS;
  private static final int MAX_CONCEALED = 40 * MS;
  private static final short MISSING = -1;
  private static final long NONE = Long.MAX_VALUE;

  private final short[] ring = new short[CAPACITY];
  private final AudioFormat format;
  private final byte silence;
  private byte[] previous;
  private long taken;
  private @Nullable RtpPacket last;
  private long lastAt;
  private long lateSince = NONE;
  private long lateBy;
  private long windowStart;
  private long leastDelay = NONE;

  public JitterBuffer(AudioFormat format) {
    this.format = format;
    previous = format.encode(new float[LossConcealment.CONTEXT]);
    silence = previous[0];
    Arrays.fill(ring, MISSING);
  }

  /** Takes a packet's samples, and the time of its arrival. */
  public void add(RtpPacket packet, byte[] samples, long arrival) {
    long at = place(packet, samples.length, arrival);
    last = packet;
    lastAt = at;
    for (long i = Math.max(at, taken); i < Math.min(at + samples.length, taken + CAPACITY); i++) {
      ring[slot(i)] = (short) Byte.toUnsignedInt(samples[(int) (i - at)]);
    }
  }

  /** Returns how far the stream has lately run ahead of the times of arrival. */
  public long lead() {
    return Math.max(0, -leastDelay);
  }

  /** Is told that the clock which times arrivals has been put forward. */
  public void clockGained(long samples) {
    if (leastDelay != NONE) {
      leastDelay += samples;
    }
  }

  /** Returns whether the next samples have all come. */
  public boolean has(int count) {
    return run(0, count, true) == count;
  }

  /** Returns whether any audio waits to be taken. */
  public boolean holdsAudio() {
    return hasAnyBefore(taken + CAPACITY);
  }

  /** Returns the next samples. A short hole is concealed, and any other is silence. */
  public byte[] take(int count) {
    int known = previous.length;
    byte[] window = Arrays.copyOf(previous, known + count);
    for (int i = 0; i < count; i++) {
      window[known + i] = sampleAt(taken + i);
    }
    boolean sounding = previous[known - 1] != silence;
    if (sounding && !has(count) && hasAnyBefore(taken + count + MAX_CONCEALED)) {
      conceal(window, count);
    }
    for (int i = 0; i < count; i++) {
      ring[slot(taken++)] = MISSING;
    }
    previous = Arrays.copyOfRange(window, count, window.length);
    return Arrays.copyOfRange(window, known, window.length);
  }

  /** Conceals the first hole among the samples that are being taken, which end the window. */
  private void conceal(byte[] window, int count) {
    int known = window.length - count;
    int from = run(0, count, true);
    int to = run(from, count + MAX_CONCEALED, false);
    int end = run(to, to + LossConcealment.CONTEXT, true);
    byte[] around = Arrays.copyOf(window, known + end);
    for (int i = to; i < end; i++) {
      around[known + i] = sampleAt(taken + i);
    }
    float[] audio = format.decode(around);
    LossConcealment.fill(audio, known + from, known + to, end - to);
    System.arraycopy(
        format.encode(audio), known + from, window, known + from, Math.min(to, count) - from);
  }

  /**
   * Returns where a run of present or of missing samples ends, counted from the next to be taken.
   */
  private int run(int from, int limit, boolean present) {
    int end = from;
    while (end < limit && (ring[slot(taken + end)] != MISSING) == present) {
      end++;
    }
    return end;
  }

  private byte sampleAt(long sample) {
    return ring[slot(sample)] == MISSING ? silence : (byte) ring[slot(sample)];
  }

  private boolean hasAnyBefore(long end) {
    return run(0, (int) (end - taken), false) < end - taken;
  }

  private long place(RtpPacket packet, int length, long arrival) {
    if (last == null || packet.ssrc() != last.ssrc()) {
      return restartAt(arrival);
    }
    int step = packet.timestamp() - last.timestamp();
    long at = lastAt + step;
    if (at > Math.max(arrival, lastAt) + MAX_EARLY || at > arrival + CAPACITY) {
      return restartAt(arrival);
    }
    if (at + length <= taken) {
      boolean catchingUp = arrival - at < lateBy - MAX_DRIFT;
      if (lateSince == NONE || catchingUp) {
        lateSince = arrival;
        lateBy = arrival - at;
      }
      boolean newSpurt = packet.marker() && (short) (packet.sequence() - last.sequence()) > 0;
      return newSpurt || arrival - lateSince >= MAX_LATE_RUN ? restartAt(arrival) : at;
    }
    lateSince = NONE;
    leastDelay = Math.min(leastDelay, arrival - at);
    if (arrival - windowStart < DRIFT_WINDOW) {
      return at;
    }
    // The quickest packet of a window shows the drift without the jitter.
    long drift = Math.abs(leastDelay) > MAX_DRIFT ? leastDelay : 0;
    windowStart = arrival;
    leastDelay = NONE;
    return at + drift;
  }

  private long restartAt(long arrival) {
    lateSince = NONE;
    windowStart = arrival;
    leastDelay = 0;
    return Math.max(arrival, taken);
  }

  private static int slot(long sample) {
    return Math.floorMod(sample, CAPACITY);
  }
}
