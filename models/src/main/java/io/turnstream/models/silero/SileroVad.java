package io.turnstream.models.silero;

import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import java.util.ArrayList;
import java.util.List;

/** Silero VAD. Frames of one rate run as one batch, whichever calls they come from. */
public final class SileroVad implements VoiceDetector, AutoCloseable {
  public static final String FILE = "silero_vad.onnx";

  private static final int MAX_BATCH = 128;

  private final Network network;

  public SileroVad(byte[] graph) {
    this(ModelRuntime.cpu(), graph);
  }

  /** Runs the file's weights in leaner graphs if those give the same results, or else the file. */
  public SileroVad(ModelRuntime runtime, byte[] graph) {
    network = cheapest(runtime, graph);
  }

  public static SileroVad bundled() {
    return new SileroVad(ModelFiles.bundled("published/" + FILE));
  }

  private static Network cheapest(ModelRuntime runtime, byte[] graph) {
    Network file = new FileNetwork(runtime, graph);
    Network lean;
    try {
      lean = new LeanNetwork(runtime, new SileroWeights(graph));
    } catch (ModelException builtAnotherWay) {
      return file;
    }
    boolean same;
    try {
      same = Probe.agree(file, lean);
    } catch (ModelException e) {
      same = false;
    }
    (same ? file : lean).close();
    return same ? lean : file;
  }

  boolean isLean() {
    return network instanceof LeanNetwork;
  }

  @Override
  public List<Result> detect(List<Frame> batch) {
    Result[] results = new Result[batch.size()];
    for (int from = 0; from < batch.size(); from += MAX_BATCH) {
      int to = Math.min(from + MAX_BATCH, batch.size());
      for (int rate : Network.RATES) {
        run(rate, batch, from, to, results);
      }
    }
    return List.of(results);
  }

  private void run(int rate, List<Frame> batch, int from, int to, Result[] results) {
    List<Frame> frames = new ArrayList<>(to - from);
    for (int i = from; i < to; i++) {
      if (batch.get(i).rate() == rate) {
        frames.add(batch.get(i));
      }
    }
    if (frames.isEmpty()) {
      return;
    }
    Result[] scored = network.run(rate, frames);
    for (int i = from, row = 0; i < to; i++) {
      if (batch.get(i).rate() == rate) {
        results[i] = scored[row++];
      }
    }
  }

  @Override
  public void close() {
    network.close();
  }
}
