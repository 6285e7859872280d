package io.turnstream.models.onnx;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.UnknownFieldSet.Field;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.stream.Stream;

/** Writes a small ONNX graph of opset 16. Values go by name, and their shapes are left open. */
public final class GraphBuilder {
  private static final int IR_VERSION = 8;
  private static final int OPSET = 16;
  private static final int INT_ATTRIBUTE = 2;
  private static final int GRAPH_ATTRIBUTE = 5;

  /** The element types of tensors. */
  public enum Element {
    FLOAT(1),
    INT64(7),
    BOOL(9);

    private final int code;

    Element(int code) {
      this.code = code;
    }
  }

  private final String name;
  private final Message graph;
  private int values;

  /** The name starts those of the graph's values, so a nested graph needs one of its own. */
  public GraphBuilder(String name) {
    this.name = name;
    graph = new Message().add(Protos.GRAPH_NAME, name);
  }

  public String input(String input, Element element) {
    graph.add(Protos.GRAPH_INPUT, declaration(input, new Message(), element));
    return input;
  }

  /** Declares an input without dimensions, as the first two of a loop's body must be. */
  public String scalarInput(String input, Element element) {
    Message scalar = new Message().add(Protos.TENSOR_TYPE_SHAPE, new Message());
    graph.add(Protos.GRAPH_INPUT, declaration(input, scalar, element));
    return input;
  }

  public void output(String output, Element element, String value) {
    node("Identity", List.of(value), List.of(output), new Message());
    graph.add(Protos.GRAPH_OUTPUT, declaration(output, new Message(), element));
  }

  public String floats(float[] data, long... shape) {
    ByteBuffer raw = ByteBuffer.allocate(data.length * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    raw.asFloatBuffer().put(data);
    return constant(Element.FLOAT, raw, shape);
  }

  public String longs(long... data) {
    ByteBuffer raw = ByteBuffer.allocate(data.length * Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    raw.asLongBuffer().put(data);
    return constant(Element.INT64, raw, data.length);
  }

  /** Adds an operator with one output and no attributes. */
  public String apply(String operator, String... inputs) {
    return node(operator, List.of(inputs), fresh(1), new Message()).get(0);
  }

  /** Adds an operator that works along the second axis. */
  public String across(String operator, String... inputs) {
    return node(operator, List.of(inputs), fresh(1), secondAxis()).get(0);
  }

  /** Cuts a matrix's columns into equal parts. */
  public List<String> split(String matrix, int parts) {
    return node("Split", List.of(matrix), fresh(parts), secondAxis());
  }

  /** Adds a loop that carries one value for as long as its body's condition holds. */
  public String loop(GraphBuilder body, String condition, String value) {
    Message attribute = attribute("body", GRAPH_ATTRIBUTE).add(Protos.ATTRIBUTE_GRAPH, body.graph);
    Message node = new Message().add(Protos.NODE_ATTRIBUTE, attribute);
    return node("Loop", List.of("", condition, value), fresh(1), node).get(0);
  }

  /** Returns the bytes of an ONNX file. */
  public byte[] build() {
    return new Message()
        .add(Protos.MODEL_IR_VERSION, IR_VERSION)
        .add(Protos.MODEL_OPSET, new Message().add(Protos.OPSET_VERSION, OPSET))
        .add(Protos.MODEL_GRAPH, graph)
        .bytes()
        .toByteArray();
  }

  private List<String> node(
      String operator, List<String> inputs, List<String> outputs, Message node) {
    inputs.forEach(input -> node.add(Protos.NODE_INPUT, input));
    outputs.forEach(output -> node.add(Protos.NODE_OUTPUT, output));
    graph.add(Protos.GRAPH_NODE, node.add(Protos.NODE_OPERATOR, operator));
    return outputs;
  }

  private String constant(Element element, ByteBuffer raw, long... shape) {
    String value = fresh(1).get(0);
    Message tensor =
        new Message()
            .add(Protos.TENSOR_NAME, value)
            .add(Protos.TENSOR_ELEMENT, element.code)
            .add(Protos.TENSOR_RAW_DATA, ByteString.copyFrom(raw));
    for (long size : shape) {
      tensor.add(Protos.TENSOR_DIMS, size);
    }
    graph.add(Protos.GRAPH_INITIALIZER, tensor);
    return value;
  }

  private List<String> fresh(int count) {
    return Stream.generate(() -> name + "/" + values++).limit(count).toList();
  }

  private static Message secondAxis() {
    return new Message()
        .add(Protos.NODE_ATTRIBUTE, attribute("axis", INT_ATTRIBUTE).add(Protos.ATTRIBUTE_INT, 1));
  }

  private static Message attribute(String key, int type) {
    return new Message().add(Protos.ATTRIBUTE_NAME, key).add(Protos.ATTRIBUTE_TYPE, type);
  }

  private static Message declaration(String value, Message tensor, Element element) {
    tensor.add(Protos.TENSOR_TYPE_ELEMENT, element.code);
    return new Message()
        .add(Protos.VALUE_NAME, value)
        .add(Protos.VALUE_TYPE, new Message().add(Protos.TYPE_TENSOR, tensor));
  }

  private static final class Message {
    private final UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();

    Message add(int field, long number) {
      fields.mergeField(field, Field.newBuilder().addVarint(number).build());
      return this;
    }

    Message add(int field, ByteString bytes) {
      fields.mergeLengthDelimitedField(field, bytes);
      return this;
    }

    Message add(int field, String text) {
      return add(field, ByteString.copyFromUtf8(text));
    }

    Message add(int field, Message child) {
      return add(field, child.bytes());
    }

    ByteString bytes() {
      return fields.build().toByteString();
    }
  }
}
