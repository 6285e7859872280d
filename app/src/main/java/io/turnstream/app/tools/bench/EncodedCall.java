package io.turnstream.app.tools.bench;

import io.turnstream.connectors.archive.CallReader;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.connectors.archive.Recording;
import io.turnstream.models.audio.Pcm;
import io.turnstream.models.audio.StreamingResampler;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Party;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * A recording as a carrier would send it: 8 kHz mu-law, with its words.
 *
 * @param ticks the records to send every {@link #TICK_MS}; the call's end is not among them
 */
public record EncodedCall(List<List<CallInput>> ticks) {
  static final int TICK_MS = 20;
  public static final int LONGEST_MS = 180_000;
  private static final int RATE = 8_000;
  static final int TICK_BYTES = RATE * TICK_MS / 1000;

  /** Reads up to {@link #LONGEST_MS} of a recording that has audio. */
  public static EncodedCall of(Recording recording, ReadOptions options) throws IOException {
    Map<Party, Coder> coders = new EnumMap<>(Party.class);
    List<CallInput> others = new ArrayList<>();
    try (CallReader reader = new CallReader(recording, options)) {
      while (!reader.finished() && reader.positionMs() < LONGEST_MS) {
        for (CallInput input : reader.next()) {
          AudioChunk chunk = input.getAudio();
          if (chunk != null) {
            coders.computeIfAbsent(chunk.getParty(), party -> new Coder(chunk)).add(chunk);
          } else if (input.getEnd() == null) {
            others.add(input);
          }
        }
      }
    }
    int length = coders.values().stream().mapToInt(c -> c.coded.size()).min().orElse(0);
    List<List<CallInput>> ticks = new ArrayList<>();
    while (ticks.size() < length / TICK_BYTES) {
      ticks.add(new ArrayList<>());
    }
    for (CallInput input : others) {
      if (input.getStart() != null) {
        input.getStart().setRecorded(false);
        input.getStart().setStartedAtEpochMs(null);
      }
      int tick = input.getAtMs() == null ? 0 : tickOf(input.getAtMs());
      if (tick < ticks.size()) {
        ticks.get(tick).add(input);
      }
    }
    coders.forEach((party, coder) -> cut(party, coder.coded.toByteArray(), ticks));
    return new EncodedCall(ticks);
  }

  /** Returns the tick whose audio brings the call's clock to a time. */
  static int tickOf(long atMs) {
    return (int) (Math.max(atMs - 1, 0) / TICK_MS);
  }

  private static void cut(Party party, byte[] coded, List<List<CallInput>> ticks) {
    for (int tick = 0; tick < ticks.size(); tick++) {
      int offset = tick * TICK_BYTES;
      byte[] data = Arrays.copyOfRange(coded, offset, offset + TICK_BYTES);
      ticks.get(tick).add(CallInputs.audio(party, Encoding.MULAW, RATE, offset, data));
    }
  }

  private static final class Coder {
    final ByteArrayOutputStream coded = new ByteArrayOutputStream();
    private final StreamingResampler resampler;

    Coder(AudioChunk first) {
      resampler = new StreamingResampler(first.getSampleRate(), RATE);
    }

    void add(AudioChunk chunk) {
      short[] decoded = Pcm.decode(chunk.getEncoding(), chunk.getData());
      float[] samples = new float[decoded.length];
      for (int i = 0; i < samples.length; i++) {
        samples[i] = decoded[i] / 32768f;
      }
      coded.writeBytes(Pcm.encode(Encoding.MULAW, resampler.push(samples)));
    }
  }
}
