package io.turnstream.models.smartturn;

import io.turnstream.engine.model.AudioEndpointer;
import io.turnstream.engine.model.Clip;
import io.turnstream.models.audio.LogMel;
import io.turnstream.models.audio.SincFrontEnd;
import io.turnstream.models.onnx.DirectBuffer;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import java.nio.FloatBuffer;
import java.util.Set;

/** Smart Turn v3.2. It runs one turn at a time: its quantisation would mix the rows of a batch. */
public final class SmartTurn implements AudioEndpointer, AutoCloseable {
  public static final String FILE = "smart-turn-v3.2-cpu.onnx";

  private static final int FRAMES = WINDOW_MS * LogMel.RATE / 1000 / LogMel.HOP;

  private final SincFrontEnd frontEnd = new SincFrontEnd();
  private final LogMel logMel = new LogMel();
  private final DirectBuffer input = new DirectBuffer();
  private final DirectBuffer output = new DirectBuffer();
  private final OnnxModel model;
  private final int frames;

  public SmartTurn(byte[] graph, int windowMs) {
    this(ModelRuntime.cpu(), graph, windowMs);
  }

  /** Loads the graph, cut to attend to only the last {@code windowMs} of its 8 s. */
  public SmartTurn(ModelRuntime runtime, byte[] graph, int windowMs) {
    int steps = windowMs / 20;
    frames = 2 * steps;
    byte[] fitted = frames == FRAMES ? graph : ShorterWindow.of(graph, steps);
    model = new OnnxModel(runtime, FILE, fitted).expecting(Set.of("input_features"));
  }

  public static SmartTurn bundled(int windowMs) {
    return new SmartTurn(ModelFiles.bundled("published/" + FILE), windowMs);
  }

  @Override
  public float completeness(Clip turn) {
    FloatBuffer features =
        input.floats(LogMel.BANDS * frames).put(0, logMel.features(standardised(turn)));
    FloatBuffer probability = output.floats(1);
    try (OnnxModel.Run run = model.newRun()) {
      // Despite its name, the output has been through the sigmoid.
      run.input("input_features", features, 1, LogMel.BANDS, frames)
          .output("logits", probability, 1, 1)
          .execute();
    }
    return probability.get(0);
  }

  /**
   * The window at 16 kHz, padded in front. It is scaled as the whole 8 s would be, to zero mean and
   * unit variance padding and all; resampling changes neither, so the rest is not resampled.
   */
  private float[] standardised(Clip turn) {
    int whole = WINDOW_MS / 1000 * turn.rate();
    float[] source = turn.samples();
    double sum = 0;
    double squares = 0;
    for (int i = Math.max(0, source.length - whole); i < source.length; i++) {
      sum += source[i];
      squares += (double) source[i] * source[i];
    }
    float mean = (float) (sum / whole);
    float scale = (float) (1 / Math.sqrt(Math.max(squares / whole - mean * mean, 0) + 1e-7));

    float[] window = new float[frames * LogMel.HOP];
    long length = (long) source.length * LogMel.RATE / turn.rate();
    int kept = (int) Math.min(length, window.length);
    float[] heard = frontEnd.resample(turn, LogMel.RATE, length - kept, kept);
    System.arraycopy(heard, 0, window, window.length - kept, kept);
    for (int i = 0; i < window.length; i++) {
      window[i] = (window[i] - mean) * scale;
    }
    return window;
  }

  @Override
  public void close() {
    model.close();
  }
}
