package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import org.apache.kafka.common.utils.Bytes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Calls come and go for a long time, and leave nothing behind in memory or in the store. */
@Tag("faults")
@Tag("soak")
@EnabledOnOs(value = OS.LINUX, disabledReason = "resident memory is read from /proc")
class SoakTest {
  private static final Duration LENGTH =
      Duration.ofSeconds(Long.getLong("turnstream.test.soak.seconds", 30 * 60));
  private static final Duration MARKER_LIFETIME = Duration.ofMinutes(10);
  private static final int CALLS = 30;
  private static final int SAMPLES = 60;

  /** The first third is warm-up, and the rest is compared by its first and last quarters. */
  private static final int WARM_UP = SAMPLES / 3;

  private static final int QUARTER = (SAMPLES - WARM_UP) / 4;

  /** About 1,000 calls pass between the two, so these would show a leak of 16 and 4 kB a call. */
  private static final double RESIDENT_GROWTH_MB = 16;

  private static final double HEAP_GROWTH_MB = 4;

  /** With all of the heap resident from the start, whatever grows is native. */
  private static final Launch FIXED_HEAP =
      Launch.PLAIN.withJvmOptions("-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch");

  private record Sample(double residentMb, double heapMb) {}

  @TempDir Path folder;
  private int checkedCalls;

  @Test
  @Timeout(value = 1, unit = TimeUnit.DAYS)
  void memoryStaysFlatAndTheStoreEmpties() throws Exception {
    try (Rig rig = new Rig("soak", folder, Map.of())) {
      Instance instance = rig.start(FIXED_HEAP).awaitReady();
      List<Sample> samples = soak(rig, instance);
      double resident = growth("Resident memory", samples, Sample::residentMb);
      double heap = growth("Live heap", samples, Sample::heapMb);
      // Each of these takes long to learn, so one failure must not hide another.
      assertAll(
          () -> assertThat(resident).as("resident growth, MB").isLessThan(RESIDENT_GROWTH_MB),
          () -> assertThat(heap).as("live heap growth, MB").isLessThan(HEAP_GROWTH_MB),
          () -> awaitEmptyStore(rig, instance));
    }
  }

  private List<Sample> soak(Rig rig, Instance instance) throws Exception {
    Player player = rig.player("call");
    player.keepUp(CALLS, Rig.SEED);
    long startNanos = System.nanoTime();
    List<Sample> samples = new ArrayList<>();
    for (int i = 1; i <= SAMPLES; i++) {
      Duration due = LENGTH.multipliedBy(i).dividedBy(SAMPLES);
      rig.playOn(due.minusNanos(System.nanoTime() - startNanos));
      Sample sample = new Sample(instance.residentBytes() / 1e6, instance.liveHeapBytes() / 1e6);
      samples.add(sample);
      checkAndForget(rig, player.takeOver());
      System.out.printf(
          "%5d s: resident %.1f MB, live heap %.1f MB, %d calls checked%n",
          due.toSeconds(), sample.residentMb(), sample.heapMb(), checkedCalls);
    }
    checkAndForget(rig, player.hangUp());
    return samples;
  }

  private void checkAndForget(Rig rig, List<PlayedCall> calls) {
    if (!calls.isEmpty()) {
      rig.assertUndisturbedWithoutRepeats(calls);
      calls.forEach(rig.collector()::forget);
      checkedCalls += calls.size();
    }
  }

  private static void awaitEmptyStore(Rig rig, Instance instance) throws Exception {
    instance.awaitThat(
        "keeps only markers",
        () -> {
          Set<Bytes> keys = Changelog.keys(rig.deployment());
          return !keys.isEmpty() && keys.stream().allMatch(key -> key.get()[0] == 'M');
        });
    double markers = instance.metric("turnstream_store_rows");
    System.out.printf("After the last call the store has %.0f rows%n", markers);
    assertThat(markers).isPositive();

    rig.playOn(MARKER_LIFETIME);
    instance.awaitThat("has no rows", () -> instance.metric("turnstream_store_rows") == 0);
    instance.awaitThat("has an empty changelog", () -> Changelog.keys(rig.deployment()).isEmpty());
    System.out.printf(
        "The store is empty: resident %.1f MB, live heap %.1f MB%n",
        instance.residentBytes() / 1e6, instance.liveHeapBytes() / 1e6);
  }

  private static double growth(String what, List<Sample> samples, ToDoubleFunction<Sample> figure) {
    double early = median(samples.subList(WARM_UP, WARM_UP + QUARTER), figure);
    double late = median(samples.subList(SAMPLES - QUARTER, SAMPLES), figure);
    System.out.printf("%s: %.1f MB after warm-up, %.1f MB at the end%n", what, early, late);
    return late - early;
  }

  private static double median(List<Sample> samples, ToDoubleFunction<Sample> figure) {
    return samples.stream().mapToDouble(figure).sorted().toArray()[samples.size() / 2];
  }
}
