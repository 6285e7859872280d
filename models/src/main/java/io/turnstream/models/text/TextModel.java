package io.turnstream.models.text;

import io.turnstream.engine.model.SpeechClassifier;
import io.turnstream.engine.model.TextEndpointer;
import io.turnstream.engine.text.Words;
import io.turnstream.models.onnx.DirectBuffer;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.onnx.OnnxModel;
import io.turnstream.models.text.TextVocabulary.Task;
import io.turnstream.schemas.Answerer;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Our own text model, for eight languages. models/cards/text-endpointing.md describes it. */
public final class TextModel implements TextEndpointer, SpeechClassifier, AutoCloseable {
  public static final String FILE = "text-endpointing.onnx";
  public static final String VOCABULARY_FILE = "text-vocabulary.txt";

  private static final int SENTENCE_WORDS = 6;
  private static final List<Answerer> ANSWERERS =
      List.of(
          Answerer.HUMAN,
          Answerer.VOICEMAIL,
          Answerer.IVR,
          Answerer.UNAVAILABLE,
          Answerer.SCREENING);

  private final DirectBuffer input = new DirectBuffer();
  private final DirectBuffer output = new DirectBuffer();
  private final TextVocabulary vocabulary;
  private final OnnxModel model;

  private TextModel(ModelRuntime runtime, byte[] graph, byte[] pieces) {
    vocabulary = new TextVocabulary(pieces);
    model = new OnnxModel(runtime, FILE, graph).expecting(Set.of("pieces"));
  }

  public static TextModel bundled() {
    return bundled(ModelRuntime.cpu());
  }

  public static TextModel bundled(ModelRuntime runtime) {
    return new TextModel(
        runtime, ModelFiles.bundled("text/" + FILE), ModelFiles.bundled("text/" + VOCABULARY_FILE));
  }

  /** Loads the two files that training writes. */
  public static TextModel load(ModelRuntime runtime, Path folder) {
    return new TextModel(
        runtime,
        ModelFiles.read(folder.resolve(FILE)),
        ModelFiles.read(folder.resolve(VOCABULARY_FILE)));
  }

  /** Returns 0 when the caller has said no word. */
  @Override
  public float completeness(String prompt, String words) {
    List<String> turn = Words.spoken(words);
    return turn.isEmpty() ? 0 : run(Task.TURN, Words.spoken(prompt), turn).get(0);
  }

  @Override
  public float takesFloor(List<String> sentence, List<String> words) {
    return run(Task.OVERLAP, Words.last(sentence, SENTENCE_WORDS), words).get(1);
  }

  @Override
  public Map<Answerer, Float> answerer(List<String> prompt, List<String> words) {
    FloatBuffer probabilities = run(Task.GREETING, Words.last(prompt, SENTENCE_WORDS), words);
    Map<Answerer, Float> each = new EnumMap<>(Answerer.class);
    ANSWERERS.forEach(who -> each.put(who, probabilities.get(2 + ANSWERERS.indexOf(who))));
    return each;
  }

  private FloatBuffer run(Task task, List<String> prompt, List<String> words) {
    long[] pieces = vocabulary.encode(task, prompt, words);
    FloatBuffer probabilities = output.floats(2 + ANSWERERS.size());
    try (OnnxModel.Run run = model.newRun()) {
      run.input(
              "pieces",
              input.longs(pieces.length).put(0, pieces),
              1,
              pieces.length / TextVocabulary.PIECES_A_WORD,
              TextVocabulary.PIECES_A_WORD)
          .output("probabilities", probabilities, 2 + ANSWERERS.size())
          .execute();
    }
    return probabilities;
  }

  @Override
  public void close() {
    model.close();
  }
}
