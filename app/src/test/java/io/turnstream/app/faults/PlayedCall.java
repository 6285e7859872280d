package io.turnstream.app.faults;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallStart;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A call made of the {@link SampleLoop}. It keeps no records, since it can make them again. */
final class PlayedCall {
  private final String id;
  private final int partition;
  private final Map<String, String> settings;
  private final Manner manner;
  private final long startNanos = System.nanoTime();
  private volatile int ticks;
  private volatile int played;

  /**
   * How a sender behaves.
   *
   * @param speed in multiples of real time
   * @param hangsUp false for a sender that just stops
   */
  record Manner(int speed, boolean hangsUp) {
    static final Manner ORDINARY = new Manner(1, true);
    static final Manner ABANDONED = new Manner(1, false);

    static Manner atSpeed(int speed) {
      return new Manner(speed, true);
    }
  }

  PlayedCall(
      String id, int partition, Map<String, String> settings, Duration length, Manner manner) {
    this.id = id;
    this.partition = partition;
    this.settings = settings;
    this.manner = manner;
    ticks = (int) (length.toMillis() / SampleLoop.TICK_MS);
  }

  String id() {
    return id;
  }

  int partition() {
    return partition;
  }

  int ticks() {
    return ticks;
  }

  /** Returns a media time past which nothing has been sent. */
  long playedMs() {
    return (long) played * SampleLoop.TICK_MS;
  }

  long remainingMs() {
    return (long) (ticks - played) * SampleLoop.TICK_MS;
  }

  boolean isOver() {
    return played == ticks;
  }

  /** Returns the {@link System#nanoTime} at which a media time is due to be sent. */
  long dueNanos(long mediaMs) {
    return startNanos + mediaMs * 1_000_000 / manner.speed();
  }

  List<CallInput> recordsAt(int tick) {
    List<CallInput> records = new ArrayList<>();
    if (tick == 0) {
      List<Party> both = List.of(Party.CALLER, Party.AGENT);
      records.add(
          CallInputs.start(CallStart.newBuilder().setTracks(both).setSettings(settings).build()));
    }
    records.addAll(SampleLoop.at(tick));
    if (tick == ticks - 1 && manner.hangsUp()) {
      records.add(CallInputs.end(Outcome.ENDED));
    }
    return records;
  }

  /** Returns the next tick's records, or none if it is not yet due. */
  synchronized List<CallInput> takeDue(long nowNanos) {
    if (isOver() || nowNanos < dueNanos(playedMs() + SampleLoop.TICK_MS)) {
      return List.of();
    }
    int tick = played;
    played = tick + 1;
    return recordsAt(tick);
  }

  /** Makes the next tick the last. */
  synchronized void cutShort() {
    ticks = Math.min(ticks, played + 1);
  }

  @Override
  public String toString() {
    return id;
  }
}
