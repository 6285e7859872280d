package io.turnstream.schemas;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.schemas.internal.KnownSchemas;
import io.turnstream.schemas.internal.SchemaVersion;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificDatumWriter;
import org.junit.jupiter.api.Test;

class AudioEncodingTest {
  @Test
  void theShortWayToWriteAudioGivesAvrosOwnBytesInEveryVersion() throws IOException {
    CallInput timed =
        CallInputs.at(7, CallInputs.audio(Party.CALLER, Encoding.ALAW, 8_000, 0, new byte[1]));
    List<CallInput> records =
        List.of(
            CallInputs.audio(Party.CALLER, Encoding.MULAW, 8_000, 0, new byte[0]),
            CallInputs.audio(
                Party.AGENT,
                Encoding.PCM16,
                48_000,
                1L << 35,
                "samples!".repeat(999).getBytes(StandardCharsets.UTF_8)),
            timed);
    for (SchemaVersion version : KnownSchemas.versions(Topic.CALL_INPUT)) {
      for (CallInput record : records) {
        ByteArrayOutputStream avros = new ByteArrayOutputStream();
        new SpecificDatumWriter<CallInput>(version.schema())
            .write(record, EncoderFactory.get().directBinaryEncoder(avros, null));

        assertThat(version.carries(record)).isTrue();
        assertThat(version.write(new byte[0], record)).isEqualTo(avros.toByteArray());
      }
    }
  }
}
