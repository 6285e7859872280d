package io.turnstream.topology.store;

import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The partitions of calls that run elsewhere, and whose records are passed on from this one. A
 * route is stored as a marker: the wall time at which it expires, and then the partition.
 */
public final class CallRoutes {
  /** No longer than an ended call's marker, so that a route never leads to a forgotten call. */
  public static final int LIFETIME_MS = EndedCalls.LIFETIME_MS;

  private static final int BYTES = Long.BYTES + Integer.BYTES;
  private static final int RENEW_AFTER_MS = 60_000;

  private record Route(long expiryMs, int partition) {}

  private final CallStore store;

  /** In order of expiry. */
  private final Map<String, Route> routes = new LinkedHashMap<>();

  public CallRoutes(CallStore store) {
    this.store = store;
  }

  static boolean isRoute(byte[] marker) {
    return marker.length == BYTES;
  }

  public void restore(Map<String, byte[]> markers) {
    markers.entrySet().stream()
        .filter(row -> isRoute(row.getValue()))
        .map(row -> Map.entry(row.getKey(), parse(ByteBuffer.wrap(row.getValue()))))
        .sorted(Comparator.comparingLong(row -> row.getValue().expiryMs()))
        .forEach(row -> routes.put(row.getKey(), row.getValue()));
  }

  public @Nullable Integer find(String callId) {
    Route route = routes.get(callId);
    return route == null ? null : route.partition();
  }

  /** Makes or renews a route. */
  public void keep(String callId, int partition, long wallMs) {
    Route known = routes.get(callId);
    long expiryMs = wallMs + LIFETIME_MS;
    if (known == null
        || known.partition() != partition
        || expiryMs - known.expiryMs() >= RENEW_AFTER_MS) {
      routes.remove(callId);
      routes.put(callId, new Route(expiryMs, partition));
      store.put(
          CallStore.MARKER,
          callId,
          ByteBuffer.allocate(BYTES).putLong(expiryMs).putInt(partition).array());
    }
  }

  public void forget(String callId) {
    if (routes.remove(callId) != null) {
      store.put(CallStore.MARKER, callId, null);
    }
  }

  /** Drops the routes that had expired by the time up to which the input has been read. */
  public void expire(long readToMs) {
    routes.entrySet().stream()
        .takeWhile(route -> route.getValue().expiryMs() <= readToMs)
        .map(Map.Entry::getKey)
        .toList()
        .forEach(this::forget);
  }

  private static Route parse(ByteBuffer value) {
    return new Route(value.getLong(), value.getInt());
  }
}
