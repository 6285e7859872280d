package io.turnstream.models.silero;

import static io.turnstream.models.TestSignal.babble;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.model.Clip;
import io.turnstream.engine.model.VoiceDetector.Frame;
import io.turnstream.engine.model.VoiceDetector.Result;
import io.turnstream.models.audio.SincFrontEnd;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.schemas.SharedData;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ShortBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeanNetworkTest {
  private static final byte[] FILE = ModelFiles.bundled("published/" + SileroVad.FILE);
  private static final float[] FRESH = {};
  private static final SincFrontEnd FRONT_END = new SincFrontEnd();

  @AutoClose private static final SileroVad LEAN = new SileroVad(FILE);
  @AutoClose private static final Network PUBLISHED = new FileNetwork(ModelRuntime.cpu(), FILE);

  @Test
  void thePublishedFileRunsLean() {
    assertThat(LEAN.isLean()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {8_000, 16_000})
  void agreesWithThePublishedGraphOnBabble(int rate) {
    assertAgreement(new Clip(rate, babble(rate, 4)), rate);
  }

  @ParameterizedTest
  @ValueSource(ints = {8_000, 16_000})
  void agreesWithThePublishedGraphOverARealCall(int rate) throws Exception {
    assertAgreement(caller(SharedData.at("calls/harper-valley/0002f70f7386445b.wav")), rate);
  }

  @ParameterizedTest
  @ValueSource(ints = {8_000, 16_000})
  void aRowHasTheSameBitsAtEverySizeAndPosition(int rate) {
    Clip signal = new Clip(rate, babble(rate, 4.2));
    List<Frame> frames = new ArrayList<>();
    List<Result> alone = new ArrayList<>();
    for (int i = 0; i < 130; i++) {
      frames.add(
          new Frame(rate, samples(signal, rate, i), i == 0 ? FRESH : alone.get(i - 1).state()));
      alone.add(LEAN.detect(List.of(frames.get(i))).get(0));
    }
    for (int size = 2; size <= frames.size(); size++) {
      int first = frames.size() - size;
      List<Result> together = LEAN.detect(frames.subList(first, frames.size()));
      for (int row = 0; row < size; row++) {
        assertThat(sameBits(together.get(row), alone.get(first + row)))
            .as("row %d of %d", row, size)
            .isTrue();
      }
    }
  }

  @Test
  void aFileWithAnotherOperatorRunsAsItIs() {
    assertRunsAsItIs("\4Tanh", "\4Sign");
  }

  /** Only the probe can tell. An unused zero keeps the length, which enclosing messages state. */
  @Test
  void aFileWithAnotherPaddingRunsAsItIs() {
    assertRunsAsItIs("\7reflect", "\4edge\370\1\0");
  }

  private static void assertRunsAsItIs(String published, String own) {
    byte[] edited = new String(FILE, ISO_8859_1).replace(published, own).getBytes(ISO_8859_1);
    List<Frame> frame =
        List.of(new Frame(8_000, samples(new Clip(8_000, babble(8_000, 1)), 8_000, 3), FRESH));
    try (SileroVad vad = new SileroVad(edited);
        Network asItIs = new FileNetwork(ModelRuntime.cpu(), edited)) {
      Result result = vad.detect(frame).get(0);
      assertThat(sameBits(result, asItIs.run(8_000, frame)[0])).isTrue();
      assertThat(result.speech()).isNotEqualTo(LEAN.detect(frame).get(0).speech());
    }
  }

  /** Compares single steps from the same state, and the drift when each carries its own. */
  private static void assertAgreement(Clip signal, int rate) {
    Result lean = new Result(0, FRESH);
    Result published = lean;
    Gap step = new Gap();
    Gap drift = new Gap();
    float highest = 0;
    for (int i = 0; i < signal.samples().length / (32 * signal.rate() / 1000); i++) {
      float[] samples = samples(signal, rate, i);
      Frame frame = new Frame(rate, samples, published.state());
      List<Result> results = LEAN.detect(List.of(frame, new Frame(rate, samples, lean.state())));
      lean = results.get(1);
      published = PUBLISHED.run(rate, List.of(frame))[0];
      step.widen(published, results.get(0));
      drift.widen(published, lean);
      highest = Math.max(highest, published.speech());
    }
    assertThat(highest).isGreaterThan(0.5f);
    assertThat(step.speech).isLessThan(1e-5f);
    assertThat(step.state).isLessThan(3e-4f);
    assertThat(drift.speech).isLessThan(1e-4f);
    assertThat(drift.state).isLessThan(1e-3f);
  }

  /** The widest differences so far. A cell has no bound, so above 1 its error is relative. */
  private static final class Gap {
    private float speech;
    private float state;

    void widen(Result wanted, Result got) {
      speech = Math.max(speech, Math.abs(got.speech() - wanted.speech()));
      for (int i = 0; i < Network.STATE; i++) {
        float value = wanted.state()[i];
        state = Math.max(state, Math.abs(got.state()[i] - value) / Math.max(1, Math.abs(value)));
      }
    }
  }

  private static boolean sameBits(Result a, Result b) {
    return Float.compare(a.speech(), b.speech()) == 0 && Arrays.equals(a.state(), b.state());
  }

  private static float[] samples(Clip signal, int rate, int frame) {
    int perMs = rate / 1000;
    return FRONT_END.resample(signal, rate, (32L * frame - 4) * perMs, 36 * perMs);
  }

  private static Clip caller(Path wav) throws Exception {
    try (AudioInputStream in = AudioSystem.getAudioInputStream(wav.toFile())) {
      ShortBuffer pcm =
          ByteBuffer.wrap(in.readAllBytes()).order(ByteOrder.LITTLE_ENDIAN).asShortBuffer();
      int channels = in.getFormat().getChannels();
      float[] samples = new float[pcm.limit() / channels];
      for (int i = 0; i < samples.length; i++) {
        samples[i] = pcm.get(i * channels) / 32768f;
      }
      return new Clip((int) in.getFormat().getSampleRate(), samples);
    }
  }
}
