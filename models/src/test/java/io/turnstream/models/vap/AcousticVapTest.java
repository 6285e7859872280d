package io.turnstream.models.vap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.Projector.Heard;
import io.turnstream.engine.model.Projector.Result;
import io.turnstream.engine.model.Projector.Step;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AcousticVapTest {
  private static final int SAMPLES_PER_MS = Projector.AUDIO_RATE / 1000;

  @TempDir Path folder;

  @Test
  void givesWhatPyTorchGivesForTheLatestFrameThatHasEnded() throws IOException {
    Path export = export();
    FloatBuffer audio =
        ByteBuffer.wrap(Files.readAllBytes(export.resolve("parity-audio.f32")))
            .order(ByteOrder.LITTLE_ENDIAN)
            .asFloatBuffer();
    int samples = audio.limit() / 2;
    NavigableMap<Integer, float[]> expected = forecasts(export.resolve("parity-forecasts.txt"));

    try (AcousticVap model = AcousticVap.load(ModelRuntime.cpu(), export)) {
      float[] state = new float[0];
      for (int now = Projector.FRAME_MS; now <= expected.lastKey(); now += Projector.FRAME_MS) {
        Heard caller = heard(audio.slice(0, samples), now, model.audioMs());
        Heard agent = heard(audio.slice(samples, samples), now, model.audioMs());
        Result result = model.project(List.of(new Step(caller, agent, state))).get(0);
        state = result.state();

        float[] shares = {
          result.caller().now(), result.caller().future(),
          result.agent().now(), result.agent().future()
        };
        assertThat(shares)
            .as("at %d ms", now)
            .containsExactly(expected.floorEntry(now).getValue(), within(1e-4f));
        assertThat(result.caller().turnOver()).isNaN();
        assertThat(result.caller().states()).isEmpty();
      }
    }
  }

  @Test
  void refusesFramingThatTheGraphsWereNotExportedWith() throws IOException {
    for (String name : List.of(AcousticVap.ENCODER_FILE, AcousticVap.TRANSFORMER_FILE)) {
      Files.copy(export().resolve(name), folder.resolve(name));
    }
    writeFraming("frameMs=70\ncontextFrames=20");

    assertRefused("do not fit");
  }

  @Test
  void namesWhatIsWrongWithAFolder() throws IOException {
    assertRefused("framing.properties is missing");

    writeFraming("frameMs=100\ncontextFrames=many");
    assertRefused("contextFrames must be");

    writeFraming("frameMs=100\ncontextFrames=50");
    assertRefused("encoder.onnx is missing");

    Files.write(folder.resolve(AcousticVap.ENCODER_FILE), ModelFiles.bundled("vap/vap.onnx"));
    assertRefused("encoder.onnx has the inputs");
  }

  private static Path export() {
    String path = System.getenv("TURNSTREAM_MAAI_EXPORT");
    assumeTrue(
        path != null,
        "TURNSTREAM_MAAI_EXPORT names no output of turnstream_training.maai_export.parity");
    return Path.of(path);
  }

  private void writeFraming(String text) throws IOException {
    Files.writeString(folder.resolve(AcousticFraming.FILE), text);
  }

  private void assertRefused(String cause) {
    assertThatThrownBy(() -> AcousticVap.load(ModelRuntime.cpu(), folder))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining(cause);
  }

  private static Heard heard(FloatBuffer track, int nowMs, int lengthMs) {
    float[] window = new float[lengthMs * SAMPLES_PER_MS];
    int known = Math.min(nowMs, lengthMs) * SAMPLES_PER_MS;
    track.get(nowMs * SAMPLES_PER_MS - known, window, window.length - known, known);
    return new Heard(0, List.of(), 0, window);
  }

  private static NavigableMap<Integer, float[]> forecasts(Path file) throws IOException {
    NavigableMap<Integer, float[]> byEnd = new TreeMap<>();
    byEnd.put(0, new float[] {0.5f, 0.5f, 0.5f, 0.5f});
    for (String line : Files.readAllLines(file)) {
      String[] fields = line.split(" ", -1);
      float[] shares = new float[4];
      for (int i = 0; i < shares.length; i++) {
        shares[i] = Float.parseFloat(fields[i + 1]);
      }
      byEnd.put(Integer.parseInt(fields[0]), shares);
    }
    return byEnd;
  }
}
