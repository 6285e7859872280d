package io.turnstream.app.offline.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.app.live.PipelineRuntime;
import io.turnstream.app.offline.run.CallResult;
import io.turnstream.app.offline.run.RunWatcher;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.internal.Limits;
import io.turnstream.topology.stray.CallPlacement;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Copies calls from a live deployment's input to a replay's, record for record, and reads their
 * events back. The live pipeline's notices of stalled media are part of a call, and are copied too.
 */
public final class TopicReplay {
  private static final Duration IDLE_POLL = Duration.ofMillis(50);

  /** Senders' clocks differ, so a partition is past a time only once it is well past it. */
  private static final long CLOCK_SKEW_MS = 60_000;

  /** Finds the result that an earlier attempt at the run has kept. */
  public interface Earlier {
    Optional<CallResult> find(String callId, String fingerprint);
  }

  /** What is known of the latest call under one key. */
  private static final class Latest {
    int partition;
    long lastEpochMs;
    int timesTaken;
    boolean mayBeOver;
    @Nullable String replayedAs;
  }

  private final CallLog log;
  private final PassedOn passedOn;
  private final CallChoice choice;
  private final Overrides overrides;
  private final RunWatcher watcher;
  private final Earlier earlier;
  private final Map<String, Latest> latestByKey = new HashMap<>();
  private final Map<String, LoggedCall> playing = new LinkedHashMap<>();
  private final Map<Integer, Long> reachedEpochMs = new HashMap<>();
  private final Set<String> notFound;
  private double reported;

  public TopicReplay(
      CallLog log, CallChoice choice, Overrides overrides, RunWatcher watcher, Earlier earlier) {
    this.log = log;
    passedOn = new PassedOn(log);
    this.choice = choice;
    this.overrides = overrides;
    this.watcher = watcher;
    this.earlier = earlier;
    this.notFound = new TreeSet<>(choice.callIds());
  }

  /**
   * Hands over each call's result as it ends, and returns the IDs asked for that were not found.
   */
  public Set<String> run(PipelineRuntime runtime, Consumer<CallResult> results) throws IOException {
    try (RoundTrip trip = new RoundTrip(runtime, watcher)) {
      while (!log.atEnd() && (!playing.isEmpty() || moreMayBegin())) {
        boolean behind =
            playing.values().stream().filter(LoggedCall::ending).count() >= Replay.CALLS_AT_ONCE;
        if (!behind) {
          log.poll().forEach(record -> take(record, trip, results));
          watcher.advanced(log.progress() - reported);
          reported = log.progress();
        }
        handOver(trip.poll(behind ? IDLE_POLL : Duration.ZERO), results);
      }
      // A call that its own records have ended takes no notice of a second end.
      CallEnd end = new CallEnd(Outcome.CANCELLED, LoggedCall.CUT_SHORT);
      playing.keySet().forEach(id -> trip.write(id, CallInput.newBuilder().setEnd(end).build()));
      while (!playing.isEmpty()) {
        handOver(trip.poll(IDLE_POLL), results);
      }
    }
    return notFound;
  }

  private boolean moreMayBegin() {
    return (choice.callIds().isEmpty() || !notFound.isEmpty())
        && log.unfinished().stream()
            .anyMatch(
                p -> reachedEpochMs.getOrDefault(p, 0L) - CLOCK_SKEW_MS < choice.untilEpochMs());
  }

  private void take(
      ConsumerRecord<byte[], byte[]> record, RoundTrip trip, Consumer<CallResult> results) {
    reachedEpochMs.put(record.partition(), record.timestamp());
    String key = callId(record.key());
    if (key == null || CallPlacement.pointer(record.headers()) != null) {
      return;
    }
    Latest latest = latestByKey.get(key);
    // A stray record counts once, where the live pipeline passed it on to.
    if (passedOn.has(key, record, () -> mayBeStray(record, latestByKey.get(key)))) {
      return;
    }
    if (latest == null || record.timestamp() - latest.lastEpochMs >= CallChoice.REUSE_AFTER_MS) {
      // As when it was live, neither a notice nor a refused record opens a call.
      CallInput input = log.input(record).orElse(null);
      if (input != null
          && !InputCheck.isNotice(input)
          && (latest == null || latest.mayBeOver || input.getStart() != null)) {
        latest = latestByKey.computeIfAbsent(key, unseen -> new Latest());
        begin(key, latest, record, trip, results);
      }
    }
    if (latest != null) {
      latest.lastEpochMs = record.timestamp();
      copy(record, latest, trip);
    }
  }

  private boolean mayBeStray(ConsumerRecord<byte[], byte[]> record, @Nullable Latest latest) {
    if (latest != null && record.timestamp() - latest.lastEpochMs < CallChoice.REUSE_AFTER_MS) {
      return latest.partition != record.partition();
    }
    return log.input(record)
        .filter(input -> !InputCheck.isNotice(input) && !CallPlacement.opensAnywhere(input))
        .isPresent();
  }

  private void begin(
      String key,
      Latest latest,
      ConsumerRecord<byte[], byte[]> first,
      RoundTrip trip,
      Consumer<CallResult> results) {
    latest.partition = first.partition();
    latest.replayedAs = null;
    latest.mayBeOver = true;
    if (!choice.takes(key, first.timestamp())
        || (!choice.callIds().isEmpty() && !notFound.remove(key))) {
      return;
    }
    String callId = ++latest.timesTaken == 1 ? key : again(key, latest.timesTaken);
    LoggedCall call = new LoggedCall(callId, key, first);
    Optional<CallResult> kept = earlier.find(callId, call.fingerprint());
    if (kept.isPresent()) {
      results.accept(kept.get());
      return;
    }
    latest.replayedAs = callId;
    latest.mayBeOver = false;
    playing.put(callId, call);
    trip.open(callId, letter -> call.refused(letter.getMessage()));
  }

  private void copy(ConsumerRecord<byte[], byte[]> record, Latest latest, RoundTrip trip) {
    String callId = latest.replayedAs;
    LoggedCall call = playing.get(callId);
    if (callId == null || call == null) {
      latest.mayBeOver = true;
      return;
    }
    CallInput input = log.input(record).orElse(null);
    if (input == null) {
      call.refused("offset " + record.offset() + " is not a valid record");
      return;
    }
    if (input.getModelStall() != null) {
      return; // It says that a model hung then; the replay's own model is asked afresh.
    }
    latest.mayBeOver |=
        input.getEnd() != null || (input.getStall() != null && input.getStall().getConfirmed());
    overrides.applyTo(input);
    call.add(record.offset(), input);
    trip.write(callId, input);
  }

  private void handOver(Map<String, List<SpecificRecord>> ended, Consumer<CallResult> results) {
    ended.forEach(
        (callId, outputs) -> {
          CallResult result = Objects.requireNonNull(playing.remove(callId)).result(outputs, log);
          watcher.finished(result);
          results.accept(result);
        });
  }

  private static String again(String key, int number) {
    String suffix = "~" + number;
    return key.substring(0, Math.min(key.length(), Limits.CALL_ID_CHARS - suffix.length()))
        + suffix;
  }

  private static @Nullable String callId(byte @Nullable [] key) {
    if (key == null || key.length == 0) {
      return null;
    }
    try {
      String callId = UTF_8.newDecoder().decode(ByteBuffer.wrap(key)).toString();
      InputCheck.checkCallId(callId);
      return callId;
    } catch (CharacterCodingException | Rejection refusedWhenLive) {
      return null;
    }
  }
}
