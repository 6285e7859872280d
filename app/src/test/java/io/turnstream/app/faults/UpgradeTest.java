package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Projection;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** Calls that a released distribution began, behind its gateway, go on under this build. */
@Tag("faults")
@Timeout(value = 15, unit = TimeUnit.MINUTES)
@EnabledIfEnvironmentVariable(named = UpgradeTest.RELEASED, matches = ".+")
class UpgradeTest {
  /** The folder of an unpacked 0.1.0. */
  static final String RELEASED = "TURNSTREAM_RELEASED";

  /** Longer than the audio that a call keeps, so that its stored state has been trimmed. */
  private static final Duration A_WHILE = Duration.ofSeconds(14);

  @TempDir Path folder;

  @Test
  void aRollingUpgradeLosesNothing() throws Exception {
    Launch released = Launch.PATIENT.from(Path.of(System.getenv(RELEASED)));
    try (Rig rig = new Rig("upgrade", folder, false)) {
      Instance gateway = rig.start(released.asGateway());
      List<Instance> old = List.of(rig.start(released), rig.start(released));
      rig.awaitStandbys(old.get(0), old.get(1));
      try (SocketCalls calls = new SocketCalls(gateway.awaitReady(), Rig.CALLS)) {
        rig.playOn(A_WHILE);
        for (Instance leaving : old) {
          stop(rig, calls, leaving);
          Instance upgraded = rig.start(Launch.PATIENT).awaitReady();
          upgraded.awaitThat("has partitions", () -> !rig.partitionsOf(upgraded).isEmpty());
          calls.awaitProgress(rig.collector());
        }
        assertRunToTheirEnds(rig, calls);
        for (String id : calls.ids()) {
          assertThat(rig.collector().of(id))
              .filteredOn(arrival -> arrival.output().record() instanceof Projection)
              .extracting(Collector.Arrival::atMs)
              .as("a projection for every 80 ms of %s", id)
              .containsAll(
                  LongStream.range(1, calls.playedMs() / 80 - 2).map(n -> n * 80).boxed().toList());
        }
      }
      ConfigResource changelog =
          new ConfigResource(ConfigResource.Type.TOPIC, rig.deployment().changelogTopic());
      assertThat(
              rig.admin()
                  .describeConfigs(List.of(changelog))
                  .all()
                  .get()
                  .get(changelog)
                  .get("cleanup.policy")
                  .value())
          .contains("delete");
    }
  }

  @Test
  void callsThatMoveBackToTheReleaseGoOnAndComeForwardAgain() throws Exception {
    Launch released = Launch.PATIENT.from(Path.of(System.getenv(RELEASED)));
    try (Rig rig = new Rig("upgrade-and-back", folder, false)) {
      Instance gateway = rig.start(released.asGateway());
      Instance upgraded = rig.start(Launch.PATIENT).awaitReady();
      try (SocketCalls calls = new SocketCalls(gateway.awaitReady(), Rig.CALLS)) {
        calls.awaitProgress(rig.collector());
        Instance old = rig.start(released).awaitReady();
        stop(rig, calls, upgraded);
        rig.start(Launch.PATIENT).awaitReady();
        stop(rig, calls, old);
        assertRunToTheirEnds(rig, calls);
      }
    }
  }

  private static void stop(Rig rig, SocketCalls calls, Instance instance) {
    instance.assertAlive();
    instance.terminate();
    instance.awaitExit(Patience.USUAL);
    assertThat(instance.log())
        .as("the log of %s", instance)
        .doesNotContain("A stream thread failed");
    calls.awaitProgress(rig.collector());
  }

  private static void assertRunToTheirEnds(Rig rig, SocketCalls calls) throws Exception {
    calls.hangUp();
    for (String id : calls.ids()) {
      Patience.until(
          id + " ends",
          () -> calls.received(id).contains("CALL_ENDED") && rig.collector().end(id).isPresent());
      CallSignal end = rig.collector().end(id).orElseThrow();
      assertThat(end.getOutcome()).as("the outcome of %s", id).isEqualTo(Outcome.ENDED);
      assertThat(end.getAtMs()).isGreaterThan(calls.playedMs() - 100);
      assertThat(calls.received(id))
          .containsOnlyOnce("\"CALL_STARTED\"")
          .contains("TURN_ENDED")
          .doesNotContain("\"ERROR\"");
    }
    assertThat(rig.collector().deadLetters()).isEmpty();
    System.out.printf(
        "%d calls of %d ms ran to their ends%n", calls.ids().size(), calls.playedMs());
  }
}
