package io.turnstream.schemas.internal;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Topic;
import java.io.EOFException;
import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Reads the Avro binary that follows either framing's header. */
public final class AvroBinary {

  private final Topic topic;
  private final Schema writtenWith;
  private final @Nullable AudioBinary audio;
  private final SpecificDatumReader<SpecificRecord> reader;

  /** Makes a reader of a topic's records as they were written with some schema. */
  public AvroBinary(Topic topic, Schema writtenWith) {
    this.topic = topic;
    this.writtenWith = writtenWith;
    this.audio = topic == Topic.CALL_INPUT ? AudioBinary.of(writtenWith) : null;
    this.reader = new SpecificDatumReader<>(writtenWith, topic.schema());
  }

  public SpecificRecord read(byte[] bytes, int offset) {
    try {
      CallInput onlyAudio = audio == null ? null : audio.read(bytes, offset);
      if (onlyAudio != null) {
        return onlyAudio;
      }
      LengthCheck.require(writtenWith, bytes, offset);
      return reader.read(
          null, DecoderFactory.get().binaryDecoder(bytes, offset, bytes.length - offset, null));
    } catch (IOException | RuntimeException e) {
      String cause = e instanceof EOFException ? "it is cut short" : e.getMessage();
      throw new IllegalArgumentException(
          "not a valid " + topic.schema().getName() + ": " + cause, e);
    }
  }
}
