package io.turnstream.app.live.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class PipelineHealthTest {
  private Optional<String> cluster = Optional.empty();
  private Optional<String> pipeline = Optional.of("a stream thread has failed");
  private long nanos;
  private final PipelineHealth health =
      new PipelineHealth(() -> cluster, () -> pipeline, () -> nanos);

  @Test
  void aPipelineThatStaysSickOnASoundClusterIsGivenUpThoughItSeemsWellForMoments() {
    assertThat(livesThrough(PipelineHealth.PATIENCE.minusSeconds(20))).isTrue();
    assertThat(livesThroughWell(Duration.ofSeconds(10))).isTrue();
    assertThat(livesThrough(Duration.ofSeconds(20))).isFalse();
  }

  @Test
  void oneThatRecoversBeginsAfresh() {
    assertThat(livesThrough(PipelineHealth.PATIENCE.minusSeconds(20))).isTrue();
    assertThat(livesThroughWell(PipelineHealth.RECOVERED_AFTER)).isTrue();
    assertThat(livesThrough(PipelineHealth.PATIENCE.minusSeconds(20))).isTrue();
  }

  @Test
  void theClustersTroubleIsTheReasonAndNoCauseForARestart() {
    cluster = Optional.of("a topic does not exist");
    assertThat(livesThrough(Duration.ofHours(1))).isTrue();
    assertThat(health.trouble()).isEqualTo(cluster);
    cluster = Optional.empty();
    assertThat(livesThrough(Duration.ofMinutes(1))).isTrue();
  }

  private boolean livesThroughWell(Duration time) {
    Optional<String> before = pipeline;
    pipeline = Optional.empty();
    boolean lived = livesThrough(time);
    pipeline = before;
    return lived;
  }

  private boolean livesThrough(Duration time) {
    boolean lived = true;
    for (long second = 0; second < time.toSeconds(); second++) {
      nanos += TimeUnit.SECONDS.toNanos(1);
      lived &= health.mayRecover();
    }
    return lived;
  }
}
