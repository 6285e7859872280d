package io.turnstream.models.text;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.TensorInfo;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** A Hugging Face graph from tokens to logits, fed whichever of the usual inputs it asks for. */
final class Transformer implements AutoCloseable {
  private static final String TOKENS = "input_ids";
  private static final String LOGITS = "logits";

  private interface Feed {
    void bind(OnnxModel.Run run, long[] tokens);
  }

  private final Path file;
  private final OnnxModel model;
  private final List<Feed> feeds = new ArrayList<>();

  Transformer(ModelRuntime runtime, Path file) {
    this.file = file;
    model = new OnnxModel(runtime, file);
    try {
      if (!model.session().getInputNames().contains(TOKENS)
          || !model.session().getOutputNames().contains(LOGITS)) {
        throw new ModelException(
            "%s must take %s and give %s, but takes %s and gives %s"
                .formatted(
                    file,
                    TOKENS,
                    LOGITS,
                    model.session().getInputNames(),
                    model.session().getOutputNames()));
      }
      model.session().getInputInfo().values().forEach(input -> feeds.add(feed(input)));
    } catch (OrtException e) {
      model.close();
      throw new ModelException("cannot read the inputs of " + file, e);
    } catch (ModelException e) {
      model.close();
      throw e;
    }
  }

  /** Returns every logit, row after row. */
  FloatBuffer logits(long[] tokens) {
    try (OnnxModel.Run run = model.newRun()) {
      feeds.forEach(feed -> feed.bind(run, tokens));
      return run.fetch(LOGITS);
    }
  }

  /** Returns one entry of the softmax over a buffer's remaining values. */
  static float probability(FloatBuffer logits, int index) {
    double chosen = logits.get(logits.position() + index);
    double sum = 0;
    for (int i = logits.position(); i < logits.limit(); i++) {
      sum += Math.exp(logits.get(i) - chosen);
    }
    return (float) (1 / sum);
  }

  private Feed feed(NodeInfo input) {
    String name = input.getName();
    return switch (name) {
      case TOKENS -> (run, tokens) -> run.input(name, LongBuffer.wrap(tokens), 1, tokens.length);
      case "attention_mask" -> perToken(name, position -> 1);
      case "token_type_ids" -> perToken(name, position -> 0);
      case "position_ids" -> perToken(name, position -> position);
      default -> emptyCache(input);
    };
  }

  private static Feed perToken(String name, IntToLongFunction value) {
    return (run, tokens) -> {
      long[] values = IntStream.range(0, tokens.length).mapToLong(value).toArray();
      run.input(name, LongBuffer.wrap(values), 1, values.length);
    };
  }

  private Feed emptyCache(NodeInfo input) {
    String name = input.getName();
    if (!name.startsWith("past_key_values") || !(input.getInfo() instanceof TensorInfo tensor)) {
      throw new ModelException(file + " has an input that cannot be supplied: " + name);
    }
    if (tensor.type != OnnxJavaType.FLOAT) {
      throw new ModelException(
          "%s wants %s as %s; export it with 32-bit inputs".formatted(file, name, tensor.type));
    }
    // The open dimensions are the batch, which comes first, and the length of the past.
    long[] shape = tensor.getShape();
    for (int axis = 0; axis < shape.length; axis++) {
      if (shape[axis] < 0) {
        shape[axis] = axis == 0 ? 1 : 0;
      }
    }
    return (run, tokens) -> run.input(name, FloatBuffer.allocate(0), shape);
  }

  @Override
  public void close() {
    model.close();
  }
}
