package io.turnstream.models.silero;

import static io.turnstream.models.silero.LeanGraph.WINDOWS;

import io.turnstream.engine.model.VoiceDetector.Frame;
import io.turnstream.engine.model.VoiceDetector.Result;
import io.turnstream.models.onnx.DirectBuffer;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import java.nio.FloatBuffer;
import java.util.List;

/** Runs a file's weights in a {@link LeanGraph} for each rate. */
final class LeanNetwork implements Network {
  private final OnnxModel narrowband;
  private final OnnxModel wideband;
  private final DirectBuffer windowsIn = new DirectBuffer();
  private final DirectBuffer stateIn = new DirectBuffer();
  private final DirectBuffer stateOut = new DirectBuffer();
  private final DirectBuffer logitOut = new DirectBuffer();

  LeanNetwork(ModelRuntime runtime, SileroWeights weights) {
    narrowband = new OnnxModel(runtime, SileroVad.FILE, LeanGraph.of(weights, 8_000));
    try {
      wideband = new OnnxModel(runtime, SileroVad.FILE, LeanGraph.of(weights, 16_000));
    } catch (ModelException e) {
      narrowband.close();
      throw e;
    }
  }

  @Override
  public Result[] run(int rate, List<Frame> frames) {
    int size = frames.size();
    int window = LeanGraph.window(rate);
    FloatBuffer windows = windowsIn.floats(size * WINDOWS * window);
    FloatBuffer before = stateIn.floats(size * STATE);
    FloatBuffer after = stateOut.floats(size * STATE);
    FloatBuffer logits = logitOut.floats(size);
    for (Frame frame : frames) {
      putWindows(frame.samples(), window, windows);
      before.put(Network.stateBefore(frame), 0, STATE);
    }
    try (OnnxModel.Run run = (rate == 8_000 ? narrowband : wideband).newRun()) {
      run.input("windows", windows.rewind(), (long) size * WINDOWS, window)
          .input("state", before.rewind(), size, STATE)
          .output("logit", logits, size, 1)
          .output("next_state", after, size, STATE)
          .execute();
    }
    Result[] results = new Result[size];
    for (int row = 0; row < size; row++) {
      float[] state = new float[STATE];
      after.get(state);
      // The runtime's sigmoid may round the rows that do not fill a vector in another way.
      results[row] = new Result((float) (1 / (1 + StrictMath.exp(-logits.get(row)))), state);
    }
    return results;
  }

  /** Windows overlap by half. The last quarter of the last one mirrors the end of the frame. */
  private static void putWindows(float[] samples, int window, FloatBuffer windows) {
    int hop = window / 2;
    int mirrored = window / 4;
    for (int i = 0; i < WINDOWS; i++) {
      windows.put(samples, i * hop, i < WINDOWS - 1 ? window : window - mirrored);
    }
    int last = (WINDOWS + 1) * hop - mirrored - 1;
    for (int i = 1; i <= mirrored; i++) {
      windows.put(samples[last - i]);
    }
  }

  @Override
  public void close() {
    try (narrowband) {
      wideband.close();
    }
  }
}
