package io.turnstream.models.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.model.TextEndpointer;
import io.turnstream.engine.text.Words;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** An English text model of whole words, as a user trained it with release 0.1.0. */
public final class WholeWordTextModel implements TextEndpointer, AutoCloseable {
  private static final int PROMPT_WORDS = 14;
  private static final int TURN_WORDS = 24;
  private static final List<String> MARKERS =
      List.of("[unknown]", "[prompt]", "[turn]", "[turn-cut]");

  private final Map<String, Long> ids = new HashMap<>();
  private final OnnxModel model;

  public WholeWordTextModel(ModelRuntime runtime, Path folder) {
    vocabulary(folder).forEach(word -> ids.put(word, (long) ids.size()));
    model = new OnnxModel(runtime, folder.resolve(TextModel.FILE)).expecting(Set.of("tokens"));
  }

  public static boolean isIn(Path folder) {
    return Files.exists(folder.resolve(TextModel.VOCABULARY_FILE))
        && vocabulary(folder).stream().limit(MARKERS.size()).toList().equals(MARKERS);
  }

  @Override
  public float completeness(String prompt, String words) {
    List<String> turn = Words.spoken(words);
    long[] tokens =
        Stream.of(
                List.of("[prompt]"),
                Words.last(Words.spoken(prompt), PROMPT_WORDS),
                List.of(turn.size() > TURN_WORDS ? "[turn-cut]" : "[turn]"),
                Words.last(turn, TURN_WORDS))
            .flatMap(List::stream)
            .mapToLong(word -> ids.getOrDefault(word, 0L))
            .toArray();
    try (OnnxModel.Run run = model.newRun()) {
      return turn.isEmpty()
          ? 0
          : run.input("tokens", LongBuffer.wrap(tokens), 1, tokens.length)
              .fetch("probability")
              .get(0);
    }
  }

  @Override
  public void close() {
    model.close();
  }

  private static List<String> vocabulary(Path folder) {
    return new String(ModelFiles.read(folder.resolve(TextModel.VOCABULARY_FILE)), UTF_8)
        .lines()
        .toList();
  }
}
