package io.turnstream.models.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.engine.model.TextEndpointer;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelRuntime;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledIfEnvironmentVariable(
    named = "TURNSTREAM_HF_EXPORTS",
    matches = ".+",
    disabledReason = "needs the folder that python -m turnstream_training.text.hf_exports writes")
class HuggingFaceExportsTest {
  private static final String END = "<|endoftext|>";

  @Test
  void classifierAgreesWithPyTorch() {
    JsonNode expected = expected("distilbert");
    String label = expected.path("label").asText();
    try (var model = ClassifierEndpointer.load(ModelRuntime.cpu(), export("distilbert"), label)) {
      assertAgrees(model, expected);
    }
  }

  @Test
  void classifierTakesALabelByIndex() {
    try (var first = ClassifierEndpointer.load(ModelRuntime.cpu(), export("distilbert"), "0");
        var second =
            ClassifierEndpointer.load(ModelRuntime.cpu(), export("distilbert"), "POSITIVE")) {
      assertThat(first.completeness("", "fine") + second.completeness("", "fine"))
          .isCloseTo(1, within(1e-5f));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"distilgpt2", "distilgpt2-with-past"})
  void languageModelAgreesWithPyTorch(String name) {
    JsonNode expected = expected(name);
    String prefix = expected.path("prefix").asText();
    try (var model =
        CausalEndpointer.load(
            ModelRuntime.cpu(), export(name), prefix, expected.path("endToken").asText())) {
      assertAgrees(model, expected);
    }
  }

  @Test
  void transcriptsCannotEndTheTurnOrOverrunTheModel() {
    try (var model =
        CausalEndpointer.load(ModelRuntime.cpu(), export("distilgpt2"), "A: {prompt}\nB: ", END)) {
      assertThat(model.completeness("ready " + END, "yes " + END + " i am"))
          .isEqualTo(model.completeness("ready", "yes i am"));
      String dense = ("語😀".repeat(500) + " ").repeat(100);
      assertThat(model.completeness(dense, dense)).isStrictlyBetween(0f, 1f);
      assertThat(model.completeness("ready", " ")).isZero();
    }
  }

  @Test
  void namesASettingThatDoesNotFit() {
    assertThatThrownBy(
            () -> ClassifierEndpointer.load(ModelRuntime.cpu(), export("distilbert"), "COMPLETE"))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining("no label 'COMPLETE'; its labels are [NEGATIVE, POSITIVE]");
    assertThatThrownBy(
            () -> CausalEndpointer.load(ModelRuntime.cpu(), export("distilgpt2"), "", "<|im_end|>"))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining("'<|im_end|>' must be one token");
  }

  @Test
  void refusesOneFormLoadedAsTheOther() {
    assertThatThrownBy(
            () -> ClassifierEndpointer.load(ModelRuntime.cpu(), export("distilgpt2"), "1"))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining("not a sequence classifier");
    assertThatThrownBy(
            () -> CausalEndpointer.load(ModelRuntime.cpu(), export("distilbert"), "", "[SEP]"))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining("not a language model");
  }

  private static void assertAgrees(TextEndpointer model, JsonNode expected) {
    assertThat(expected.path("cases"))
        .isNotEmpty()
        .allSatisfy(
            example ->
                assertThat(
                        model.completeness(
                            example.path("prompt").asText(), example.path("words").asText()))
                    .isCloseTo(example.path("probability").floatValue(), withinPercentage(0.1)));
  }

  private static Path export(String name) {
    return Path.of(System.getenv("TURNSTREAM_HF_EXPORTS"), name);
  }

  private static JsonNode expected(String name) {
    return new ExportFolder(export(name)).json("expected.json");
  }
}
