package io.turnstream.schemas.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Topic;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificDatumWriter;
import org.junit.jupiter.api.Test;

class AudioBinaryTest {
  private static final CallInput CHUNK =
      CallInputs.audio(
          Party.AGENT,
          Encoding.PCM16,
          48_000,
          1L << 35,
          "samples!".getBytes(StandardCharsets.UTF_8));

  @Test
  void everyVersionWritesAvrosOwnBytesAndReadsThemBack() throws IOException {
    CallInput empty = CallInputs.audio(Party.CALLER, Encoding.MULAW, 8_000, 0, new byte[0]);
    for (SchemaVersion version : KnownSchemas.versions(Topic.CALL_INPUT)) {
      for (CallInput record :
          List.of(CHUNK, empty, CallInputs.at(7, CHUNK), CallInputs.advance(7))) {
        byte[] avros = avros(version.schema(), record);

        assertThat(version.write(new byte[0], record)).isEqualTo(avros);
        assertThat(version.reader().read(avros, 0)).isEqualTo(record);
      }
      assertThat(AudioBinary.of(version.schema()).read(avros(version.schema(), CHUNK), 0))
          .isEqualTo(CHUNK);
    }
  }

  @Test
  void whateverItReadsOfDamagedBytesAvroReadsToo() throws IOException {
    Schema schema = CallInput.getClassSchema();
    byte[] whole = avros(schema, CHUNK);
    int read = 0;
    for (int place = 0; place < whole.length; place++) {
      for (int value = 0; value < 256; value++) {
        byte[] damaged = whole.clone();
        damaged[place] = (byte) value;
        CallInput ours;
        try {
          ours = AudioBinary.of(schema).read(damaged, 0);
        } catch (IOException cutShort) {
          continue;
        }
        if (ours != null) {
          read++;
          assertThat(ours)
              .isEqualTo(
                  new SpecificDatumReader<CallInput>(schema)
                      .read(null, DecoderFactory.get().binaryDecoder(damaged, null)));
        }
      }
    }
    assertThat(read).isGreaterThan(whole.length);
  }

  @Test
  void aSchemaThatOrdersItsSymbolsAnotherWayIsLeftToAvro() {
    String ours = CallInput.getClassSchema().toString();
    Schema other =
        new Schema.Parser().parse(ours.replace("\"MULAW\",\"ALAW\"", "\"ALAW\",\"MULAW\""));

    assertThat(AudioBinary.of(other)).isNull();
  }

  private static byte[] avros(Schema schema, CallInput record) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new SpecificDatumWriter<CallInput>(schema)
        .write(record, EncoderFactory.get().directBinaryEncoder(bytes, null));
    return bytes.toByteArray();
  }
}
