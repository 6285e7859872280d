package io.turnstream.models.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.text.Words;
import io.turnstream.models.onnx.ModelException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Lays out {@link TextModel}'s input, as training's vocabulary.py does. */
final class TextVocabulary {
  static final int PIECES_A_WORD = 4;

  private static final int PROMPT_WORDS = 12;
  private static final int TURN_WORDS = 24;
  private static final int LONGEST_WORD = 64;
  private static final List<String> MARKERS =
      List.of("[none]", "[unknown]", "[prompt]", "[turn]", "[overlap]", "[greeting]", "[cut]");

  /** What the model is asked. */
  enum Task {
    TURN,
    OVERLAP,
    GREETING
  }

  private final Map<String, Integer> ids = new HashMap<>(1 << 17);

  /** Reads one piece a line. A piece's ID is its line's number, from zero. */
  TextVocabulary(byte[] file) {
    List<String> pieces = new String(file, UTF_8).lines().toList();
    if (!pieces.stream().limit(MARKERS.size()).toList().equals(MARKERS)) {
      throw new ModelException(TextModel.VOCABULARY_FILE + " does not start with " + MARKERS);
    }
    for (int id = 0; id < pieces.size(); id++) {
      ids.put(pieces.get(id), id);
    }
  }

  /** Returns the end of the prompt, the task's marker and the words, with four IDs for each. */
  long[] encode(Task task, List<String> prompt, List<String> words) {
    List<String> all = new ArrayList<>();
    if (words.size() > TURN_WORDS) {
      all.add("[cut]");
    } else {
      all.add("[prompt]");
      all.addAll(Words.last(prompt, PROMPT_WORDS));
    }
    all.add("[" + task.name().toLowerCase(Locale.ROOT) + "]");
    all.addAll(Words.last(words, TURN_WORDS));
    long[] encoded = new long[all.size() * PIECES_A_WORD];
    for (int i = 0; i < all.size(); i++) {
      List<Integer> pieces = split(all.get(i));
      // A long word keeps its stem and its ending.
      int skipped = Math.max(0, pieces.size() - PIECES_A_WORD);
      for (int place = 0; place < pieces.size() - skipped; place++) {
        encoded[i * PIECES_A_WORD + place] = pieces.get(place < 2 ? place : place + skipped);
      }
    }
    return encoded;
  }

  /** Takes the longest piece that fits, again and again. */
  private List<Integer> split(String word) {
    List<Integer> pieces = new ArrayList<>();
    for (int start = 0, stop; start < word.length(); start = stop) {
      Integer id = null;
      stop = Math.min(word.length(), LONGEST_WORD) + 1;
      while (id == null && --stop > start) {
        id = ids.get((start == 0 ? "" : "##") + word.substring(start, stop));
      }
      if (id == null) {
        return List.of(MARKERS.indexOf("[unknown]"));
      }
      pieces.add(id);
    }
    return pieces;
  }
}
