package io.turnstream.topology.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.Engine;
import io.turnstream.engine.FakeModels;
import io.turnstream.engine.Script;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.InputRecord;
import io.turnstream.topology.client.PartitionReader;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.TopologySettings;
import io.turnstream.topology.cluster.TopicState;
import io.turnstream.topology.scheduling.Workload;
import io.turnstream.topology.store.CallStore;
import io.turnstream.topology.store.CommitCounter;
import io.turnstream.topology.store.EndedCalls;
import io.turnstream.topology.stray.Hop;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.internals.InMemoryKeyValueStore;

/**
 * One task with its input partition, changelog and output topics, and the ways Kafka may lose them:
 * under at-least-once any prefix of the uncommitted changelog survives a crash, and quite apart
 * from it any prefix of the uncommitted output. An owner that froze may write the rest, and more,
 * at any later time, though it can no longer commit. {@code StreamsContractTest} checks these
 * assumptions.
 */
final class SimulatedTask {
  record Sent(
      String callId, long sequence, SpecificRecord record, int partition, Headers headers) {}

  final List<Sent> delivered = new ArrayList<>();
  final Map<Bytes, byte[]> changelog = new HashMap<>();
  final List<Topic> dropped = new ArrayList<>();
  long changelogBytes;
  long inputBytes;
  boolean modelsHang;
  int inputAgeMs;
  int rereads;

  long firstRetained;
  Models models = FakeModels.touchy();
  int partitions = 1;
  final Set<Topic> unwritable = new HashSet<>();

  private final TopicState topics =
      new TopicState() {
        @Override
        public int inputPartitions() {
          return partitions;
        }

        @Override
        public boolean isWritable(Topic topic) {
          return !unwritable.contains(topic);
        }
      };
  private final boolean exactlyOnce;
  private final InputSource source;
  private final Deployment deployment;
  private final List<Record<byte[], byte[]>> input = new ArrayList<>();
  private final List<Owner> frozen = new ArrayList<>();
  private final RecordCodec reader;
  private Owner owner;
  private int committedPosition;
  private long wallMs;

  SimulatedTask(boolean exactlyOnce) {
    this(exactlyOnce, Map.of());
  }

  SimulatedTask(boolean exactlyOnce, Map<String, String> changes) {
    this(exactlyOnce, changes, InputSource.LIVE);
  }

  SimulatedTask(boolean exactlyOnce, Map<String, String> changes, InputSource source) {
    this.exactlyOnce = exactlyOnce;
    this.source = source;
    Settings settings =
        Settings.defaults(TopologySettings.ALL)
            .with(Map.of("batch.interval.ms", "1"))
            .with(changes);
    deployment = new Deployment(settings.with(Map.of("exactly.once", "" + exactlyOnce)), Map.of());
    reader = new RecordCodec(deployment);
    owner = new Owner();
  }

  /** Has the test's own reader learn the output schemas, before the registry is made to fail. */
  void learnSchemas() {
    write("first".getBytes(UTF_8), null);
    new Script(3_000).sounds(Party.CALLER, 320, 960).log().forEach(input -> write("first", input));
    runFor(1_000);
    pass(EndedCalls.LIFETIME_MS);
    commit();
    delivered.clear();
  }

  void write(String callId, CallInput record) {
    write(callId.getBytes(UTF_8), SingleObject.encode(record));
  }

  void write(byte[] key, byte[] value) {
    input.add(new Record<>(key, value, 0));
    inputBytes += (key == null ? 0 : key.length) + (value == null ? 0 : value.length);
  }

  void write(String callId, CallInput record, Headers headers) {
    write(callId, record);
    input.set(input.size() - 1, input.get(input.size() - 1).withHeaders(headers));
  }

  /** Deletes the input topic with its committed offset, and makes it again. */
  void remakeInput() {
    input.clear();
    committedPosition = 0;
    owner.position = 0;
    owner.seen = -1;
  }

  boolean hasInput() {
    return owner.position < input.size();
  }

  void processOne() {
    owner.processOne();
  }

  /** Lets wall time pass, and then runs the punctuators. */
  void pass(int ms) {
    wallMs += ms;
    owner.punctuate();
  }

  void finishSlowWork() {
    owner.finishSlowWork();
  }

  /** Runs undisturbed for a while. */
  void runFor(int ms) {
    for (int left = ms; left > 0; left -= 100) {
      while (hasInput()) {
        processOne();
      }
      finishSlowWork();
      pass(100);
      commit();
    }
  }

  void commit() {
    owner.persist(owner.rows.size(), owner.uncommitted.size());
    committedPosition = owner.position;
    if (!exactlyOnce) {
      owner.commits.commit(Map.of());
    }
  }

  /** Takes the input so far for processed, as by an earlier release. */
  void commitUnread() {
    committedPosition = input.size();
  }

  long storedBytes() {
    return changelog.values().stream().mapToLong(value -> value.length).sum();
  }

  Workload workload() {
    return owner.instance.workload;
  }

  /** As when the row that tells how far calls have been forwarded never reached the changelog. */
  void crashAndRepeat() {
    changelog.keySet().removeIf(key -> key.get()[0] == 'F');
    crash(new Random(0));
  }

  void crash(Random random) {
    if (!exactlyOnce) {
      owner.persist(
          random.nextInt(owner.rows.size() + 1), random.nextInt(owner.uncommitted.size() + 1));
    }
    owner = new Owner();
  }

  /** Gives the task to a new owner, while the old one knows nothing of it. */
  void freeze(Random random) {
    frozen.add(owner);
    crash(random);
  }

