package io.turnstream.schemas.internal;

import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Party;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryData;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a {@link CallInput} that holds only audio, in Avro's own bytes. Nearly every
 * record is one, and walking its schema costs more than sending it.
 */
final class AudioBinary {
  private static final Schema.Field AUDIO = CallInput.getClassSchema().getField("audio");
  private static final Party[] PARTIES = Party.values();
  private static final Encoding[] ENCODINGS = Encoding.values();

  /** Four ints and a long, at their longest. */
  private static final int MOST_NUMBER_BYTES = 30;

  private final int fields;

  private AudioBinary(int fields) {
    this.fields = fields;
  }

  /** Returns null unless the schema lays audio out just as the present one does. */
  static @Nullable AudioBinary of(Schema schema) {
    if (!schema.getFullName().equals(CallInput.getClassSchema().getFullName())
        || schema.getType() != Schema.Type.RECORD) {
      return null;
    }
    Schema.Field audio = schema.getField(AUDIO.name());
    boolean same =
        audio != null
            && audio.pos() == AUDIO.pos()
            && audio.schema().equals(AUDIO.schema())
            && schema.getFields().stream()
                .map(Schema.Field::schema)
                .allMatch(
                    type ->
                        type.isUnion()
                            && type.getTypes().indexOf(Schema.create(Schema.Type.NULL)) == 0);
    return same ? new AudioBinary(schema.getFields().size()) : null;
  }

  /** Returns a record's audio if it holds nothing else. */
  static @Nullable AudioChunk onlyAudio(SpecificRecord record) {
    if (!(record instanceof CallInput input)) {
      return null;
    }
    for (int field = 0; field < input.getSchema().getFields().size(); field++) {
      if (field != AUDIO.pos() && input.get(field) != null) {
        return null;
      }
    }
    return input.getAudio();
  }

  @SuppressWarnings("EnumOrdinal") // Avro writes a symbol as its place in the schema.
  byte[] write(byte[] header, AudioChunk chunk) {
    ByteBuffer data = chunk.getData();
    byte[] bytes =
        Arrays.copyOf(header, header.length + fields + MOST_NUMBER_BYTES + data.remaining());
    // A null field is one zero byte, which the array already holds.
    int at = header.length + AUDIO.pos();
    at += BinaryData.encodeInt(1, bytes, at);
    at += BinaryData.encodeInt(chunk.getParty().ordinal(), bytes, at);
    at += BinaryData.encodeInt(chunk.getEncoding().ordinal(), bytes, at);
    at += BinaryData.encodeInt(chunk.getSampleRate(), bytes, at);
    at += BinaryData.encodeLong(chunk.getSampleOffset(), bytes, at);
    at += BinaryData.encodeInt(data.remaining(), bytes, at);
    data.get(data.position(), bytes, at, data.remaining());
    return Arrays.copyOf(bytes, at + data.remaining() + fields - AUDIO.pos() - 1);
  }

  /** Returns null for any other record, and for a damaged one, whose fault Avro should name. */
  @Nullable CallInput read(byte[] bytes, int offset) throws IOException {
    BinaryDecoder in =
        DecoderFactory.get().binaryDecoder(bytes, offset, bytes.length - offset, null);
    CallInput input = null;
    for (int field = 0; field < fields; field++) {
      if (in.readIndex() != (field == AUDIO.pos() ? 1 : 0)) {
        return null;
      }
      if (field == AUDIO.pos()) {
        input = readChunk(in, bytes.length);
        if (input == null) {
          return null;
        }
      }
    }
    return input;
  }

  private static @Nullable CallInput readChunk(BinaryDecoder in, int mostBytes) throws IOException {
    int party = in.readEnum();
    int encoding = in.readEnum();
    int rate = in.readInt();
    long sampleOffset = in.readLong();
    long length = in.readLong();
    if (party < 0
        || party >= PARTIES.length
        || encoding < 0
        || encoding >= ENCODINGS.length
        || length < 0
        || length > mostBytes) {
      return null;
    }
    byte[] data = new byte[(int) length];
    in.readFixed(data);
    return CallInputs.audio(PARTIES[party], ENCODINGS[encoding], rate, sampleOffset, data);
  }
}
