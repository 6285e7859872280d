package io.turnstream.app.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.faults.PlayedCall.Manner;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.TestRegistry;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.TopicReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.junit.jupiter.api.AutoClose;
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
      Instance unanswered = rig.start(launch.with(URL, down).with("kafka.retries.wait.ms", 1));
      Instance refused = rig.start(launch);
      assertFailsSaying(unanswered, "schema registry", down);
      assertFailsSaying(refused, "schema registry", "409", "turnstream.", "-value");

      registry.failNext(0, 0);
      rig.start(launch).awaitReady();
      rig.assertUndisturbedWithoutRepeats(waiting);
    }
  }

  @Test
  void aSchemaThatIsForbiddenOrAwayHoldsUpOnlyItsOwnCalls() throws Exception {
    try (Rig rig = rig("registry-in-mid-call")) {
      Instance instance = rig.start(launch).awaitReady();
      Player known = rig.player("known", Map.of(URL, ""), Map.of("projections", "true"));
      known.keepUp(Rig.PARTITIONS, Rig.SEED);
      rig.awaitProgress(known);

      registry.failNext(Integer.MAX_VALUE, 403);
      String input = rig.deployment().topic(Topic.CALL_INPUT);
      rig.write(input, 0, "forbidden".getBytes(UTF_8), new byte[] {0, 0, 0, 0, 99, 1});
      instance.awaitThat("ends the call", () -> rig.collector().end("forbidden").isPresent());
      assertThat(rig.collector().end("forbidden").orElseThrow())
          .returns(Outcome.FAILED, CallSignal::getOutcome)
          .extracting(CallSignal::getMessage)
          .asString()
          .contains("HTTP 403");

      // A sender with a registry of its own gets an ID that the instance has never asked about.
      registry.failNext(Integer.MAX_VALUE, 503);
      registry.register("another", Schema.create(Schema.Type.NULL));
      registry.register("another", withNote(Topic.CALL_INPUT.schema()));
      try (TestRegistry senders = new TestRegistry()) {
        for (int i = 0; i <= Topic.values().length; i++) {
          senders.register("filler", Schema.createFixed("filler" + i, null, null, 1));
        }
        Player newcomer = rig.player("newcomer", Map.of(URL, senders.url()), Map.of());
        newcomer.keepUp(2, Rig.SEED);
        instance.awaitLog("HTTP 503");
        rig.awaitProgress(known);
        assertThat(newcomer.calls()).allMatch(call -> rig.collector().of(call).isEmpty());

        registry.failNext(0, 0);
        List<PlayedCall> calls =
            Stream.concat(known.hangUp().stream(), newcomer.hangUp().stream()).toList();
        rig.awaitOutputs(calls);
        assertThat(rig.oracle().check(calls, rig.collector())).as("repeats").isEmpty();
      }
      assertThat(rig.collector().deadLetters())
          .extracting(DeadLetter::getCallId)
          .containsExactly("forbidden");
      assertThat(instance.log()).doesNotContain("A stream thread failed");
    }
  }

  @Test
  void aReaderOfEventsLosesNothingWhileTheRegistryIsAway() throws Exception {
    try (Rig rig = rig("registry-reader")) {
      Deployment reading =
          new Deployment(
              rig.deployment().settings().with(Map.of(URL, registry.url())),
              rig.deployment().kafka());
      Player player = rig.player("call");
      PlayedCall call = player.play(1, Duration.ofSeconds(2), Manner.atSpeed(100)).get(0);
      player.awaitSent();
      int records = IntStream.range(0, call.ticks()).map(tick -> call.recordsAt(tick).size()).sum();
      registry.failNext(3, 503);

      List<TopicReader.Read> reads = new ArrayList<>();
      try (TopicReader reader =
          new TopicReader(reading, List.of(Topic.CALL_INPUT), TopicReader.From.BEGINNING)) {
        Patience.until(
            "every record has been read",
            () -> {
              reads.addAll(reader.poll(Duration.ofMillis(100)));
              return reads.size() >= records;
            });
      }
      assertThat(reads)
          .extracting(TopicReader.Read::record)
          .isEqualTo(
              IntStream.range(0, call.ticks())
                  .boxed()
                  .flatMap(tick -> call.recordsAt(tick).stream())
                  .toList());
    }
  }

  private static Schema withNote(Schema schema) {
    Schema noted = new Schema.Parser().parse(schema.toString());
    noted.addProp("note", "a sender's own copy");
    return noted;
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
