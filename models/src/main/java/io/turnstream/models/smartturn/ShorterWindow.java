package io.turnstream.models.smartturn;

import static io.turnstream.models.onnx.Protos.GRAPH_INITIALIZER;
import static io.turnstream.models.onnx.Protos.GRAPH_INPUT;
import static io.turnstream.models.onnx.Protos.GRAPH_VALUE_INFO;
import static io.turnstream.models.onnx.Protos.MODEL_GRAPH;
import static io.turnstream.models.onnx.Protos.TENSOR_DIMS;
import static io.turnstream.models.onnx.Protos.TENSOR_NAME;
import static io.turnstream.models.onnx.Protos.TENSOR_RAW_DATA;
import static io.turnstream.models.onnx.Protos.TENSOR_TYPE_SHAPE;
import static io.turnstream.models.onnx.Protos.TYPE_TENSOR;
import static io.turnstream.models.onnx.Protos.VALUE_TYPE;
import static io.turnstream.models.onnx.Protos.bytes;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.UnknownFieldSet.Field;
import io.turnstream.models.onnx.ModelException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Rewrites Smart Turn's graph, which is fixed at 400 encoder steps, to take only the last few. */
final class ShorterWindow {
  private static final int FULL_STEPS = 400;
  private static final String ATTENTION_SHAPE = "val_21";
  private static final String POSITIONS = "inner.encoder.embed_positions.weight";

  private final int steps;
  private final Set<String> unseen = new HashSet<>(List.of(ATTENTION_SHAPE, POSITIONS));

  private ShorterWindow(int steps) {
    this.steps = steps;
  }

  static byte[] of(byte[] model, int steps) {
    ShorterWindow window = new ShorterWindow(steps);
    UnknownFieldSet edited = edit(parse(ByteString.copyFrom(model)), MODEL_GRAPH, window::graph);
    if (!window.unseen.isEmpty()) {
      throw new ModelException(
          "this Smart Turn graph lacks %s, so it cannot be shortened; set audio.model.window.ms=8000"
              .formatted(window.unseen));
    }
    return edited.toByteArray();
  }

  private UnknownFieldSet graph(UnknownFieldSet graph) {
    UnknownFieldSet resized = edit(graph, GRAPH_INITIALIZER, this::initializer);
    return without(edit(resized, GRAPH_INPUT, ShorterWindow::ofAnyShape), GRAPH_VALUE_INFO);
  }

  private static UnknownFieldSet ofAnyShape(UnknownFieldSet input) {
    return edit(
        input,
        VALUE_TYPE,
        type -> edit(type, TYPE_TENSOR, tensor -> without(tensor, TENSOR_TYPE_SHAPE)));
  }

  private UnknownFieldSet initializer(UnknownFieldSet tensor) {
    String name = bytes(tensor, TENSOR_NAME).toStringUtf8();
    ByteString data = bytes(tensor, TENSOR_RAW_DATA);
    if (data.isEmpty() || !unseen.remove(name)) {
      return tensor;
    }
    if (name.equals(ATTENTION_SHAPE)) {
      ByteBuffer raw = ByteBuffer.wrap(data.toByteArray()).order(ByteOrder.LITTLE_ENDIAN);
      LongBuffer shape = raw.asLongBuffer();
      for (int i = 0; i < shape.limit(); i++) {
        shape.put(i, shape.get(i) == FULL_STEPS ? steps : shape.get(i));
      }
      return withData(tensor, ByteString.copyFrom(raw));
    }
    Field.Builder dims = Field.newBuilder();
    tensor.getField(TENSOR_DIMS).getVarintList().stream()
        .forEach(size -> dims.addVarint(size == FULL_STEPS ? steps : size));
    ByteString lastRows = data.substring(data.size() / FULL_STEPS * (FULL_STEPS - steps));
    return withData(with(tensor, TENSOR_DIMS, dims), lastRows);
  }

  /** Applies a change to each message in a field. */
  private static UnknownFieldSet edit(
      UnknownFieldSet message, int field, UnaryOperator<UnknownFieldSet> change) {
    Field.Builder edited = Field.newBuilder();
    for (ByteString child : message.getField(field).getLengthDelimitedList()) {
      edited.addLengthDelimited(change.apply(parse(child)).toByteString());
    }
    return with(message, field, edited);
  }

  private static UnknownFieldSet withData(UnknownFieldSet tensor, ByteString data) {
    return with(tensor, TENSOR_RAW_DATA, Field.newBuilder().addLengthDelimited(data));
  }

  private static UnknownFieldSet with(UnknownFieldSet message, int field, Field.Builder value) {
    return message.toBuilder().addField(field, value.build()).build();
  }

  private static UnknownFieldSet without(UnknownFieldSet message, int field) {
    return message.toBuilder().clearField(field).build();
  }

  private static UnknownFieldSet parse(ByteString message) {
    try {
      return UnknownFieldSet.parseFrom(message);
    } catch (InvalidProtocolBufferException e) {
      throw new ModelException(SmartTurn.FILE + " is not an ONNX file", e);
    }
  }
}
