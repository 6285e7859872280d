package io.turnstream.connectors.gateway.events;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.internal.Limits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Hands every call's outputs to those who wait for them. Readers are called under the hub's lock,
 * so the methods that a call uses take none.
 */
public final class EventHub {
  /** Just under the time for which the topology keeps an ended call's ID. */
  public static final int MEMORY_MS = Limits.ENDED_ID_MS - 10_000;

  /** How far a call's clock may trail the wall's. */
  private static final int CLOCK_SLACK_MS = 5_000;

  /** How long a connection waits to learn of the calls from before this gateway's start. */
  private static final int RECALL_PATIENCE_MS = 2_000;

  /** What the outputs so far say of a call ID. */
  public enum State {
    UNSEEN,
    LIVE,
    ENDED
  }

  private final LongSupplier clock;
  private final Map<String, CallOrder> calls;
  private final Set<CallOrder> waiting = new HashSet<>();
  private final Followers<Event> readersByCall = new Followers<>();
  private final Predicate<String> resumable;
  private final long startedAtMs;
  private final List<Consumer<Event>> readersOfAll = new CopyOnWriteArrayList<>();

  private volatile CompletableFuture<Void> recalled = CompletableFuture.completedFuture(null);
  private @Nullable List<Event> duringRecall;

  /** Keeps the latest events of those calls that a client may yet bring here. */
  public EventHub(LongSupplier clock, Predicate<String> resumable) {
    this.clock = clock;
    this.resumable = resumable;
    startedAtMs = clock.getAsLong();
    calls =
        Caffeine.newBuilder()
            .ticker(() -> clock.getAsLong() * 1_000_000)
            .expireAfterWrite(Duration.ofMillis(MEMORY_MS))
            .executor(Runnable::run)
            .<String, CallOrder>build()
            .asMap();
  }

  /** Takes a record from any topic, with its place among its call's outputs or else -1. */
  public void publish(String callId, long sequence, SpecificRecord record) {
    // Nearly all of call-input is audio, which must not contend for the lock.
    if (!(record instanceof CallInput input) || Event.isShown(input)) {
      publish(sequence, new Event(callId, record));
    }
  }

  private synchronized void publish(long sequence, Event event) {
    if (event.record() instanceof CallInput || event.record() instanceof DeadLetter) {
      deliver(event);
      return;
    }
    long nowMs = clock.getAsLong();
    CallOrder order =
        calls.computeIfAbsent(
            event.callId(), id -> new CallOrder(sequence > 0 && mayPredate(event, nowMs), nowMs));
    if (!order.ended()) {
      calls.put(event.callId(), order); // Its time starts again.
    }
    order.add(sequence, event, nowMs, this::deliver);
    if (order.waiting()) {
      waiting.add(order);
    }
  }

  public State state(String callId) {
    CallOrder order = calls.get(callId);
    if (order == null) {
      return State.UNSEEN;
    }
    return order.ended() ? State.ENDED : State.LIVE;
  }

  /**
   * Prepares to learn of the calls that began before this gateway did. The result must be given
   * their states, read from the topics once live events are flowing, or else an empty map.
   */
  public synchronized Consumer<Map<String, DialogueState>> beginRecall() {
    List<Event> meanwhile = new ArrayList<>();
    duringRecall = meanwhile;
    recalled = new CompletableFuture<>();
    return states -> recall(states, meanwhile);
  }

  private synchronized void recall(Map<String, DialogueState> states, List<Event> meanwhile) {
    for (Event event : meanwhile) {
      DialogueState state = states.get(event.callId());
      if (state != null) {
        state.add(event);
      }
    }
    states.forEach(
        (callId, state) ->
            calls
                .computeIfAbsent(callId, id -> new CallOrder(true, clock.getAsLong()))
                .recall(state));
    duringRecall = null;
    recalled.complete(null);
  }

  /** Blocks for a moment if the gateway has only just started. */
  public void awaitRecall() {
    if (!recalled.isDone()) {
      recalled.copy().completeOnTimeout(null, RECALL_PATIENCE_MS, TimeUnit.MILLISECONDS).join();
    }
  }

  /** Shows a call's state to a reader, and passes on no event until the reader returns. */
  public synchronized void withDialogue(String callId, Consumer<DialogueState> reader) {
    CallOrder order = calls.get(callId);
    reader.accept(order == null ? new DialogueState() : order.dialogue());
  }

  /** Follows one call until the result is run. */
  public Runnable follow(String callId, Consumer<Event> reader) {
    return readersByCall.add(callId, reader);
  }

  /** Follows a resumable call, after those of its latest events that came after one. */
  public synchronized Runnable followAfter(String callId, String eventId, Consumer<Event> reader) {
    CallOrder order = calls.get(callId);
    if (order != null) {
      order.keptAfter(eventId).forEach(reader);
    }
    return follow(callId, reader);
  }

  /** Follows one call or, given null, all; after the starts of those under way, if asked. */
  public synchronized Runnable watch(
      @Nullable String callId, boolean withLive, Consumer<Event> reader) {
    if (withLive) {
      calls.forEach(
          (id, order) -> {
            Event started = order.dialogue().started();
            if (started != null && (callId == null || callId.equals(id))) {
              reader.accept(started);
            }
          });
    }
    if (callId != null) {
      return follow(callId, reader);
    }
    readersOfAll.add(reader);
    return () -> readersOfAll.remove(reader);
  }

  public synchronized void tick() {
    long nowMs = clock.getAsLong();
    waiting.forEach(order -> order.release(nowMs, this::deliver));
    waiting.removeIf(order -> !order.waiting());
  }

  /** Returns whether an event's call is so old that its earlier events may never come. */
  private boolean mayPredate(Event event, long nowMs) {
    return event.atMs() + CLOCK_SLACK_MS >= Math.min(nowMs - startedAtMs, MEMORY_MS);
  }

  private void deliver(Event event) {
    if (!event.id().isEmpty() && event.isAmong(Set.of()) && resumable.test(event.callId())) {
      CallOrder order = calls.get(event.callId());
      if (order != null) {
        order.keep(event);
      }
    }
    if (duringRecall != null && event.isAmong(Set.of())) {
      duringRecall.add(event);
    }
    readersByCall.tell(event.callId(), event);
    Followers.tell(readersOfAll, event);
  }
}
