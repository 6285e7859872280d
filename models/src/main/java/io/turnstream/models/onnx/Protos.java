package io.turnstream.models.onnx;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import java.util.List;

/** Reads the messages of an ONNX file by the field numbers of onnx.proto. */
public final class Protos {
  public static final int MODEL_IR_VERSION = 1;
  public static final int MODEL_GRAPH = 7;
  public static final int MODEL_OPSET = 8;
  public static final int OPSET_VERSION = 2;
  public static final int GRAPH_NODE = 1;
  public static final int GRAPH_NAME = 2;
  public static final int GRAPH_INITIALIZER = 5;
  public static final int GRAPH_INPUT = 11;
  public static final int GRAPH_OUTPUT = 12;
  public static final int GRAPH_VALUE_INFO = 13;
  public static final int NODE_INPUT = 1;
  public static final int NODE_OUTPUT = 2;
  public static final int NODE_OPERATOR = 4;
  public static final int NODE_ATTRIBUTE = 5;
  public static final int ATTRIBUTE_NAME = 1;
  public static final int ATTRIBUTE_INT = 3;
  public static final int ATTRIBUTE_GRAPH = 6;
  public static final int ATTRIBUTE_TYPE = 20;
  public static final int TENSOR_DIMS = 1;
  public static final int TENSOR_ELEMENT = 2;
  public static final int TENSOR_NAME = 8;
  public static final int TENSOR_RAW_DATA = 9;
  public static final int VALUE_NAME = 1;
  public static final int VALUE_TYPE = 2;
  public static final int TYPE_TENSOR = 1;
  public static final int TENSOR_TYPE_ELEMENT = 1;
  public static final int TENSOR_TYPE_SHAPE = 2;

  private Protos() {}

  public static UnknownFieldSet parse(ByteString message) {
    try {
      return UnknownFieldSet.parseFrom(message);
    } catch (InvalidProtocolBufferException e) {
      throw new ModelException("not an ONNX file", e);
    }
  }

  public static List<UnknownFieldSet> children(UnknownFieldSet message, int field) {
    return message.getField(field).getLengthDelimitedList().stream().map(Protos::parse).toList();
  }

  public static ByteString bytes(UnknownFieldSet message, int field) {
    return ByteString.copyFrom(message.getField(field).getLengthDelimitedList());
  }

  public static String text(UnknownFieldSet message, int field) {
    return bytes(message, field).toStringUtf8();
  }
}
