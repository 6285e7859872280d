package io.turnstream.models.silero;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.Protos;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The weights in a file that is built as the published one is: an If with a branch for each rate.
 */
final class SileroWeights {
  private static final Set<String> PLUMBING =
      Set.of(
          ("Cast Concat Constant ConstantOfShape Equal Gather Identity Reshape Shape Slice Split"
                  + " Squeeze Transpose Unsqueeze")
              .split(" "));
  private static final List<String> ARITHMETIC =
      List.of(
          ("Pad Conv Pow Pow Add Sqrt Conv Relu Conv Relu Conv Relu Conv Relu Gemm Gemm Add Sigmoid"
                  + " Sigmoid Tanh Sigmoid Mul Mul Add Tanh Mul Relu Conv Sigmoid ReduceMean")
              .split(" "));

  private final Map<String, UnknownFieldSet> tensors = new HashMap<>();

  /** Throws a {@link ModelException} if the file is built in another way. */
  SileroWeights(byte[] file) {
    UnknownFieldSet model = Protos.parse(ByteString.copyFrom(file));
    UnknownFieldSet graph = Protos.parse(Protos.bytes(model, Protos.MODEL_GRAPH));
    for (UnknownFieldSet node : require(graph, List.of("If"))) {
      for (UnknownFieldSet attribute : Protos.children(node, Protos.NODE_ATTRIBUTE)) {
        Protos.children(attribute, Protos.ATTRIBUTE_GRAPH).forEach(this::readBranch);
      }
    }
  }

  /** Returns a tensor's values, the last axis running fastest. */
  float[] get(int rate, String name, long... shape) {
    UnknownFieldSet tensor =
        tensors.getOrDefault(rate / 1000 + "k/" + name, UnknownFieldSet.getDefaultInstance());
    List<Long> expected = Arrays.stream(shape).boxed().toList();
    float[] values = new float[(int) Arrays.stream(shape).reduce(1, (a, b) -> a * b)];
    ByteString raw = Protos.bytes(tensor, Protos.TENSOR_RAW_DATA);
    if (!tensor.getField(Protos.TENSOR_DIMS).getVarintList().equals(expected)
        || raw.size() != values.length * Float.BYTES) {
      throw new ModelException("the graph has no " + name + " of the shape " + expected);
    }
    raw.asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().get(values);
    return values;
  }

  private void readBranch(UnknownFieldSet branch) {
    require(branch, ARITHMETIC);
    for (UnknownFieldSet tensor : Protos.children(branch, Protos.GRAPH_INITIALIZER)) {
      tensors.put(Protos.text(tensor, Protos.TENSOR_NAME), tensor);
    }
  }

  /** Returns the nodes that do more than move values about, which must be these operators. */
  private static List<UnknownFieldSet> require(UnknownFieldSet graph, List<String> operators) {
    List<UnknownFieldSet> nodes =
        Protos.children(graph, Protos.GRAPH_NODE).stream()
            .filter(node -> !PLUMBING.contains(operator(node)))
            .toList();
    if (!nodes.stream().map(SileroWeights::operator).toList().equals(operators)) {
      throw new ModelException("the graph's operators are not " + operators);
    }
    return nodes;
  }

  private static String operator(UnknownFieldSet node) {
    return Protos.text(node, Protos.NODE_OPERATOR);
  }
}
