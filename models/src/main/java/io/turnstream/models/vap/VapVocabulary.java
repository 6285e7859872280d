package io.turnstream.models.vap;

import io.turnstream.models.onnx.ModelException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The words that the model knows, one on each line and numbered by it. */
final class VapVocabulary {
  static final int UNKNOWN = 1;
  static final int NEW_TURN = 2;

  private static final List<String> RESERVED = List.of("<none>", "<unknown>", "<turn>");

  /** Recognisers spell these sounds in many ways. Training's vocabulary.py has the same list. */
  private static final Map<String, String> SPELLINGS =
      Map.of(
          "erm", "um", "ehm", "um", "uhm", "um", "umm", "um", "er", "uh", "eh", "uh", "mmhmm",
          "mhm", "mmhm", "mhm", "uhhuh", "mhm", "mmm", "mm");

  private final Map<String, Integer> numbers = new HashMap<>();
  private final int size;

  VapVocabulary(String name, byte[] file) {
    List<String> words = new String(file, StandardCharsets.UTF_8).lines().toList();
    size = words.size();
    if (size < RESERVED.size() || !words.subList(0, RESERVED.size()).equals(RESERVED)) {
      throw new ModelException(name + " does not begin with the lines " + RESERVED);
    }
    for (int number = RESERVED.size(); number < size; number++) {
      numbers.put(words.get(number), number);
    }
  }

  int number(String word) {
    return numbers.getOrDefault(SPELLINGS.getOrDefault(word, word), UNKNOWN);
  }

  int size() {
    return size;
  }
}
