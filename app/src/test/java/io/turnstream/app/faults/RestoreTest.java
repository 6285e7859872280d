package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.faults.PlayedCall.Manner;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** An instance with no standby takes its calls back from the changelog alone. */
@Tag("faults")
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class RestoreTest {
  @TempDir Path folder;

  @Test
  void aWipedStateFolderLosesNothing() throws Exception {
    // Streams writes nothing here while every store is in memory; this holds if that changes.
    Path state = Files.createDirectory(folder.resolve("state"));
    Launch launch = Launch.PLAIN.with("kafka.state.dir", state);
    try (Rig rig = new Rig("wiped-state", folder, false)) {
      Player player = rig.player("call");
      crashInMidCall(rig, player, launch);
      Utils.delete(state.toFile());
      rig.start(launch).awaitReady();
      rig.awaitProgress(player);
      rig.assertUndisturbed(player.hangUp());
    }
  }

  @Test
  void anInstanceIsLiveButNotReadyWhileItRestores() throws Exception {
    // Each fetch of the changelog waits its full time, and brings one batch.
    Launch slowToRestore =
        Launch.PLAIN
            .with("kafka.restore.consumer.max.partition.fetch.bytes", 1)
            .with("kafka.restore.consumer.fetch.min.bytes", 10_000_000)
            .with("kafka.restore.consumer.fetch.max.wait.ms", 100);
    try (Rig rig = new Rig("readiness", folder, false)) {
      Player player = rig.player("call");
      crashInMidCall(rig, player, Launch.PLAIN);
      Instance restoring = rig.start(slowToRestore.onPort(freePort()));
      restoring.awaitThat("begins to restore", () -> hasMoreToRestore(restoring));
      AtomicInteger refusals = new AtomicInteger();
      restoring.awaitThat(
          "has restored",
          () -> {
            // Asked first: if there is more to restore afterwards, there was at the time.
            boolean ready = restoring.isReady();
            if (hasMoreToRestore(restoring)) {
              assertThat(ready).as("ready with state still to restore").isFalse();
              assertThat(restoring.get("/health/live").statusCode()).isEqualTo(200);
              refusals.incrementAndGet();
            }
            return ready;
          });
      assertThat(refusals).as("probes answered during the restore").hasPositiveValue();
      rig.awaitProgress(player);
      rig.assertUndisturbed(player.hangUp());
    }
  }

  private static void crashInMidCall(Rig rig, Player player, Launch launch) throws Exception {
    Instance first = rig.start(launch).awaitReady();
    player.play(Rig.PARTITIONS, Duration.ofMinutes(10), Manner.ORDINARY);
    rig.playOn(Duration.ofSeconds(13));
    rig.awaitProgress(player);
    first.kill();
  }

  private static boolean hasMoreToRestore(Instance instance) throws IOException {
    return instance.restoreLags().stream().anyMatch(lag -> lag > 0);
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
