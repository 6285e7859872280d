package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.faults.PlayedCall.Manner;
import io.turnstream.schemas.TestRegistry;
import io.turnstream.schemas.Topic;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The instances' schema registry fails. The test's own clients use a copy that never does. */
class RegistryTest {
  private static final String URL = "schema.registry.url";

  @TempDir Path folder;
  @AutoClose private final TestRegistry registry = withOurSchemas();
  @AutoClose private final TestRegistry copy = withOurSchemas();
  private final Launch launch = Launch.PATIENT.with(URL, registry.url()).withUsualLog();

  RegistryTest() throws IOException {}

  @Test
  void aRegistryThatIsDownOrRefusesStopsTheStartAndLosesNothing() throws Exception {
    try (Rig rig = rig("registry-at-start");
        Socket notListening = new Socket()) {
      Player player = rig.player("call");
      player.play(2, Duration.ofSeconds(10), Manner.atSpeed(100));
      List<PlayedCall> waiting = player.awaitSent();

      notListening.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      String down = "http://127.0.0.1:" + notListening.getLocalPort();
      registry.failNext(Integer.MAX_VALUE, 409);
      Instance unanswered = rig.start(launch.with(URL, down));
      Instance refused = rig.start(launch);
      assertFailsSaying(unanswered, "schema registry", down);
      assertFailsSaying(refused, "schema registry", "409", "turnstream.", "-value");

      registry.failNext(0, 0);
      rig.start(launch).awaitReady();
      rig.assertUndisturbedWithoutRepeats(waiting);
    }
  }

  @Test
  void aShortOutageInMidCallIsWaitedOut() throws Exception {
    try (Rig rig = rig("registry-short-outage")) {
      rig.assertUndisturbedWithoutRepeats(playThroughOutage(rig, "trying again"));
    }
  }

  @Tag("faults")
  @Test
  void anOutageThatOutlastsTheRetriesLosesNothing() throws Exception {
    try (Rig rig = rig("registry-long-outage")) {
      rig.assertUndisturbed(playThroughOutage(rig, "A stream thread failed"));
    }
  }

  /** An instance asks the registry about a schema once, so only a new sender meets the outage. */
  private List<PlayedCall> playThroughOutage(Rig rig, String logThatEndsIt) throws IOException {
    Instance instance = rig.start(launch).awaitReady();
    Player known = rig.player("known", Map.of(URL, ""), Map.of("projections", "true"));
    known.keepUp(Rig.PARTITIONS, Rig.SEED);
    rig.awaitProgress(known);

    registry.failNext(Integer.MAX_VALUE, 503);
    rig.awaitProgress(known);
    Player newcomer = rig.player("newcomer");
    newcomer.keepUp(2, Rig.SEED);
    instance.awaitLog(logThatEndsIt);
    assertThat(instance.log()).contains("schema registry", "503");

    registry.failNext(0, 0);
    rig.awaitProgress(known);
    rig.awaitProgress(newcomer);
    return Stream.concat(known.hangUp().stream(), newcomer.hangUp().stream()).toList();
  }

  private static void assertFailsSaying(Instance instance, String... words) {
    assertThat(instance.awaitExit(Patience.USUAL)).as("the status of %s", instance).isEqualTo(1);
    assertThat(instance.log()).contains(words).doesNotContain("\tat ", "Ready.");
  }

  private Rig rig(String name) throws IOException {
    return new Rig(name, folder, Map.of(URL, copy.url()));
  }

  /** Registers in a fixed order, so that two registries give the same IDs. */
  private static TestRegistry withOurSchemas() throws IOException {
    TestRegistry filled = new TestRegistry();
    for (Topic topic : Topic.values()) {
      filled.register(topic.under(Topic.DEFAULT_PREFIX) + "-value", topic.schema());
    }
    return filled;
  }
}
