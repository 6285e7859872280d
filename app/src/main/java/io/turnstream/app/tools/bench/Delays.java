package io.turnstream.app.tools.bench;

import io.turnstream.schemas.SignalType;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.DoubleStream;

/** Times each event from the audio that decided it. Safe to share between threads. */
final class Delays {
  private final Map<String, AtomicLongArray> sent = new ConcurrentHashMap<>();
  private final AtomicInteger faults = new AtomicInteger();
  private DoubleStream.Builder delaysMs = DoubleStream.builder();

  /** Returns where a new call notes the moment at which it sends each of its ticks. */
  AtomicLongArray begin(String callId, int ticks) {
    AtomicLongArray sentNanos = new AtomicLongArray(ticks);
    sent.put(callId, sentNanos);
    return sentNanos;
  }

  /** Takes an event that has just arrived. Its type counts only if it is a signal. */
  synchronized void arrived(String callId, long atMs, String type) {
    AtomicLongArray sentNanos = sent.get(callId);
    int tick = EncodedCall.tickOf(atMs);
    if (sentNanos != null && tick < sentNanos.length() && sentNanos.get(tick) != 0) {
      delaysMs.add((System.nanoTime() - sentNanos.get(tick)) / 1e6);
    }
    if (type.equals(SignalType.ERROR.name())) {
      fault();
    } else if (type.equals(SignalType.CALL_ENDED.name())) {
      sent.remove(callId);
    }
  }

  void fault() {
    faults.incrementAndGet();
  }

  /**
   * Returns the errors, refusals and dead letters so far, any of which means that work was spared.
   */
  int faults() {
    return faults.get();
  }

  /** Returns how many calls have begun and not had their CALL_ENDED. */
  int unfinished() {
    return sent.size();
  }

  /** Returns, in rising order, the delays of the events that arrived since the last time. */
  synchronized double[] takeMs() {
    double[] taken = delaysMs.build().sorted().toArray();
    delaysMs = DoubleStream.builder();
    return taken;
  }
}
