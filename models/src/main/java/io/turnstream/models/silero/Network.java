package io.turnstream.models.silero;

import io.turnstream.engine.model.VoiceDetector.Frame;
import io.turnstream.engine.model.VoiceDetector.Result;
import java.util.List;

/** One way to run Silero. */
sealed interface Network extends AutoCloseable permits LeanNetwork, FileNetwork {
  int HIDDEN = 128;
  int STATE = 2 * HIDDEN;
  List<Integer> RATES = List.of(8_000, 16_000);

  /** Scores one frame or more, all of this rate. */
  Result[] run(int rate, List<Frame> frames);

  @Override
  void close();

  static float[] stateBefore(Frame frame) {
    return frame.state().length == 0 ? new float[STATE] : frame.state();
  }
}
