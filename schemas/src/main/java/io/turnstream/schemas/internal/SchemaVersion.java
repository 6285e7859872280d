package io.turnstream.schemas.internal;

import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.Topic;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** One release's schema of a topic. Later ones only add top-level fields and enum symbols. */
public final class SchemaVersion {

  private final Schema schema;
  private final long fingerprint;
  private final AvroBinary reader;
  private final @Nullable AudioBinary audio;
  private final SpecificDatumWriter<SpecificRecord> writer;

  SchemaVersion(Topic topic, Schema schema) {
    this.schema = schema;
    fingerprint = SchemaNormalization.parsingFingerprint64(schema);
    reader = new AvroBinary(topic, schema);
    audio = AudioBinary.of(schema);
    writer = new SpecificDatumWriter<>(schema);
  }

  public Schema schema() {
    return schema;
  }

  public long fingerprint() {
    return fingerprint;
  }

  AvroBinary reader() {
    return reader;
  }

  /** Returns whether a record can be written in this schema without losing anything. */
  public boolean carries(SpecificRecord record) {
    for (int added = schema.getFields().size();
        added < record.getSchema().getFields().size();
        added++) {
      if (record.get(added) != null) {
        return false;
      }
    }
    return (audio != null && AudioBinary.onlyAudio(record) != null) || hasSymbolsOf(schema, record);
  }

  /** Writes a record that it {@link #carries}, after either framing's header. */
  public byte[] write(byte[] header, SpecificRecord record) {
    AudioChunk chunk = AudioBinary.onlyAudio(record);
    if (audio != null && chunk != null) {
      return audio.write(header, chunk);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
    bytes.writeBytes(header);
    try {
      writer.write(record, EncoderFactory.get().directBinaryEncoder(bytes, null));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private static boolean hasSymbolsOf(Schema schema, @Nullable Object value) {
    if (value != null && schema.isUnion()) {
      return hasSymbolsOf(schema.getTypes().get(1), value); // Every union is of null and one type.
    }
    if (value instanceof SpecificRecord record) {
      for (Schema.Field field : schema.getFields()) {
        if (!hasSymbolsOf(field.schema(), record.get(field.pos()))) {
          return false;
        }
      }
    } else if (value instanceof List<?> items) {
      return items.stream().allMatch(item -> hasSymbolsOf(schema.getElementType(), item));
    }
    return !(value instanceof Enum<?> symbol) || schema.hasEnumSymbol(symbol.name());
  }
}
