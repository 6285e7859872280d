package io.turnstream.topology.store;

import io.turnstream.schemas.internal.Limits;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The calls that ended lately, so that stragglers do not revive them. A stored marker is the wall
 * time at which it expires, and one more byte if the call was refused before it began.
 */
public final class EndedCalls {
  public static final int LIFETIME_MS = Limits.ENDED_ID_MS;
  public static final int REPORT_EVERY_MS = 10_000;

  private record Marker(long expiryMs, boolean refused) {
    static Marker parse(byte[] value) {
      long expiryMs = value.length < Long.BYTES ? 0 : ByteBuffer.wrap(value).getLong();
      return new Marker(expiryMs, value.length > Long.BYTES);
    }

    byte[] bytes() {
      return ByteBuffer.allocate(Long.BYTES + (refused ? 1 : 0)).putLong(expiryMs).array();
    }
  }

  private final CallStore store;

  /** In order of expiry. */
  private final Map<String, Marker> markers = new LinkedHashMap<>();

  private final Map<String, Long> reportedAtMs = new HashMap<>();

  public EndedCalls(CallStore store) {
    this.store = store;
  }

  public void restore(Map<String, byte[]> stored) {
    stored.entrySet().stream()
        .filter(row -> !CallRoutes.isRoute(row.getValue()))
        .map(row -> Map.entry(row.getKey(), Marker.parse(row.getValue())))
        .sorted(Comparator.comparingLong(row -> row.getValue().expiryMs()))
        .forEach(row -> markers.put(row.getKey(), row.getValue()));
  }

  public void markEnded(String callId, long wallMs) {
    mark(callId, new Marker(wallMs + LIFETIME_MS, false));
  }

  /** Marks a call that could not open, and whose sender is being told so. */
  public void markRefused(String callId, long wallMs) {
    mark(callId, new Marker(wallMs + LIFETIME_MS, true));
    reportedAtMs.put(callId, wallMs);
  }

  public boolean has(String callId) {
    return markers.containsKey(callId);
  }

  /** Frees the ID of a call that never began, so that its sender can try again. */
  public void forgetIfRefused(String callId) {
    Marker marker = markers.get(callId);
    if (marker != null && marker.refused()) {
      markers.remove(callId);
      delete(callId);
    }
  }

  /** An occasional dead letter tells the sender; one for each chunk would copy the call. */
  public boolean claimReport(String callId, long wallMs) {
    Long lastMs = reportedAtMs.get(callId);
    if (lastMs != null && wallMs - lastMs < REPORT_EVERY_MS) {
      return false;
    }
    reportedAtMs.put(callId, wallMs);
    return true;
  }

  /** Drops the markers that had expired by the time up to which the input has been read. */
  public void expire(long readToMs) {
    for (var each = markers.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<String, Marker> marker = each.next();
      if (marker.getValue().expiryMs() > readToMs) {
        return;
      }
      delete(marker.getKey());
      each.remove();
    }
  }

  private void mark(String callId, Marker marker) {
    markers.put(callId, marker);
    store.put(CallStore.MARKER, callId, marker.bytes());
  }

  private void delete(String callId) {
    store.put(CallStore.MARKER, callId, null);
    reportedAtMs.remove(callId);
  }
}
