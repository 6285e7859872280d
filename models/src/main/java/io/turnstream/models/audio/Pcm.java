package io.turnstream.models.audio;

import io.turnstream.schemas.Encoding;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Converts between the encodings of the wire and linear samples. */
public final class Pcm {
  private static final short[] FROM_MU_LAW = new short[256];
  private static final short[] FROM_A_LAW = new short[256];

  static {
    for (int code = 0; code < 256; code++) {
      FROM_MU_LAW[code] = G711.fromMuLaw((byte) code);
      FROM_A_LAW[code] = G711.fromALaw((byte) code);
    }
  }

  private Pcm() {}

  /** Decodes the remaining bytes without moving the buffer. */
  public static short[] decode(Encoding encoding, ByteBuffer data) {
    return switch (encoding) {
      case PCM16 -> {
        short[] samples = new short[data.remaining() / 2];
        data.slice().order(ByteOrder.LITTLE_ENDIAN).asShortBuffer().get(samples);
        yield samples;
      }
      case MULAW -> lookUp(FROM_MU_LAW, data);
      case ALAW -> lookUp(FROM_A_LAW, data);
      case UNKNOWN -> throw new IllegalArgumentException("unknown encoding");
    };
  }

  /** Encodes samples from -1 to 1, clipping any beyond. */
  public static byte[] encode(Encoding encoding, float[] samples) {
    byte[] bytes = new byte[samples.length * (encoding == Encoding.PCM16 ? 2 : 1)];
    switch (encoding) {
      case PCM16 -> {
        for (int i = 0; i < samples.length; i++) {
          short linear = linear(samples[i]);
          bytes[2 * i] = (byte) linear;
          bytes[2 * i + 1] = (byte) (linear >> 8);
        }
      }
      case MULAW, ALAW -> {
        for (int i = 0; i < samples.length; i++) {
          short linear = linear(samples[i]);
          bytes[i] = encoding == Encoding.MULAW ? G711.toMuLaw(linear) : G711.toALaw(linear);
        }
      }
      case UNKNOWN -> throw new IllegalArgumentException("unknown encoding");
    }
    return bytes;
  }

  private static short linear(float sample) {
    return (short) Math.max(-32768, Math.min(32767, Math.round(sample * 32768)));
  }

  private static short[] lookUp(short[] table, ByteBuffer data) {
    byte[] codes = new byte[data.remaining()];
    data.get(data.position(), codes);
    short[] samples = new short[codes.length];
    for (int i = 0; i < codes.length; i++) {
      samples[i] = table[codes[i] & 0xFF];
    }
    return samples;
  }
}
