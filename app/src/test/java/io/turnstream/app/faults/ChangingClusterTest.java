package io.turnstream.app.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.CliRun;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallStart;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Projection;
import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.stray.CallPlacement;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Stray records, and topics that are deleted, made again or grown under a running deployment. */
@Tag("faults")
class ChangingClusterTest {
  private static final CallInput KEY = CallInputs.keypress("7");
  private static final String END = "\"type\":\"CALL_ENDED\"";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBotsRecordReachesItsCallFromAnyPartitionAndCountsOnceInAReplay(boolean exactlyOnce)
      throws Exception {
    try (Rig rig = new Rig("strays", folder, exactlyOnce)) {
      Instance serve = rig.start(Launch.LIGHT).awaitReady();
      int away = (CallPlacement.home("whole".getBytes(UTF_8), Rig.PARTITIONS) + 1) % Rig.PARTITIONS;
      write(
          rig,
          away,
          "whole",
          CallInputs.start(
              CallStart.newBuilder().setSettings(Map.of("media.timeout.ms", "600000")).build()));
      write(rig, away, "whole", CallInputs.advance(100));
      try (SocketCalls calls = new SocketCalls(serve, "socket-", 1)) {
        calls.awaitProgress(rig.collector());
        for (int partition = 0; partition < Rig.PARTITIONS; partition++) {
          write(rig, partition, "socket-0", KEY);
          write(rig, partition, "whole", KEY);
        }
        AtomicLong clockMs = new AtomicLong(100);
        Patience.until(
            "each key has reached its call",
            () -> {
              write(rig, away, "whole", CallInputs.advance(clockMs.addAndGet(20)));
              return keys(rig, "socket-0") == Rig.PARTITIONS
                  && keys(rig, "whole") == Rig.PARTITIONS;
            });
        // Longer than a second call of the same ID would take to time out.
        rig.playOn(Duration.ofSeconds(8));

        write(rig, away, "whole", CallInputs.end(Outcome.ENDED));
        assertRunToTheirEnds(rig, calls);
      }
      Patience.until("the whole call ends", () -> rig.collector().end("whole").isPresent());
      CliRun replay =
          SecuredBroker.run(
              Map.of(
                  "kafka.bootstrap.servers",
                  rig.deployment().kafka().get(Deployment.BOOTSTRAP_SERVERS)),
              "replay",
              "--from-topic",
              "--since=1h",
              "--set=audio.model=false",
              "--format=jsonl");

      List<String> live =
          Stream.of("socket-0", "whole")
              .flatMap(id -> rig.collector().of(id).stream())
              .map(each -> each.output().record())
              .filter(record -> !(record instanceof Projection))
              .map(EventJson::of)
              .toList();
      assertThat(live).filteredOn(line -> line.contains("\"CALL_STARTED\"")).hasSize(2);
      assertThat(live)
          .filteredOn(line -> line.contains("\"key\":\"7\""))
          .hasSize(2 * Rig.PARTITIONS);
      assertThat(replay.out().lines().filter(line -> line.contains("\"type\":\"CALL_STARTED\"")))
          .as(replay.err())
          .hasSize(2);
      assertThat(replay.out().lines().filter(line -> line.contains("\"key\":\"7\"")))
          .hasSize(2 * Rig.PARTITIONS);
      assertThat(serve.metric("turnstream_stray_records_total")).isGreaterThanOrEqualTo(6);
    }
  }

  @Test
  void theGatewaysCallsGoOnWhileEveryTopicGrows() throws Exception {
    try (Rig rig = new Rig("grown", folder, false)) {
      Instance serve =
          rig.start(Launch.LIGHT.with("kafka.metadata.max.age.ms", 1_000)).awaitReady();
      try (SocketCalls calls = new SocketCalls(serve, "early-", 2)) {
        calls.awaitProgress(rig.collector());
        Map<String, NewPartitions> more = new HashMap<>();
        Stream.of(Topic.values())
            .forEach(topic -> more.put(rig.deployment().topic(topic), NewPartitions.increaseTo(7)));
        rig.admin().createPartitions(more).all().get();
        serve.awaitThat(
            "runs the new partitions",
            () -> serve.metric("turnstream_partitions{role=\"active\"}") == 7);
        serve.awaitReady();
        for (String id : calls.ids()) {
          write(rig, CallPlacement.home(id.getBytes(UTF_8), 7), id, KEY);
          Patience.until(id + " gets the key", () -> calls.received(id).contains("\"key\":\"7\""));
        }
        assertRunToTheirEnds(rig, calls);
        try (SocketCalls later = new SocketCalls(serve, "later-", 3)) {
          later.awaitProgress(rig.collector());
          assertRunToTheirEnds(rig, later);
        }
        assertThat(serve.metric("turnstream_stray_records_total")).isEqualTo(2);
      }
    }
  }

