package io.turnstream.models.silero;

import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.model.VoiceDetector.Frame;
import io.turnstream.engine.model.VoiceDetector.Result;
import io.turnstream.models.onnx.DirectBuffer;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import java.nio.FloatBuffer;
import java.util.List;
import java.util.Set;

/** Runs a file with Silero's inputs and outputs as it is. */
final class FileNetwork implements Network {
  private final OnnxModel model;
  private final DirectBuffer audio = new DirectBuffer();
  private final DirectBuffer rateIn = new DirectBuffer();
  private final DirectBuffer stateIn = new DirectBuffer();
  private final DirectBuffer stateOut = new DirectBuffer();
  private final DirectBuffer speech = new DirectBuffer();

  FileNetwork(ModelRuntime runtime, byte[] file) {
    model = new OnnxModel(runtime, SileroVad.FILE, file).expecting(Set.of("input", "state", "sr"));
  }

  @Override
  public Result[] run(int rate, List<Frame> frames) {
    int size = frames.size();
    int width = (VoiceDetector.CONTEXT_MS + VoiceDetector.FRAME_MS) * rate / 1000;
    FloatBuffer samples = audio.floats(size * width);
    FloatBuffer before = stateIn.floats(size * STATE);
    FloatBuffer after = stateOut.floats(size * STATE);
    FloatBuffer probabilities = speech.floats(size);
    for (int row = 0; row < size; row++) {
      float[] state = Network.stateBefore(frames.get(row));
      samples.put(row * width, frames.get(row).samples(), 0, width);
      before.put(row * HIDDEN, state, 0, HIDDEN).put((size + row) * HIDDEN, state, HIDDEN, HIDDEN);
    }
    try (OnnxModel.Run run = model.newRun()) {
      run.input("input", samples, size, width)
          .input("state", before, 2, size, HIDDEN)
          .input("sr", rateIn.longs(1).put(0, rate))
          .output("output", probabilities, size, 1)
          .output("stateN", after, 2, size, HIDDEN)
          .execute();
    }
    Result[] results = new Result[size];
    for (int row = 0; row < size; row++) {
      float[] state = new float[STATE];
      after.get(row * HIDDEN, state, 0, HIDDEN).get((size + row) * HIDDEN, state, HIDDEN, HIDDEN);
      results[row] = new Result(probabilities.get(row), state);
    }
    return results;
  }

  @Override
  public void close() {
    model.close();
  }
}
