package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.faults.PlayedCall.Manner;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.serde.TurnstreamDeserializer;
import io.turnstream.schemas.serde.TurnstreamSerializer;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real registry, in which only its administrator registers. */
@Tag("faults")
class ApicurioTest {
  @AutoClose private static Apicurio registry;

  @BeforeAll
  static void start() throws Exception {
    registry = new Apicurio();
  }

  @Test
  void callsRunOnceThePublishedFilesAreRegisteredAsTheyAre(@TempDir Path folder) throws Exception {
    Map<String, String> settings =
        Map.of("schema.registry.url", registry.url(), "schema.registry.auto.register", "false");
    Launch launch = Launch.PATIENT.withUsualLog().with("kafka.schema.registry.unheard.of", "1");
    try (Rig rig = new Rig("apicurio", folder, settings)) {
      Instance early = rig.start(launch);
      assertThat(early.awaitExit(Patience.USUAL)).isEqualTo(1);
      assertThat(early.log())
          .contains("turnstream.call-input-value", "call-input.avsc")
          .doesNotContain("\tat ", "Ready.");

      for (Topic topic : Topic.values()) {
        Path file = Path.of("schemas/avsc", topic.under("") + ".avsc");
        registry.register(subject(topic), Files.readString(file));
      }
      Instance instance = rig.start(launch).awaitReady();
      Player player = rig.player("call");
      player.play(2, Duration.ofSeconds(10), Manner.atSpeed(100));
      rig.assertUndisturbedWithoutRepeats(player.awaitSent());
      assertThat(instance.log()).contains("schema.registry.unheard.of");
    }
    for (Topic topic : Topic.values()) {
      assertThat(registry.versionsOf(subject(topic))).isOne();
    }
  }

  @Test
  @SuppressWarnings("deprecation") // Avro has no other way to leave a type out.
  void aSchemaWithAReferenceIsFoundAndRead() throws Exception {
    Schema party = Party.getClassSchema();
    registry.register(party.getFullName(), party.toString());
    String rest = Topic.CALL_INPUT.schema().toString(List.of(party), false);
    int id = registry.register("split.call-input-value", rest, party.getFullName());

    Map<String, String> config =
        Map.of("schema.registry.url", registry.url(), "auto.register.schemas", "false");
    TurnstreamSerializer<CallInput> serializer = new TurnstreamSerializer<>();
    TurnstreamDeserializer<CallInput> deserializer = new TurnstreamDeserializer<>();
    serializer.configure(config, false);
    deserializer.configure(config, false);
    CallInput record = CallInputs.transcript(Party.CALLER, "hello", 1, 2);
    byte[] bytes = serializer.serialize("split.call-input", record);
    assertThat(ByteBuffer.wrap(bytes).getInt(1)).isEqualTo(id);
    assertThat(deserializer.deserialize("split.call-input", bytes)).isEqualTo(record);
  }

  private static String subject(Topic topic) {
    return topic.under(Topic.DEFAULT_PREFIX) + "-value";
  }
}
