package io.turnstream.schemas.internal;

import java.io.EOFException;
import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;

/**
 * Walks a value before it is read. Older releases of Avro allocate whatever length a value claims,
 * so that a few damaged bytes could take an application's whole heap.
 */
final class LengthCheck {
  private static final int DEEPEST = 64;

  private final Decoder in;
  private long itemsLeft;

  private LengthCheck(byte[] bytes, int offset) {
    in = DecoderFactory.get().binaryDecoder(bytes, offset, bytes.length - offset, null);
    itemsLeft = bytes.length;
  }

  /** Throws unless the bytes hold every text, array and map that they begin. */
  static void require(Schema schema, byte[] bytes, int offset) throws IOException {
    new LengthCheck(bytes, offset).skip(schema, 0);
  }

  private void skip(Schema schema, int depth) throws IOException {
    if (depth > DEEPEST) {
      throw new IOException("it is nested over " + DEEPEST + " deep");
    }
    switch (schema.getType()) {
      case RECORD -> {
        for (Schema.Field field : schema.getFields()) {
          skip(field.schema(), depth + 1);
        }
      }
      case UNION -> skip(schema.getTypes().get(in.readIndex()), depth);
      case ARRAY -> {
        for (long items = in.readArrayStart(); items != 0; items = in.arrayNext()) {
          for (count(items); items > 0; items--) {
            skip(schema.getElementType(), depth + 1);
          }
        }
      }
      case MAP -> {
        for (long items = in.readMapStart(); items != 0; items = in.mapNext()) {
          for (count(items); items > 0; items--) {
            skipBytes();
            skip(schema.getValueType(), depth + 1);
          }
        }
      }
      case STRING, BYTES -> skipBytes();
      case FIXED -> in.skipFixed(schema.getFixedSize());
      case INT, LONG, ENUM -> in.readLong();
      case BOOLEAN -> in.skipFixed(1);
      case FLOAT -> in.skipFixed(Float.BYTES);
      case DOUBLE -> in.skipFixed(Double.BYTES);
      case NULL -> {}
    }
  }

  private void skipBytes() throws IOException {
    long length = in.readLong();
    if (length < 0 || length > Integer.MAX_VALUE) {
      throw new IOException("it gives a length of " + length);
    }
    in.skipFixed((int) length);
  }

  /** Items may take no bytes at all, so running out of bytes would not end them. */
  private void count(long items) throws EOFException {
    if (items < 0 || items > itemsLeft) {
      throw new EOFException();
    }
    itemsLeft -= items;
  }
}
