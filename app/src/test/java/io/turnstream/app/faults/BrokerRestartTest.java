package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.schemas.Outcome;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The only broker goes away under live calls, whose sender holds their audio meanwhile. */
@Tag("faults")
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class BrokerRestartTest {
  /** Longer than the media, session and transaction time-outs. */
  private static final Duration OUTAGE = Duration.ofSeconds(12);

  @TempDir Path folder;

  @ParameterizedTest(name = "exactly once: {0}")
  @ValueSource(booleans = {false, true})
  void noCallTimesOutAndNothingIsLost(boolean exactlyOnce) throws Exception {
    try (Rig rig = new Rig("broker-restart", folder, exactlyOnce)) {
      Instance instance = rig.start(Launch.PLAIN).awaitReady();
      Player player = rig.player("call");
      player.keepUp(8, Rig.SEED);
      rig.playOn(Duration.ofSeconds(5));
      rig.awaitProgress(player);

      rig.stopBroker();
      rig.playOn(OUTAGE);
      rig.startBroker();

      rig.awaitProgress(player);
      instance.awaitReady();
      List<PlayedCall> calls = player.hangUp();
      rig.awaitOutputs(calls);
      assertThat(calls)
          .allSatisfy(call -> assertThat(rig.collector().outcome(call)).contains(Outcome.ENDED));
      if (exactlyOnce) {
        rig.assertUndisturbedWithoutRepeats(calls);
      } else {
        rig.assertUndisturbed(calls);
      }
    }
  }
}
