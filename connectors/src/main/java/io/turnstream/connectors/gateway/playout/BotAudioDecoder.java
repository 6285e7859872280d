package io.turnstream.connectors.gateway.playout;

import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Interleaved;
import io.turnstream.connectors.gateway.wire.StreamedWav;
import java.nio.ByteBuffer;

/** Decodes a bot's binary frames. A frame that begins with a WAV header sets the format. */
public final class BotAudioDecoder {
  private final AudioFormat bare;
  private AudioFormat format;
  private Interleaved stream;
  private long fileBytesLeft = Long.MAX_VALUE;

  public BotAudioDecoder(AudioFormat bare) {
    this.bare = bare;
    this.format = bare;
    this.stream = new Interleaved(bare, 1);
  }

  /** Returns the rate of the samples last read. */
  public int rate() {
    return format.rate();
  }

  public float[] read(ByteBuffer frame) {
    if (StreamedWav.begins(frame)) {
      expect(StreamedWav.read(frame));
    } else if (fileBytesLeft == 0) {
      reset();
    }
    return readOn(frame);
  }

  /** Reads a further part of a frame. */
  public float[] readOn(ByteBuffer frame) {
    // What follows a file's audio in its frame is metadata.
    int length = (int) Math.min(frame.remaining(), fileBytesLeft);
    fileBytesLeft -= length;
    byte[][] channels = stream.split(frame.slice(frame.position(), length));
    float[] samples = format.decode(channels[0]);
    if (channels.length == 2) {
      float[] right = format.decode(channels[1]);
      for (int i = 0; i < samples.length; i++) {
        samples[i] = (samples[i] + right[i]) / 2;
      }
    }
    return samples;
  }

  /** Forgets any header and half a sample, as between two responses. */
  public void reset() {
    expect(new StreamedWav(bare, 1, Long.MAX_VALUE));
  }

  private void expect(StreamedWav header) {
    format = header.format();
    stream = new Interleaved(format, header.channels());
    fileBytesLeft = header.dataBytes();
  }
}