  @Test
  void deletedOutputsAreReportedAndCallsGoOnAsFarAsTheyCan() throws Exception {
    try (Rig rig = new Rig("deleted-outputs", folder, false)) {
      Instance serve = rig.start(Launch.LIGHT).awaitReady();
      try (SocketCalls calls = new SocketCalls(serve, "socket-", 2)) {
        delete(rig, Topic.DEAD_LETTERS);
        rig.write(rig.deployment().topic(Topic.CALL_INPUT), 0, null, null);
        serve.awaitThat(
            "drops the dead letter",
            () -> serve.metric("turnstream_dropped_records_total{topic=\"DEAD_LETTERS\"}") == 1);
        calls.awaitProgress(rig.collector());
        assertThat(serve.isReady()).isTrue();

        delete(rig, Topic.TURN_EVENTS);
        awaitUnready(serve, "turn-events does not exist");

        Topics.createMissing(rig.deployment());
        serve.awaitReady();
        calls.awaitProgress(rig.collector());
        assertRunToTheirEnds(rig, calls);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void callsEndWhenTheInputIsMadeAgainAndNewOnesRun(boolean noticed) throws Exception {
    try (Rig rig = new Rig("remade-" + noticed, folder, false)) {
      Instance serve = rig.start(Launch.LIGHT).awaitReady();
      try (SocketCalls calls = new SocketCalls(serve, "early-", 2)) {
        Patience.until("the calls are under way", () -> calls.playedMs() > 15_000);
        delete(rig, Topic.CALL_INPUT);
        if (noticed) {
          awaitUnready(serve, "call-input does not exist");
        }
        Topics.createMissing(rig.deployment());
        for (String id : calls.ids()) {
          Patience.until(id + " is told of its end", () -> calls.received(id).contains(END));
          assertThat(calls.received(id)).contains("made again");
        }
      }
      serve.awaitReady();
      try (SocketCalls later = new SocketCalls(serve, "later-", 2)) {
        later.awaitProgress(rig.collector());
        assertRunToTheirEnds(rig, later);
      }
    }
  }

  @Test
  void aDeletedChangelogLeavesNoCallOpen() throws Exception {
    try (Rig rig = new Rig("deleted-changelog", folder, false)) {
      Instance serve = rig.start(Launch.LIGHT).awaitReady();
      try (SocketCalls calls = new SocketCalls(serve, "socket-", 2)) {
        calls.awaitProgress(rig.collector());
        rig.admin().deleteTopics(List.of(rig.deployment().changelogTopic())).all().get();
        awaitUnready(serve, "changelog does not exist");
        Topics.createMissing(
            rig.deployment(), List.of(Topics.changelog(rig.deployment(), Rig.PARTITIONS)));
        calls.awaitProgress(rig.collector());
        assertRunToTheirEnds(rig, calls);
      }
    }
  }

  @Test
  void inputThatExpiredUnreadIsReported() throws Exception {
    try (Rig rig = new Rig("expired", folder, false)) {
      TopicPartition partition = new TopicPartition(rig.deployment().topic(Topic.CALL_INPUT), 0);
      for (int i = 0; i < 5; i++) {
        write(rig, 0, "a", CallInputs.advance(i));
      }
      rig.admin()
          .alterConsumerGroupOffsets(
              rig.deployment().applicationId(), Map.of(partition, new OffsetAndMetadata(2)))
          .all()
          .get();
      rig.admin().deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(5))).all().get();
      Instance serve = rig.start(Launch.LIGHT).awaitReady();

      assertThat(serve.log()).containsOnlyOnce("deleted 3 records of " + partition);
      assertThat(serve.metric("turnstream_input_expired_records_total")).isEqualTo(3);
    }
  }

  private static void write(Rig rig, int partition, String callId, CallInput input)
      throws Exception {
    rig.write(
        rig.deployment().topic(Topic.CALL_INPUT),
        partition,
        callId.getBytes(UTF_8),
        SingleObject.encode(input));
  }

  private static long keys(Rig rig, String callId) {
    return rig.collector().of(callId).stream()
        .filter(each -> each.eventId().contains(":DTMF:"))
        .count();
  }

  private static void delete(Rig rig, Topic topic) throws Exception {
    String name = rig.deployment().topic(topic);
    rig.admin().deleteTopics(List.of(name)).all().get();
    Patience.until(name + " is gone", () -> !rig.admin().listTopics().names().get().contains(name));
  }

  private static void awaitUnready(Instance instance, String reason) throws Exception {
    instance.awaitThat(
        "says " + reason, () -> instance.get("/health/ready").body().contains(reason));
    assertThat(instance.isReady()).isFalse();
    assertThat(instance.get("/health/live").statusCode()).isEqualTo(200);
    assertThat(instance.log()).contains("kafka-topics.sh --create");
  }

  private static void assertRunToTheirEnds(Rig rig, SocketCalls calls) throws Exception {
    calls.hangUp();
    for (String id : calls.ids()) {
      Patience.until(
          id + " is told of its end",
          () -> calls.received(id).contains(END) && rig.collector().end(id).isPresent());
      assertThat(calls.received(id)).contains("\"outcome\":\"ENDED\"");
    }
  }
}
