package io.turnstream.connectors.gateway.wire;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** Parts a stream of interleaved samples into channels, wherever its frames happen to be cut. */
public final class Interleaved {
  private final int sampleBytes;
  private final int channels;
  private byte[] leftOver = new byte[0];

  public Interleaved(AudioFormat format, int channels) {
    this.sampleBytes = format.sampleBytes();
    this.channels = channels;
  }

  /** Returns each channel's whole samples, and keeps the rest for the next frame. */
  public byte[][] split(ByteBuffer frame) {
    byte[] bytes = Arrays.copyOf(leftOver, leftOver.length + frame.remaining());
    frame.get(bytes, leftOver.length, frame.remaining());
    int samples = bytes.length / (sampleBytes * channels);
    byte[][] parted = new byte[channels][samples * sampleBytes];
    int stride = sampleBytes * channels;
    for (int lane = 0; lane < stride; lane++) {
      byte[] channel = parted[lane / sampleBytes];
      int within = lane % sampleBytes;
      for (int sample = 0; sample < samples; sample++) {
        channel[sample * sampleBytes + within] = bytes[sample * stride + lane];
      }
    }
    leftOver = Arrays.copyOfRange(bytes, samples * stride, bytes.length);
    return parted;
  }
}
