package io.turnstream.engine.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class RangesTest {
  private static final int SIZE = 200;

  @Property(seed = "1", tries = 50)
  void itHoldsWhatABitSetWould(@ForAll long seed) {
    Random random = new Random(seed);
    Ranges ranges = new Ranges();
    BitSet held = new BitSet();
    for (int step = 0; step < 40; step++) {
      int from = random.nextInt(SIZE);
      int to = from + 1 + random.nextInt(12);
      if (random.nextInt(10) == 0) {
        ranges.forgetBefore(from);
        held.clear(0, held.previousClearBit(from) + 1);
      } else {
        assertThat(ranges.touches(from, to)).isEqualTo(!held.get(from, to).isEmpty());
        ranges.missing(from, to).forEach(ranges::add);
        held.set(from, to);
      }
      for (int at = 0; at < SIZE; at++) {
        int next = held.nextSetBit(held.nextClearBit(at));
        assertThat(ranges.runEnd(at)).isEqualTo(held.nextClearBit(at));
        assertThat(ranges.nextStart(at)).isEqualTo(next < 0 ? Long.MAX_VALUE : next);
      }
    }
  }
}
