package io.turnstream.connectors.gateway.events;

import io.turnstream.schemas.Projection;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.internal.OutputOrder;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Passes on one live call's outputs in order and without repeats. */
final class CallOrder {
  /** Outlasts a leader election or a crash, either of which can hold up one topic alone. */
  private static final int GAP_PATIENCE_MS = 20_000;

  /** Where the gateway started in the middle of a call, the first gaps will never fill. */
  private static final int JOINING_MS = 1_000;

  private static final int KEPT_EVENTS = 32;

  private static final int MAX_EARLY = 10_000;
  private static final int REMEMBERED_IDS = 256;

  private final OutputOrder<Event> order = new OutputOrder<>();
  private final Set<String> recentIds = new LinkedHashSet<>();

  private final Deque<Event> kept = new ArrayDeque<>();
  private boolean joining;
  private long projectedToMs = -1;
  private long waitingSinceMs;
  private volatile boolean ended;

  private DialogueState dialogue = new DialogueState();

  CallOrder(boolean joinedMidway, long nowMs) {
    joining = joinedMidway;
    waitingSinceMs = nowMs;
  }

  void keep(Event event) {
    if (!ended) {
      kept.addLast(event);
    }
    if (kept.size() > KEPT_EVENTS) {
      kept.removeFirst();
    }
  }

  /** Returns the kept events that follow one, or all if it is not among them. */
  List<Event> keptAfter(String eventId) {
    List<Event> all = List.copyOf(kept);
    return all.subList(all.stream().map(Event::id).toList().indexOf(eventId) + 1, all.size());
  }

  DialogueState dialogue() {
    return dialogue;
  }

  /** Takes a state that reaches back to the call's start, unless this has seen that itself. */
  void recall(DialogueState whole) {
    if (!ended && dialogue.started() == null) {
      dialogue = whole;
    }
  }

  boolean ended() {
    return ended;
  }

  boolean waiting() {
    return order.waiting() > 0;
  }

  void add(long sequence, Event event, long nowMs, Consumer<Event> out) {
    if (ended) {
      return;
    }
    waitingSinceMs = waiting() ? waitingSinceMs : nowMs;
    if (order.add(sequence, event)) {
      release(nowMs, out);
    } else {
      pass(event, out);
    }
  }

  void release(long nowMs, Consumer<Event> out) {
    boolean givingUp =
        nowMs - waitingSinceMs >= (joining ? JOINING_MS : GAP_PATIENCE_MS)
            || order.waiting() > MAX_EARLY;
    do {
      if (givingUp) {
        order.skipGap();
      }
      for (Event event : order.takeReady()) {
        joining = false;
        waitingSinceMs = nowMs;
        pass(event, out);
      }
    } while (givingUp && waiting());
  }

  private void pass(Event event, Consumer<Event> out) {
    if (ended || isRepeat(event)) {
      return;
    }
    dialogue.add(event);
    if (event.is(SignalType.CALL_ENDED)) {
      ended = true;
      dialogue = new DialogueState();
      recentIds.clear();
      kept.clear();
    }
    out.accept(event);
  }

  private boolean isRepeat(Event event) {
    // Projections would crowd every other ID out, and their times only ever rise.
    if (event.record() instanceof Projection projection) {
      boolean repeat = projection.getAtMs() <= projectedToMs;
      projectedToMs = Math.max(projectedToMs, projection.getAtMs());
      return repeat;
    }
    if (!recentIds.add(event.id())) {
      return true;
    }
    if (recentIds.size() > REMEMBERED_IDS) {
      recentIds.remove(recentIds.iterator().next());
    }
    return false;
  }
}
