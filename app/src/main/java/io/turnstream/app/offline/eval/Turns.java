package io.turnstream.app.offline.eval;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Finds the caller's turns that the agent answers without interrupting. */
public final class Turns {
  private static final int LONGEST_BACKCHANNEL_MS = 1_000;
  private static final int FLOOR_KEPT_THROUGH_MS = 1_500;
  public static final int LONGEST_PAUSE_MS = 5_000;

  /** How far the agent may reach into a turn's start and its end without interrupting it. */
  private static final int START_OVERLAP_MS = 500;

  public static final int END_OVERLAP_MS = 200;

  private record Stretch(Span span, boolean callers) {}

  private Turns() {}

  /** Returns each turn as its stretches of speech. */
  static List<List<Span>> of(LabelledCall call) {
    List<Span> replies = takingTheFloor(call.agent(), call.caller());
    List<Stretch> both = new ArrayList<>();
    replies.forEach(span -> both.add(new Stretch(span, false)));
    takingTheFloor(call.caller(), call.agent()).forEach(span -> both.add(new Stretch(span, true)));
    both.sort(
        Comparator.comparingLong((Stretch s) -> s.span().start())
            .thenComparingLong(s -> s.span().end()));

    List<List<Span>> turns = new ArrayList<>();
    Span open = null;
    for (Stretch stretch : both) {
      Span span = stretch.span();
      if (stretch.callers()) {
        boolean goesOn = open != null && span.start() - open.end() <= LONGEST_PAUSE_MS;
        open = new Span(open != null && goesOn ? open.start() : span.start(), span.end());
      } else if (open != null) {
        Span turn = open;
        if (!Span.anyOverlaps(
            replies, turn.start() + START_OVERLAP_MS, turn.end() - END_OVERLAP_MS)) {
          turns.add(
              call.caller().stream()
                  .filter(s -> s.start() >= turn.start() && s.end() <= turn.end())
                  .toList());
        }
        open = null;
      }
    }
    return turns;
  }

  /** Leaves out short stretches that the other party talks through or around. */
  public static List<Span> takingTheFloor(List<Span> own, List<Span> other) {
    List<Span> held = new ArrayList<>(other);
    for (int i = 1; i < other.size(); i++) {
      if (other.get(i).start() - other.get(i - 1).end() < FLOOR_KEPT_THROUGH_MS) {
        held.add(new Span(other.get(i - 1).start(), other.get(i).end()));
      }
    }
    return own.stream()
        .filter(
            s ->
                s.length() > LONGEST_BACKCHANNEL_MS
                    || held.stream().noneMatch(h -> h.start() < s.start() && s.end() < h.end()))
        .toList();
  }
}
