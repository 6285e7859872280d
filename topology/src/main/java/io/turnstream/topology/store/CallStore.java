package io.turnstream.topology.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/**
 * The one changelogged store. A key is a kind's letter, an 8-byte slot and the call ID.
 *
 * <p>The slot holds the epoch of the owner that wrote the row, so an owner that has lost the
 * partition without knowing it cannot overwrite or delete its successor's rows. The owner row makes
 * every row of an earlier epoch void.
 *
 * <p>Release 0.1.0 kept an offset of -1 or more in the slot, so an epoch is stored as a number
 * below that, and 0.1.0's rows count as epoch 0. That release fails on a letter that it does not
 * know.
 */
public final class CallStore {
  public static final String NAME = "calls";

  /**
   * A row is rewritten within hours or no longer wanted, and a stale one must not stay for ever.
   */
  public static final Map<String, String> CHANGELOG_CONFIG =
      Map.of(
          "cleanup.policy", "compact,delete",
          "retention.ms", "86400000",
          "segment.ms", "30000",
          "segment.bytes", "67108864",
          "min.cleanable.dirty.ratio", "0.1",
          "max.compaction.lag.ms", "60000",
          "delete.retention.ms", "600000");

  /** A {@link Checkpoint}. */
  static final byte CHECKPOINT = 'S';

  /** An {@link OutputProgress}. */
  static final byte PROGRESS = 'F';

  /** A marker of {@link EndedCalls} or {@link CallRoutes}. */
  static final byte MARKER = 'M';

  /** To 0.1.0 the owner row is the journal of no call, so it deletes the row as it takes over. */
  private static final byte OWNER = ReleasedJournal.SEGMENT;

  private static final String NO_CALL = "";

  record Row(byte kind, long slot, String callId, byte[] value) {
    long epoch() {
      return Math.max(-1 - slot, 0);
    }
  }

  /**
   * What earlier owners left of a call.
   *
   * @param journal present only if release 0.1.0 had the call last
   */
  public record StoredCall(
      String id, byte[] checkpoint, OutputProgress progress, @Nullable ReleasedJournal journal) {}

  /** What earlier owners left of a partition. */
  public record Contents(List<StoredCall> calls, Map<String, byte[]> markers) {}

  private final KeyValueStore<Bytes, byte[]> store;
  private long epoch;

  public CallStore(KeyValueStore<Bytes, byte[]> store) {
    this.store = store;
  }

  /** Without a cache, so that rows reach the changelog in the order in which they are written. */
  public static StoreBuilder<KeyValueStore<Bytes, byte[]>> builder() {
    return Stores.keyValueStoreBuilder(
            Stores.inMemoryKeyValueStore(NAME), Serdes.Bytes(), Serdes.ByteArray())
        .withCachingDisabled()
        .withLoggingEnabled(CHANGELOG_CONFIG);
  }

  /**
   * Begins an epoch above any in the store, moves the valid rows to it, and deletes all others. The
   * owner row follows the copies, so a crash at any point loses nothing.
   */
  public Contents beginEpoch() {
    List<Row> rows = readAll();
    long fence =
        rows.stream().filter(row -> row.callId().isEmpty()).mapToLong(Row::epoch).max().orElse(0);
    epoch = rows.stream().mapToLong(Row::epoch).max().orElse(0) + 1;
    Contents contents = new Contents(new ArrayList<>(), new HashMap<>());
    rows.stream()
        .filter(row -> row.epoch() >= fence && !row.callId().isEmpty())
        .collect(Collectors.groupingBy(Row::callId, TreeMap::new, Collectors.toList()))
        .forEach((callId, own) -> adopt(callId, own, contents));
    writeOwnerRow();
    rows.forEach(row -> store.put(key(row.kind(), row.slot(), row.callId()), null));
    return contents;
  }

  /** To be repeated well within the changelog's retention. */
  public void writeOwnerRow() {
    put(OWNER, NO_CALL, new byte[1]);
  }

  public void putProgress(String callId, OutputProgress progress) {
    put(PROGRESS, callId, progress.bytes());
  }

  public void deleteCall(String callId) {
    put(CHECKPOINT, callId, null);
    put(PROGRESS, callId, null);
  }

  /** Counts the calls' rows, and so not the owner row. */
  public long rows() {
    return Math.max(store.approximateNumEntries() - 1, 0);
  }

  public Optional<String> anyCallId() {
    return readAll().stream().map(Row::callId).filter(id -> !id.isEmpty()).findFirst();
  }

  void put(byte kind, String callId, byte @Nullable [] value) {
    store.put(key(kind, -1 - epoch, callId), value);
  }

  private void adopt(String callId, List<Row> rows, Contents contents) {
    Row marker = newest(MARKER, rows);
    Row checkpoint = newest(CHECKPOINT, rows);
    if (marker != null) {
      put(MARKER, callId, marker.value());
      contents.markers().put(callId, marker.value());
    } else if (checkpoint != null) {
      ReleasedJournal journal = checkpoint.epoch() == 0 ? new ReleasedJournal(rows) : null;
      byte[] value = journal == null ? checkpoint.value() : journal.checkpoint().bytes();
      // After a move back to 0.1.0, its own row is the later one.
      OutputProgress progress =
          rows.stream()
              .filter(row -> row.kind() == PROGRESS)
              .max(Comparator.comparingLong(row -> row.epoch() == 0 ? Long.MAX_VALUE : row.epoch()))
              .map(row -> OutputProgress.parse(row.value()))
              .orElse(OutputProgress.NOTHING);
      putProgress(callId, progress);
      put(CHECKPOINT, callId, value);
      contents.calls().add(new StoredCall(callId, value, progress, journal));
    }
  }

  private static @Nullable Row newest(byte kind, List<Row> rows) {
    return rows.stream()
        .filter(row -> row.kind() == kind)
        .max(Comparator.comparingLong(Row::epoch))
        .orElse(null);
  }

  private List<Row> readAll() {
    List<Row> rows = new ArrayList<>();
    try (KeyValueIterator<Bytes, byte[]> all = store.all()) {
      all.forEachRemaining(
          row -> {
            ByteBuffer key = ByteBuffer.wrap(row.key.get());
            if (key.remaining() > Long.BYTES) {
              rows.add(new Row(key.get(), key.getLong(), UTF_8.decode(key).toString(), row.value));
            }
          });
    }
    return rows;
  }

  private static Bytes key(byte kind, long slot, String callId) {
    byte[] id = callId.getBytes(UTF_8);
    return Bytes.wrap(ByteBuffer.allocate(9 + id.length).put(kind).putLong(slot).put(id).array());
  }
}
