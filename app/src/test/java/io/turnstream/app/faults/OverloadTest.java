package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.faults.PlayedCall.Manner;
import io.turnstream.schemas.Outcome;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Senders that ask too much of one instance with a small heap. */
@Tag("faults")
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class OverloadTest {
  private static final int FLOOD_SECONDS = Integer.getInteger("turnstream.test.flood.seconds", 30);
  private static final int ABANDONED_AT_ONCE = 2_000;
  private static final int ABANDONED_EACH_SECOND = 100;

  /** The rest of the flood is the most that their events may be late. */
  private static final Duration ORDINARY_LENGTH = Duration.ofSeconds(FLOOD_SECONDS / 2);

  @TempDir Path folder;

  @Test
  void oneCallAtAHundredTimesRealTimeStarvesNoOther() throws Exception {
    try (Rig rig = new Rig("fast-call", folder, Map.of())) {
      Instance instance = rig.start(Launch.PLAIN).awaitReady();
      Player flood = rig.player("fast", Map.of(), Map.of());
      PlayedCall fast =
          flood.play(1, Duration.ofSeconds(100L * FLOOD_SECONDS), Manner.atSpeed(100)).get(0);
      List<PlayedCall> ordinary = rig.player("call").play(8, ORDINARY_LENGTH, Manner.ORDINARY);

      instance.awaitThat("ends the ordinary calls", () -> areComplete(rig, ordinary));
      boolean inTime = !fast.isOver();
      printDelay("one call at 100 times real time", rig, ordinary);

      rig.awaitOutputs(flood.awaitSent());
      rig.assertUndisturbedWithoutRepeats(ordinary);
      rig.assertUndisturbedWithoutRepeats(List.of(fast));
      instance.awaitReady();
      assertThat(inTime).as("the ordinary calls were done while the fast one went on").isTrue();
    }
  }

  @Test
  void thousandsOfAbandonedCallsTimeOutAndStarveNoOther() throws Exception {
    try (Rig rig = new Rig("abandoned-calls", folder, Map.of())) {
      Instance instance = rig.start(Launch.PLAIN).awaitReady();
      Player flood = rig.player("abandoned", Map.of(), Map.of());
      List<PlayedCall> ordinary = rig.player("call").play(8, ORDINARY_LENGTH, Manner.ORDINARY);

      boolean inTime = false;
      for (int second = 0; second < FLOOD_SECONDS; second++) {
        inTime = areComplete(rig, ordinary);
        int count = second == 0 ? ABANDONED_AT_ONCE : ABANDONED_EACH_SECOND;
        flood.play(count, Duration.ofMillis(100), Manner.ABANDONED);
        rig.playOn(Duration.ofSeconds(1));
        instance.assertAlive();
      }
      List<PlayedCall> abandoned = flood.awaitSent();
      instance.awaitThat("ends the ordinary calls", () -> areComplete(rig, ordinary));
      printDelay(abandoned.size() + " abandoned calls", rig, ordinary);

      instance.awaitThat("ends the abandoned calls", () -> areComplete(rig, abandoned));
      assertThat(abandoned.stream().map(call -> rig.collector().outcome(call).orElseThrow()))
          .containsOnly(Outcome.TIMED_OUT);
      rig.assertUndisturbedWithoutRepeats(ordinary);
      instance.awaitReady();
      assertThat(inTime).as("the ordinary calls were done while the flood went on").isTrue();
    }
  }

  @Test
  void pastCapacityItLagsSaysSoAndDropsNothing() throws Exception {
    try (Rig rig = new Rig("past-capacity", folder, Map.of())) {
      Instance instance = rig.start(Launch.PLAIN.withUsualLog()).awaitReady();
      Player player = rig.player("call", Map.of("kafka.linger.ms", "20"), Map.of());
      player.play(64, Duration.ofSeconds(2L * FLOOD_SECONDS), Manner.atSpeed(100));

      instance.awaitThat("reports lag", () -> instance.metric("turnstream_lag_seconds") > 1);
      instance.awaitLog("behind");

      List<PlayedCall> calls = player.awaitSent();
      instance.awaitThat("ends the calls", () -> areComplete(rig, calls));
      instance.awaitThat("reports no lag", () -> instance.metric("turnstream_lag_seconds") < 1);
      rig.assertUndisturbedWithoutRepeats(calls);
    }
  }

  private static boolean areComplete(Rig rig, List<PlayedCall> calls) {
    return calls.stream().allMatch(rig.collector()::hasAllOf);
  }

  private static void printDelay(String beside, Rig rig, List<PlayedCall> calls) {
    long[] delaysMs =
        calls.stream()
            .flatMapToLong(
                call ->
                    rig.collector().of(call).stream()
                        .mapToLong(each -> (each.nanos() - call.dueNanos(each.atMs())) / 1_000_000))
            .sorted()
            .toArray();
    System.out.printf(
        "Delay of ordinary calls beside %s: median %d, max %d ms%n",
        beside, delaysMs[delaysMs.length / 2], delaysMs[delaysMs.length - 1]);
  }
}
