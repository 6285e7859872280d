package io.turnstream.engine.input;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A set of sample positions, held as separate half-open ranges. */
final class Ranges {
  record Range(long from, long to) {}

  /** Each range's start and then its end, rising. There is nearly always just one range. */
  private long[] edges = new long[0];

  /** Adds a range that {@link #missing} returned. */
  void add(Range range) {
    int place = edgesUpTo(range.from());
    boolean joinsBefore = place > 0 && edges[place - 1] == range.from();
    boolean joinsAfter = place < edges.length && edges[place] == range.to();
    if (joinsBefore && joinsAfter) {
      replace(place - 1, place + 1);
    } else if (joinsBefore) {
      edges[place - 1] = range.to();
    } else if (joinsAfter) {
      edges[place] = range.from();
    } else {
      replace(place, place, range.from(), range.to());
    }
  }

  /** Returns the parts of a range that are not in the set. */
  List<Range> missing(long from, long to) {
    List<Range> gaps = new ArrayList<>(1);
    for (long at = runEnd(from); at < to; ) {
      long gapEnd = Math.min(nextStart(at), to);
      gaps.add(new Range(at, gapEnd));
      at = runEnd(gapEnd);
    }
    return gaps;
  }

  /** Returns the first position from here on that is not in the set. */
  long runEnd(long position) {
    int place = edgesUpTo(position);
    return place % 2 == 1 ? edges[place] : position;
  }

  /** Returns where the next range starts, or Long.MAX_VALUE. */
  long nextStart(long position) {
    int place = edgesUpTo(position);
    place += place % 2;
    return place < edges.length ? edges[place] : Long.MAX_VALUE;
  }

  boolean touches(long from, long to) {
    return runEnd(from) > from || nextStart(from) < to;
  }

  void forgetBefore(long position) {
    int past = edgesUpTo(position) / 2 * 2;
    if (past > 0) {
      replace(0, past);
    }
  }

  /** The count is odd if the position is in a range. */
  private int edgesUpTo(long position) {
    int found = Arrays.binarySearch(edges, position);
    return found < 0 ? -found - 1 : found + 1;
  }

  private void replace(int from, int to, long... with) {
    long[] changed = Arrays.copyOf(edges, edges.length - (to - from) + with.length);
    System.arraycopy(with, 0, changed, from, with.length);
    System.arraycopy(edges, to, changed, from + with.length, edges.length - to);
    edges = changed;
  }
}
