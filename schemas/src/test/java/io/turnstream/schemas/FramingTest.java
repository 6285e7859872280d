package io.turnstream.schemas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.turnstream.schemas.serde.RegistryUnavailableException;
import io.turnstream.schemas.serde.TurnstreamDeserializer;
import io.turnstream.schemas.serde.TurnstreamSerializer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class FramingTest {
  private static final String EVENTS = "turnstream.turn-events";
  private static final String INPUT = "turnstream.call-input";
  private static final TurnEvent EVENT =
      TurnEvent.newBuilder()
          .setCallId("c-17")
          .setEventId("c-17:18240:TURN_ENDED:CALLER:0")
          .setType(TurnEventType.TURN_ENDED)
          .setParty(Party.CALLER)
          .setAtMs(18240)
          .setTurn(3)
          .setReason(Reason.MODEL)
          .setProbability(0.94f)
          .setScores(new Scores(0.91f, null, null))
          .setText("say \"hi\"\n")
          .build();

  @AutoClose private final TestRegistry registry = new TestRegistry();
  private final Map<String, String> withRegistry =
      Map.of("schema.registry.url", registry.url(), "max.retries", "0");

  FramingTest() throws IOException {}

  @Test
  void withoutARegistryTheBytesAreAvrosOwnSingleObjectEncoding() throws IOException {
    byte[] bytes = writer(Map.of()).serialize(EVENTS, EVENT);
    assertThat(ByteBuffer.wrap(bytes)).isEqualTo(EVENT.toByteBuffer());
    assertThat(reader(Map.of()).deserialize(EVENTS, bytes)).isEqualTo(EVENT);
  }

  @Test
  void withARegistryTheBytesAreZeroThenTheIdThenTheRecord() {
    byte[] bytes = writer(withRegistry).serialize(EVENTS, EVENT);
    byte[] single = SingleObject.encode(EVENT);
    assertThat(bytes)
        .startsWith(0, 0, 0, 0, 41)
        .endsWith(Arrays.copyOfRange(single, 10, single.length))
        .hasSize(single.length - 5);
    assertThat(registry.subjects()).containsExactly(EVENTS + "-value");
    assertThat(reader(withRegistry).deserialize(EVENTS, bytes)).isEqualTo(EVENT);
    assertThat(reader(withRegistry).deserialize(EVENTS, single)).isEqualTo(EVENT);
    assertThatThrownBy(() -> reader(Map.of()).deserialize(EVENTS, bytes))
        .hasMessageContaining("schema.registry.url is not set");
    assertThatThrownBy(() -> new TurnstreamDeserializer<>().deserialize(EVENTS, bytes))
        .hasMessageContaining("name the class in value.deserializer");
  }

  @Test
  void theSchemaMayBeNamedInAHeader() {
    int id = registry.register("any", Topic.TURN_EVENTS.schema());
    RecordHeaders headers = new RecordHeaders();
    headers.add(
        "__value_schema_id", ByteBuffer.allocate(17).put((byte) 1).putLong(7).putLong(id).array());
    byte[] single = SingleObject.encode(EVENT);
    byte[] bare = Arrays.copyOfRange(single, 10, single.length);
    assertThat(reader(withRegistry).deserialize(EVENTS, headers, bare)).isEqualTo(EVENT);
  }

  @Test
  void aRegistryThatIsAwayIsToldFromOneThatSaysNo() {
    byte[] bytes = writer(withRegistry).serialize(EVENTS, EVENT);
    TurnstreamDeserializer<SpecificRecord> reader = reader(withRegistry);
    registry.failNext(1, 500);
    assertThatThrownBy(() -> reader.deserialize(EVENTS, bytes))
        .isInstanceOf(RegistryUnavailableException.class);
    assertThat(reader.deserialize(EVENTS, bytes)).isEqualTo(EVENT);

    bytes[4] = 99;
    assertThatThrownBy(() -> reader.deserialize(EVENTS, bytes))
        .isExactlyInstanceOf(SerializationException.class)
        .hasMessageContaining("40403");
    registry.failNext(Integer.MAX_VALUE, 409);
    assertThatThrownBy(() -> writer(withRegistry).serialize(EVENTS, EVENT))
        .isExactlyInstanceOf(SerializationException.class);
  }

  @Test
  void credentialsAreSentAndRegisteringCanBeSwitchedOff() {
    registry.require("Basic dTpw");
    Map<String, String> config =
        Map.of(
            "schema.registry.url", registry.url() + "/",
            "basic.auth.user.info", "u:p",
            "auto.register.schemas", "false");
    assertThatThrownBy(() -> writer(config).serialize(EVENTS, EVENT)).hasMessageContaining("40401");
    registry.register(EVENTS + "-value", Topic.TURN_EVENTS.schema());
    assertThat(writer(config).serialize(EVENTS, EVENT)).startsWith(0, 0, 0, 0, 41);
  }

  @Test
  void anEventFromALaterReleaseStillReads() throws IOException {
    String today = Topic.TURN_EVENTS.schema().toString();
    Schema later =
        new Schema.Parser()
            .parse(
                today
                    .replace("\"EXCHANGE_ENDED\"]", "\"EXCHANGE_ENDED\",\"NEW\"]")
                    .replaceFirst("]}$", ",{\"name\":\"extra\",\"type\":\"int\",\"default\":5}]}"));
    GenericRecord event =
        new GenericRecordBuilder(later)
            .set("callId", "c")
            .set("eventId", "e")
            .set("type", new GenericData.EnumSymbol(later.getField("type").schema(), "NEW"))
            .set("party", new GenericData.EnumSymbol(Party.getClassSchema(), "CALLER"))
            .set("atMs", 7L)
            .build();
    byte[] bytes = new BinaryMessageEncoder<>(GenericData.get(), later).encode(event).array();

    TurnEvent read = (TurnEvent) reader(Map.of()).deserialize(EVENTS, bytes);
    assertThat(read.getType()).isEqualTo(TurnEventType.UNKNOWN);
    assertThat(read.getAtMs()).isEqualTo(7);
  }

  @Test
  void aRecordOfAnotherTopicIsRefused() {
    byte[] bytes = SingleObject.encode(EVENT);
    assertThatThrownBy(() -> reader(Map.of()).deserialize("x.call-signals", bytes))
        .hasMessageContaining("is not that of CallSignal");
  }

  @Test
  void lengthsThatTheBytesCannotHoldAllocateNothing() {
    byte[] header = Arrays.copyOf(SingleObject.encode(CallInputs.advance(1)), 10);
    String huge = "feffffff07";
    // A start's tracks, a start's settings, an audio chunk's data, and a transcript's text.
    for (String body : new String[] {"000202", "000200", "0000020202807d00", "0000000202"}) {
      byte[] bytes = HexFormat.of().parseHex(HexFormat.of().formatHex(header) + body + huge);
      assertThatThrownBy(() -> reader(Map.of()).deserialize(INPUT, bytes))
          .isInstanceOf(SerializationException.class);
    }
  }

  @Test
  void aSendersSchemaCannotNestOrRepeatWithoutEnd() {
    String field = "{'type':'record','name':'CallInput','fields':[{'name':'x','type':%s}]}";
    Map.of("'CallInput'", "nested over 64", "{'type':'array','items':'null'}", "cut short")
        .forEach(
            (type, complaint) -> {
              int id = registry.register("any", field.formatted(type).replace('\'', '"'));
              byte[] bytes = HexFormat.of().parseHex("00%08xfeffff7f00".formatted(id));
              assertThatThrownBy(() -> reader(withRegistry).deserialize(INPUT, bytes))
                  .hasMessageContaining(complaint);
            });
  }

  @Test
  void damagedInputIsReadOrRefusedAndNothingElse() {
    Random random = new Random(1);
    byte[] sound = SingleObject.encode(CallInputs.transcript(Party.CALLER, "hello there", 1, 2));
    TurnstreamDeserializer<SpecificRecord> reader = reader(Map.of());
    int refused = 0;
    for (int i = 0; i < 5_000; i++) {
      byte[] bytes = Arrays.copyOf(sound, random.nextInt(sound.length + 8) + 1);
      for (int hits = random.nextInt(6); hits >= 0; hits--) {
        bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      }
      try {
        assertThat(reader.deserialize(INPUT, bytes)).isInstanceOf(CallInput.class);
      } catch (SerializationException expected) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1_000, 4_999);
  }

  @Test
  void jsonIsOneFlatLineWithoutNulls() {
    assertThat(EventJson.of(EVENT))
        .isEqualTo(
            "{\"callId\":\"c-17\",\"eventId\":\"c-17:18240:TURN_ENDED:CALLER:0\","
                + "\"type\":\"TURN_ENDED\",\"party\":\"CALLER\",\"atMs\":18240,\"turn\":3,"
                + "\"reason\":\"MODEL\",\"probability\":0.94,\"scores\":{\"audio\":0.91},"
                + "\"text\":\"say \\\"hi\\\"\\n\"}");
  }

  private static TurnstreamSerializer<SpecificRecord> writer(Map<String, String> config) {
    TurnstreamSerializer<SpecificRecord> serializer = new TurnstreamSerializer<>();
    serializer.configure(config, false);
    return serializer;
  }

  private static TurnstreamDeserializer<SpecificRecord> reader(Map<String, String> config) {
    TurnstreamDeserializer<SpecificRecord> deserializer = new TurnstreamDeserializer<>();
    deserializer.configure(config, false);
    return deserializer;
  }
}
