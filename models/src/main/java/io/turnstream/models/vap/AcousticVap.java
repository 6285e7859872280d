package io.turnstream.models.vap;

import io.turnstream.engine.model.Projector;
import io.turnstream.models.onnx.DirectBuffer;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * The published acoustic model, as {@code python -m turnstream_training.maai_export} writes it. It
 * gives only {@code now} and {@code future}.
 *
 * <p>Its frames are not the engine's, so a step runs those that have ended since the last step, and
 * repeats the last forecast if none has. Calls run one at a time, since their contexts differ in
 * length.
 */
public final class AcousticVap implements Projector, AutoCloseable {
  public static final String ENCODER_FILE = "encoder.onnx";
  public static final String TRANSFORMER_FILE = "transformer.onnx";

  private static final int SAMPLES_PER_MS = AUDIO_RATE / 1000;
  private static final int OVERLAP_MS = 20;
  private static final int WIDTH = 256;
  private static final int ENCODER_STATE = 2 * 2 * WIDTH;
  private static final int FRAME = 2 * WIDTH;

  // A call's state: the forecast, the audio not yet encoded, the encoder, then the context's
  // frames.
  private static final int FORECAST_SIZE = 4;
  private static final int PENDING_MS = FORECAST_SIZE;
  private static final int ENCODER_AT = PENDING_MS + 1;
  private static final int CONTEXT_AT = ENCODER_AT + ENCODER_STATE;

  private final AcousticFraming framing;
  private final OnnxModel encoder;
  private final OnnxModel transformer;
  private final DirectBuffer audioIn = new DirectBuffer();
  private final DirectBuffer encoderIn = new DirectBuffer();
  private final DirectBuffer encoderOut = new DirectBuffer();
  private final DirectBuffer frameOut = new DirectBuffer();
  private final DirectBuffer contextIn = new DirectBuffer();
  private final DirectBuffer forecastOut = new DirectBuffer();

  private AcousticVap(AcousticFraming framing, OnnxModel encoder, OnnxModel transformer) {
    this.framing = framing;
    this.encoder = encoder;
    this.transformer = transformer;
  }

  public static AcousticVap load(ModelRuntime runtime, Path folder) {
    AcousticFraming framing = AcousticFraming.read(folder);
    OnnxModel encoder = open(runtime, folder.resolve(ENCODER_FILE), Set.of("audio", "state"));
    OnnxModel transformer;
    try {
      transformer = open(runtime, folder.resolve(TRANSFORMER_FILE), Set.of("context"));
    } catch (ModelException e) {
      encoder.close();
      throw e;
    }
    AcousticVap model = new AcousticVap(framing, encoder, transformer);
    try {
      Heard silence = new Heard(0, List.of(), 0, new float[0]);
      model.forecast(model.encode(new Step(silence, silence, new float[0]), fresh(), 0));
      return model;
    } catch (ModelException e) {
      model.close();
      throw new ModelException("the graphs in " + folder + " do not fit " + framing, e);
    }
  }

  private static OnnxModel open(ModelRuntime runtime, Path file, Set<String> inputs) {
    return new OnnxModel(runtime, file.toString(), ModelFiles.read(file)).expecting(inputs);
  }

  @Override
  public int audioMs() {
    return OVERLAP_MS + framing.frameMs() + FRAME_MS;
  }

  @Override
  public List<Result> project(List<Step> batch) {
    return batch.stream().map(this::advance).toList();
  }

  private Result advance(Step step) {
    float[] state = isOurs(step.state()) ? step.state().clone() : fresh();
    int pendingMs = (int) state[PENDING_MS] + FRAME_MS;
    if (pendingMs >= framing.frameMs()) {
      while (pendingMs >= framing.frameMs()) {
        pendingMs -= framing.frameMs();
        state = encode(step, state, pendingMs);
      }
      forecast(state);
    }
    state[PENDING_MS] = (float) pendingMs;
    return new Result(outlook(state, 0), outlook(state, 1), state);
  }

  /** Returns the state with the frame that ended {@code agoMs} ago added to its context. */
  private float[] encode(Step step, float[] state, int agoMs) {
    int samples = (OVERLAP_MS + framing.frameMs()) * SAMPLES_PER_MS;
    FloatBuffer audio = audioIn.floats(2 * samples);
    for (Heard party : List.of(step.caller(), step.agent())) {
      int first = party.audio().length - agoMs * SAMPLES_PER_MS - samples;
      for (int i = first; i < first + samples; i++) {
        audio.put(i < 0 ? 0 : party.audio()[i]);
      }
    }
    FloatBuffer before = encoderIn.floats(ENCODER_STATE).put(0, state, ENCODER_AT, ENCODER_STATE);
    FloatBuffer after = encoderOut.floats(ENCODER_STATE);
    FloatBuffer frame = frameOut.floats(FRAME);
    try (OnnxModel.Run run = encoder.newRun()) {
      run.input("audio", audio.rewind(), 2, samples)
          .input("state", before, 2, 2, WIDTH)
          .output("next_state", after, 2, 2, WIDTH)
          .output("frame", frame, 2, WIDTH)
          .execute();
    }
    int kept = Math.min(state.length - CONTEXT_AT, (framing.contextFrames() - 1) * FRAME);
    float[] next = new float[CONTEXT_AT + kept + FRAME];
    System.arraycopy(state, state.length - kept, next, CONTEXT_AT, kept);
    after.get(next, ENCODER_AT, ENCODER_STATE);
    frame.get(next, CONTEXT_AT + kept, FRAME);
    return next;
  }

  private void forecast(float[] state) {
    int size = state.length - CONTEXT_AT;
    FloatBuffer context = contextIn.floats(size).put(0, state, CONTEXT_AT, size);
    FloatBuffer forecast = forecastOut.floats(FORECAST_SIZE);
    try (OnnxModel.Run run = transformer.newRun()) {
      run.input("context", context, size / FRAME, 2, WIDTH)
          .output("forecast", forecast, 2, 2)
          .execute();
    }
    forecast.get(state, 0, FORECAST_SIZE);
  }

  /** False for a new call, and for a state that another model left before a restart. */
  private static boolean isOurs(float[] state) {
    return state.length >= CONTEXT_AT && (state.length - CONTEXT_AT) % FRAME == 0;
  }

  private static float[] fresh() {
    float[] state = new float[CONTEXT_AT];
    Arrays.fill(state, 0, FORECAST_SIZE, 0.5f);
    return state;
  }

  private static Outlook outlook(float[] state, int party) {
    float none = Float.NaN;
    return new Outlook(
        state[2 * party], state[2 * party + 1], none, none, none, none, new float[0]);
  }

  @Override
  public void close() {
    try (encoder) {
      transformer.close();
    }
  }
}