  /** Has a frozen owner go on with the input that it had in hand, until it fails to commit. */
  void wake(Random random) {
    if (frozen.isEmpty()) {
      return;
    }
    Owner stale = frozen.remove(random.nextInt(frozen.size()));
    for (int left = random.nextInt(300); left > 0 && stale.position < input.size(); left--) {
      stale.processOne();
      stale.finishSlowWork();
      stale.punctuate();
    }
    if (!exactlyOnce) {
      stale.persist(stale.rows.size(), stale.uncommitted.size());
    }
  }

  /** Returns the kind of each row that belongs to a call. */
  List<Character> callRows() {
    return changelog.keySet().stream()
        .filter(key -> key.get().length > 9)
        .map(key -> (char) key.get()[0])
        .toList();
  }

  List<SpecificRecord> deliveredFor(String callId) {
    return delivered.stream()
        .filter(sent -> callId.equals(sent.callId()))
        .map(Sent::record)
        .filter(record -> !(record instanceof CallInput))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  <T> List<T> delivered(Class<T> type) {
    return delivered.stream().map(Sent::record).filter(type::isInstance).map(type::cast).toList();
  }

  private InputRecord reread(long offset) throws PartitionReader.ExpiredException {
    if (offset < firstRetained) {
      throw new PartitionReader.ExpiredException(firstRetained);
    }
    // A real consumer often has nothing in hand.
    if (++rereads % 2_000 == 0) {
      return null;
    }
    Record<byte[], byte[]> record = input.get((int) offset);
    return new InputRecord(offset, record.key(), record.value(), record.headers(), -1);
  }

  /** An instance that has restored the changelog as it is now. */
  private final class Owner {
    private final Queue<Runnable> slowWork = new ArrayDeque<>();
    private final List<KeyValue<Bytes, byte[]>> rows = new ArrayList<>();
    private final List<Sent> uncommitted = new ArrayList<>();
    private final MockProcessorContext<byte[], byte[]> context = new MockProcessorContext<>();
    private final CommitCounter commits = new CommitCounter();
    private final PipelineContext instance;
    private final CallProcessor processor;
    private int position = committedPosition;
    private int seen = -1;

    Owner() {
      InMemoryKeyValueStore store =
          new InMemoryKeyValueStore(CallStore.NAME) {
            @Override
            public synchronized void put(Bytes key, byte[] value) {
              super.put(key, value);
              rows.add(KeyValue.pair(key, value));
            }
          };
      changelog.forEach(store::put);
      rows.clear();
      context.setCurrentSystemTimeMs(wallMs);
      context.addStateStore(store);
      context.addStateStore(commits);
      RecordCodec codec = new RecordCodec(deployment);
      codec.checkRegistry();
      instance =
          new PipelineContext(
              deployment,
              new Engine(models, CallSettings.DEFAULTS, slowWork::add),
              source,
              new PipelineWatcher() {
                @Override
                public void dropped(Topic topic) {
                  dropped.add(topic);
                }
              },
              codec,
              topics,
              (partition, callId, notice, headers) ->
                  uncommitted.add(new Sent(callId, -1, notice, partition, headers)),
              letter -> collect(letter.topic(), letter.key(), letter.value(), letter.headers()),
              partition -> SimulatedTask.this::reread);
      processor = new CallProcessor(instance);
      processor.init(context);
    }

    void processOne() {
      context.setRecordMetadata("input", 0, position);
      if (seen < position) {
        instance.scheduler().lookahead.of(0).saw(position, wallMs - inputAgeMs);
      }
      Record<byte[], byte[]> record = input.get(position++);
      if (position < input.size()) {
        seen = position;
        instance.scheduler().lookahead.of(0).saw(position, wallMs - inputAgeMs);
      }
      processor.process(record);
      collect();
    }

    void punctuate() {
      context.setCurrentSystemTimeMs(wallMs);
      context.scheduledPunctuators().forEach(timer -> timer.getPunctuator().punctuate(wallMs));
      collect();
    }

    void finishSlowWork() {
      while (!modelsHang && !slowWork.isEmpty()) {
        slowWork.remove().run();
      }
    }

    void persist(int rowCount, int outputCount) {
      for (KeyValue<Bytes, byte[]> row : rows.subList(0, rowCount)) {
        changelog.compute(row.key, (key, before) -> row.value);
        changelogBytes += row.key.get().length + (row.value == null ? 0 : row.value.length);
      }
      for (Sent sent : uncommitted.subList(0, outputCount)) {
        delivered.add(sent);
        if (sent.record() instanceof CallInput notice && sent.partition() == 0) {
          write(sent.callId(), notice, sent.headers());
        }
      }
      rows.subList(0, rowCount).clear();
      uncommitted.subList(0, outputCount).clear();
    }

    private void collect() {
      for (var forwarded : context.forwarded()) {
        var record = forwarded.record();
        collect(
            deployment.topic(Topic.valueOf(forwarded.childName().orElseThrow())),
            record.key(),
            record.value(),
            record.headers());
      }
      context.resetForwards();
    }

    private void collect(String topic, byte[] key, byte[] value, Headers headers) {
      Header sequence = headers.lastHeader(Topic.SEQUENCE_HEADER);
      Hop hop = Hop.last(headers);
      uncommitted.add(
          new Sent(
              key == null ? null : new String(key, UTF_8),
              sequence == null ? -1 : Long.parseLong(new String(sequence.value(), UTF_8)),
              reader.read(topic, headers, value),
              hop == null ? 0 : hop.toPartition(),
              headers));
    }
  }
}
