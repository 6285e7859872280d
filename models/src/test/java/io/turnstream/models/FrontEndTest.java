package io.turnstream.models;

import static io.turnstream.models.TestSignal.babble;
import static io.turnstream.models.TestSignal.every;
import static io.turnstream.models.TestSignal.reference;
import static io.turnstream.models.TestSignal.referenceValues;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.turnstream.engine.model.Clip;
import io.turnstream.models.audio.LogMel;
import io.turnstream.models.audio.Pcm;
import io.turnstream.models.audio.SincFrontEnd;
import io.turnstream.models.audio.StreamingResampler;
import io.turnstream.schemas.Encoding;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FrontEndTest {
  @ParameterizedTest
  @EnumSource(names = {"MULAW", "ALAW"})
  void g711AgreesWithPythonOnEveryValue(Encoding encoding) {
    float[] linear = new float[65_536];
    byte[] codes = new byte[256];
    for (int i = 0; i < linear.length; i++) {
      linear[i] = (i - 32768) / 32768f;
      codes[i % 256] = (byte) i;
    }
    ByteBuffer decoded = ByteBuffer.allocate(512).order(ByteOrder.LITTLE_ENDIAN);
    decoded.asShortBuffer().put(Pcm.decode(encoding, ByteBuffer.wrap(codes)));

    assertThat(crc(decoded.array())).isEqualTo(reference("/" + encoding + "/decoded").asLong());
    assertThat(crc(Pcm.encode(encoding, linear)))
        .isEqualTo(reference("/" + encoding + "/encoded").asLong());
  }

  @Test
  void aLongStretchIsUpsampledToTheSameBitsAsItsPieces() {
    SincFrontEnd frontEnd = new SincFrontEnd();
    Clip signal = new Clip(8_000, TestSignal.babble(8_000, 1));
    for (int rate : new int[] {16_000, 24_000}) {
      float[] pieces = new float[7_007];
      for (int at = 0; at < pieces.length; at += 77) {
        System.arraycopy(frontEnd.resample(signal, rate, at - 5L, 77), 0, pieces, at, 77);
      }
      assertThat(frontEnd.resample(signal, rate, -5, pieces.length)).isEqualTo(pieces);
    }
  }

  @Test
  void resamplingAgreesWithSoxr() {
    assertThat(every(53, resample(babble(8_000, 1), 8_000, 16_000, 8_000)))
        .containsExactly(referenceValues("/soxr"), within(0.001f));
  }

  @ParameterizedTest
  @CsvSource({
    "44100, 16000, 3000, -0.05, 0.05",
    "8000, 16000, 3200, -0.05, 0.05",
    "44100, 16000, 8100, -200, -70",
    "48000, 8000, 4100, -200, -70"
  })
  void theSpeechBandPassesAndWhatWouldAliasDoesNot(
      int from, int to, int hertz, double leastDb, double mostDb) {
    float[] tone = new float[from];
    for (int i = 0; i < from; i++) {
      tone[i] = (float) (Math.sqrt(2) * Math.sin(2 * Math.PI * hertz * i / from));
    }
    float[] out = resample(tone, from, to, 1_000);
    double power = 0;
    for (int i = to / 4; i < 3 * to / 4; i++) {
      power += out[i] * out[i] / (to / 2.0);
    }
    assertThat(out).hasSize(to);
    assertThat(10 * Math.log10(power)).isBetween(leastDb, mostDb);
  }

  @Property(seed = "1", tries = 25)
  void howAStreamIsCutChangesNoBit(
      @ForAll @IntRange(min = 1, max = 900) int piece,
      @ForAll @IntRange(min = 40, max = 480) int rate) {
    float[] signal = babble(rate * 100, 0.05);
    assertThat(resample(signal, rate * 100, 16_000, piece))
        .isEqualTo(resample(signal, rate * 100, 16_000, signal.length));
  }

  @Test
  void theEnginesFrontEndReadsNothingLaterThanWhatItReturns() {
    float[] whole = babble(44_100, 0.2);
    Clip soFar = new Clip(44_100, Arrays.copyOf(whole, 4_410));
    assertThat(new SincFrontEnd().resample(soFar, 16_000, 1_000, 600))
        .isEqualTo(new SincFrontEnd().resample(new Clip(44_100, whole), 16_000, 1_000, 600));
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 8})
  void logMelAgreesWithPipecat(int seconds) {
    float[] padded =
        new Clip(16_000, babble(16_000, seconds)).read((seconds - 8) * 16_000L, 128_000);
    assertThat(every(199, new LogMel().features(padded)))
        .containsExactly(referenceValues("/logMel/" + seconds), within(0.0005f));
  }

  private static float[] resample(float[] signal, int from, int to, int piece) {
    StreamingResampler resampler = new StreamingResampler(from, to);
    FloatBuffer out = FloatBuffer.allocate(signal.length * 5);
    for (int i = 0; i < signal.length; i += piece) {
      out.put(resampler.push(Arrays.copyOfRange(signal, i, Math.min(i + piece, signal.length))));
    }
    return Arrays.copyOf(out.put(resampler.finish()).array(), out.position());
  }

  private static long crc(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes);
    return crc.getValue();
  }
}
