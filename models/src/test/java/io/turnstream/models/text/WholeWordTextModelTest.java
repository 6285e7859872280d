package io.turnstream.models.text;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.turnstream.models.onnx.GraphBuilder;
import io.turnstream.models.onnx.ModelRuntime;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WholeWordTextModelTest {
  @TempDir Path folder;

  /** The graph adds a power of two for each word, so its answer shows what it was given. */
  @Test
  void aFolderInTheFirstReleasesFormatIsReadAsItWasTrained() throws IOException {
    GraphBuilder graph = new GraphBuilder("sum");
    String powers = graph.floats(new float[] {1, 2, 4, 8, 16, 32}, 6);
    graph.output(
        "probability",
        DataType.FLOAT,
        graph.apply(
            "ReduceSum", graph.apply("Gather", powers, graph.input("tokens", DataType.INT64))));
    Files.write(folder.resolve(TextModel.FILE), graph.build());
    assertThat(WholeWordTextModel.isIn(folder)).isFalse();
    Files.writeString(
        folder.resolve(TextModel.VOCABULARY_FILE),
        "[unknown]\n[prompt]\n[turn]\n[turn-cut]\nname\nyes\n");

    assertThat(WholeWordTextModel.isIn(folder)).isTrue();
    try (WholeWordTextModel model = new WholeWordTextModel(ModelRuntime.cpu(), folder)) {
      assertThat(model.completeness("Name?", "Yes, Zed")).isEqualTo(2 + 16 + 4 + 32 + 1);
      assertThat(model.completeness("", "yes ".repeat(30))).isEqualTo(2 + 8 + 24 * 32);
    }
  }
}
