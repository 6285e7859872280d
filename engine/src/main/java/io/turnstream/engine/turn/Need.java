package io.turnstream.engine.turn;

import io.turnstream.engine.SlowAnswer;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.VoiceDetector;
import java.util.List;
import java.util.function.Consumer;

/** Why a call can go no further. */
public sealed interface Need {
  /** It has caught up with its input, or ended. */
  record Input() implements Need {}

  /** It has more to decide, and has gone as far as it was allowed. */
  record Time() implements Need {}

  /** VAD must judge these frames. Give {@code then} the results, or {@code orElse} the failure. */
  record Voice(
      List<VoiceDetector.Frame> frames,
      Consumer<List<VoiceDetector.Result>> then,
      Consumer<RuntimeException> orElse)
      implements Need {}

  /**
   * Projection must take this step. Give {@code then} the result, or {@code orElse} the failure.
   */
  record Projection(
      Projector.Step step, Consumer<Projector.Result> then, Consumer<RuntimeException> orElse)
      implements Need {}

  /** A slow model's answer is due and has not come. */
  record Answer(SlowAnswer answer) implements Need {}
}
