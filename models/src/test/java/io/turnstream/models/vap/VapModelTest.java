package io.turnstream.models.vap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.Projector.Heard;
import io.turnstream.engine.model.Projector.Outlook;
import io.turnstream.engine.model.Projector.Result;
import io.turnstream.engine.model.Projector.Step;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import java.io.IOException;
import java.nio.FloatBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class VapModelTest {
  private static final VapModel MODEL = VapModel.bundled();
  private static final float[] NONE = new float[0];

  /** A call as {@code turnstream_training.vap.parity} wrote it: four fields for each party. */
  private static final List<List<String>> FRAMES =
      new String(ModelFiles.bundled("vap/parity.tsv"), StandardCharsets.UTF_8)
          .lines()
          .map(line -> List.of(line.split("\t", -1)))
          .toList();

  @TempDir Path folder;

  @AfterAll
  static void close() {
    MODEL.close();
  }

  @Test
  void givesWhatPythonGives() {
    List<Result> results = play(MODEL);

    assertThat(results).hasSizeGreaterThan(100);
    for (int frame = 0; frame < FRAMES.size(); frame++) {
      assertThat(columns(results.get(frame).caller()))
          .as("caller at frame %d", frame)
          .containsExactly(floats(FRAMES.get(frame).get(3)), within(2e-4f));
      assertThat(columns(results.get(frame).agent()))
          .as("agent at frame %d", frame)
          .containsExactly(floats(FRAMES.get(frame).get(7)), within(2e-4f));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 5, 7, 16, 33, 64, 65, 150})
  void aCallHasTheSameBitsAtEveryBatchSizeAndPosition(int size) {
    List<Result> alone = play(MODEL);
    List<Step> steps = new ArrayList<>();
    for (int frame = 0; frame < FRAMES.size(); frame++) {
      steps.add(step(frame, frame == 0 ? NONE : alone.get(frame - 1).state()));
    }

    for (int first = 0; first + size <= steps.size(); first++) {
      List<Result> together = MODEL.project(steps.subList(first, first + size));

      assertThat(together).hasSize(size);
      for (int position = 0; position < size; position++) {
        assertSameBits(together.get(position), alone.get(first + position));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"erm, um", "mmhmm, mhm", "er, uh"})
  void aSoundIsTheSameWordHoweverItIsSpelled(String spelling, String usual) {
    VapVocabulary words =
        new VapVocabulary("bundled", ModelFiles.bundled("vap/" + VapModel.VOCABULARY_FILE));

    assertThat(words.number(spelling))
        .isEqualTo(words.number(usual))
        .isNotEqualTo(VapVocabulary.UNKNOWN);
  }

  @Test
  void threadsDoNotDisturbEachOther() {
    Result expected = last(play(MODEL));

    IntStream.range(0, 16).parallel().forEach(i -> assertSameBits(last(play(MODEL)), expected));
  }

  @Test
  void swappingThePartiesSwapsTheOutlooks() {
    Result swapped = null;
    for (List<String> frame : FRAMES) {
      float[] state = swapped == null ? NONE : swapped.state();
      swapped = MODEL.project(List.of(new Step(heard(frame, 4), heard(frame, 0), state))).get(0);
    }

    assertThat(columns(swapped.agent())).containsExactly(columns(last(play(MODEL)).caller()));
  }

  @Test
  void theStateIsSmallAndTheGivenOneIsLeftAlone() {
    float[] state = last(play(MODEL)).state();
    float[] copy = state.clone();

    MODEL.project(List.of(step(10, state)));

    assertThat(state).hasSizeLessThanOrEqualTo(512).containsExactly(copy);
  }

  @Test
  void anotherModelsStateStartsTheCallAfresh() {
    float[] foreign = new float[1541];
    Arrays.fill(foreign, 0.3f);

    assertSameBits(MODEL.project(List.of(step(0, foreign))).get(0), play(MODEL).get(0));
  }

  @Test
  void aFolderWithTheSameFilesGivesTheSameResults() throws IOException {
    copyBundledFiles();

    try (VapModel loaded = VapModel.load(ModelRuntime.cpu(), folder)) {
      assertSameBits(last(play(loaded)), last(play(MODEL)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {VapModel.GRAPH_FILE, VapModel.VOCABULARY_FILE})
  void namesAFileThatIsMissingOrUnreadable(String name) throws IOException {
    copyBundledFiles();

    Files.writeString(folder.resolve(name), "something else");
    assertRefused(folder.resolve(name).toString());
    Files.delete(folder.resolve(name));
    assertRefused(name + " is missing");
  }

  @Test
  void refusesAnotherModelsVocabulary() throws IOException {
    copyBundledFiles();
    Files.writeString(
        folder.resolve(VapModel.VOCABULARY_FILE), "extra\n", StandardOpenOption.APPEND);

    assertRefused("was trained on");
  }

  private void assertRefused(String cause) {
    assertThatThrownBy(() -> VapModel.load(ModelRuntime.cpu(), folder))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining(cause);
  }

  private void copyBundledFiles() throws IOException {
    for (String name : List.of(VapModel.GRAPH_FILE, VapModel.VOCABULARY_FILE)) {
      Files.write(folder.resolve(name), ModelFiles.bundled("vap/" + name));
    }
  }

  private static List<Result> play(Projector model) {
    List<Result> results = new ArrayList<>();
    for (int frame = 0; frame < FRAMES.size(); frame++) {
      results.addAll(
          model.project(List.of(step(frame, frame == 0 ? NONE : last(results).state()))));
    }
    return results;
  }

  private static Step step(int frame, float[] state) {
    return new Step(heard(FRAMES.get(frame), 0), heard(FRAMES.get(frame), 4), state);
  }

  private static Heard heard(List<String> fields, int first) {
    String words = fields.get(first + 1);
    return new Heard(
        Float.parseFloat(fields.get(first)),
        words.isEmpty() ? List.of() : List.of(words.split(" ")),
        Integer.parseInt(fields.get(first + 2)),
        NONE);
  }

  private static void assertSameBits(Result actual, Result expected) {
    assertThat(actual.state()).isEqualTo(expected.state());
    assertThat(columns(actual.caller())).isEqualTo(columns(expected.caller()));
    assertThat(columns(actual.agent())).isEqualTo(columns(expected.agent()));
  }

  private static float[] columns(Outlook outlook) {
    return FloatBuffer.allocate(6 + outlook.states().length)
        .put(new float[] {outlook.now(), outlook.future(), outlook.turnOver()})
        .put(new float[] {outlook.continuer(), outlook.assessment(), outlook.backchannel()})
        .put(outlook.states())
        .array();
  }

  private static float[] floats(String field) {
    String[] parts = field.split(" ", -1);
    float[] values = new float[parts.length];
    for (int i = 0; i < parts.length; i++) {
      values[i] = Float.parseFloat(parts[i]);
    }
    return values;
  }

  private static Result last(List<Result> results) {
    return results.get(results.size() - 1);
  }
}
