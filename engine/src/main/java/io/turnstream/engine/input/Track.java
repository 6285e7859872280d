package io.turnstream.engine.input;

import io.turnstream.engine.input.Ranges.Range;
import io.turnstream.engine.model.Samples;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One party's recent audio. The first chunk to bring a sample wins. A snapshot holds only which
 * samples came; {@link #refill} brings the samples themselves back from the journal.
 */
public final class Track implements Samples {
  private static final int BLOCK = 2_048;
  private static final int SPARE_BLOCKS = 3;

  private int rate;
  private long end;
  private boolean awaited = true;
  private final Ranges received = new Ranges();

  /** After each block's samples comes their peak. */
  private final transient Map<Long, short[]> blocks = new HashMap<>();

  /** Blocks live for seconds, which is what costs a collector most; so they are used again. */
  private final transient Deque<short[]> spare = new ArrayDeque<>(SPARE_BLOCKS);

  private final transient Ranges refilled = new Ranges();

  /** The last block written, which nearly every read and write wants. */
  private transient short @Nullable [] newest;

  private transient long newestIndex;

  /** Returns the track's rate, or zero before its first chunk. */
  @Override
  public int rate() {
    return rate;
  }

  @Override
  public float[] read(long first, int count) {
    float[] out = new float[count];
    for (int done = 0; done < count; ) {
      int within = Math.floorMod(first + done, BLOCK);
      int length = Math.min(count - done, BLOCK - within);
      short[] block = block(Math.floorDiv(first + done, BLOCK));
      if (block != null) {
        widen(block, within, out, done, length);
      }
      done += length;
    }
    return out;
  }

  /** Returns whether any audio came for this stretch of time. */
  public boolean has(long fromMs, long toMs) {
    return rate > 0 && received.touches(sampleAt(fromMs), sampleAt(toMs));
  }

  /** Returns a level that no sample in this stretch of time is above, without reading them. */
  public float ceiling(long fromMs, long toMs) {
    int peak = 0;
    for (long at = Math.floorDiv(sampleAt(fromMs), BLOCK); at * BLOCK < sampleAt(toMs); at++) {
      short[] block = block(at);
      peak = block == null ? peak : Math.max(peak, block[BLOCK]);
    }
    return (peak + 1) / 32768f;
  }

  /** Returns the first sample at or after a time. */
  public long sampleAt(long ms) {
    return Math.floorDiv(ms * rate + 999, 1000);
  }

  /** Keeps the samples that are new and not behind the clock, and returns how many it dropped. */
  int write(int sampleRate, long offset, short[] samples, long clockMs) {
    rate = sampleRate;
    long to = offset + samples.length;
    end = Math.max(end, to);
    long kept = 0;
    for (Range fresh : received.missing(Math.max(offset, sampleAt(clockMs)), to)) {
      copy(samples, offset, fresh);
      received.add(fresh);
      kept += fresh.to() - fresh.from();
    }
    return (int) (samples.length - kept);
  }

  /** Takes a chunk again, in its original order, keeping just what {@link #write} kept of it. */
  void refill(long offset, short[] samples) {
    for (Range wanted : refilled.missing(offset, offset + samples.length)) {
      for (long at = wanted.from(); at < wanted.to(); at = received.nextStart(at)) {
        Range run = new Range(at, Math.min(received.runEnd(at), wanted.to()));
        if (run.to() > run.from()) {
          copy(samples, offset, run);
          refilled.add(run);
        }
      }
    }
  }

  private void copy(short[] samples, long offset, Range range) {
    for (long at = range.from(); at < range.to(); ) {
      int within = (int) (at % BLOCK);
      int length = (int) Math.min(range.to() - at, BLOCK - within);
      short[] block = blockToWrite(at / BLOCK);
      System.arraycopy(samples, (int) (at - offset), block, within, length);
      int peak = block[BLOCK];
      for (int i = within; i < within + length; i++) {
        peak = Math.max(peak, Math.abs(block[i]));
      }
      block[BLOCK] = (short) Math.min(peak, Short.MAX_VALUE);
      at += length;
    }
  }

  /**
   * Returns how far this track lets the clock go. Holes that begin before {@code patienceMs} are
   * given up, and so is the track itself if it ends before then.
   */
  long readyMs(long clockMs, long patienceMs) {
    long ready = clockMs;
    if (rate > 0) {
      long at = received.runEnd(sampleAt(clockMs));
      while (msOf(at) < patienceMs && received.nextStart(at) != Long.MAX_VALUE) {
        at = received.runEnd(received.nextStart(at));
      }
      ready = msOf(at);
    }
    awaited &= ready >= patienceMs;
    return awaited ? ready : Long.MAX_VALUE;
  }

  void await(boolean wanted) {
    awaited = wanted;
  }

  long endMs() {
    return rate == 0 ? 0 : msOf(end);
  }

  void forgetBefore(long ms) {
    long first = sampleAt(ms);
    received.forgetBefore(first);
    for (var each = blocks.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Long, short[]> block = each.next();
      if ((block.getKey() + 1) * BLOCK <= first) {
        if (spare.size() < SPARE_BLOCKS) {
          spare.push(block.getValue());
        }
        newest = block.getKey() == newestIndex ? null : newest;
        each.remove();
      }
    }
  }

  private short @Nullable [] block(long index) {
    return newest != null && index == newestIndex ? newest : blocks.get(index);
  }

  private short[] blockToWrite(long index) {
    if (newest == null || index != newestIndex) {
      newest = blocks.computeIfAbsent(index, unused -> silentBlock());
      newestIndex = index;
    }
    return newest;
  }

  private short[] silentBlock() {
    if (spare.isEmpty()) {
      return new short[BLOCK + 1];
    }
    short[] block = spare.pop();
    Arrays.fill(block, (short) 0);
    return block;
  }

  private static void widen(short[] block, int from, float[] out, int to, int length) {
    for (int i = 0; i < length; i++) {
      out[to + i] = block[from + i] * (1 / 32768f);
    }
  }

  private long msOf(long sample) {
    return sample * 1000 / rate;
  }
}
