package io.turnstream.connectors.archive.transcript;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Reads CTM: {@code call channel start duration word [confidence]}, with times in seconds. */
public final class Ctm {
  private static final int START_COLUMN = 2;
  private static final int USUAL_WORD_MS = 250;
  private static final int LONGEST_WORD_MS = 10_000;
  private static final String FORM = "call channel start duration word";

  private Ctm() {}

  /** Stricter than the reader, so that a table of other figures is not taken for words. */
  public static boolean isRow(String line) {
    String[] row = Rows.timedFields(line, START_COLUMN);
    return (row.length == 5 || row.length == 6)
        && row[1].matches("(?i)[AB012]|caller|agent")
        && row[3].matches("\\d?[.,]\\d+")
        && !Passage.isNumber(row[4]);
  }

  /** Returns each call's words, by the name in the first column. */
  public static Map<String, List<Passage>> passages(Path file) throws IOException {
    Map<String, List<Passage>> calls = new LinkedHashMap<>();
    Map<String, String> spellings = new HashMap<>();
    // A corpus has millions of words, and few different ones.
    Map<String, String> shared = new HashMap<>();
    // Between <ALT_BEGIN> and <ALT_END>, each <ALT> opens another reading of the same speech.
    boolean[] inAlternative = {false};
    Rows.read(
        file,
        START_COLUMN,
        FORM,
        row -> {
          if (row.length < 5) {
            throw new IllegalArgumentException("expected '" + FORM + "'");
          }
          if (Rows.ALTERNATION.matcher(row[4]).matches()) {
            inAlternative[0] = row[4].equalsIgnoreCase("<ALT>");
            return;
          }
          if (inAlternative[0] || row[4].equals("@")) {
            return;
          }
          long startMs = Passage.milliseconds("start", row[2]);
          long endMs = startMs + Passage.milliseconds("duration", row[3]);
          // A start that an aligner lost is written as zero, and would hold back all later words.
          startMs = startMs == 0 && endMs > LONGEST_WORD_MS ? endMs - USUAL_WORD_MS : startMs;
          String channel = shared.computeIfAbsent(row[1], text -> text);
          String word = shared.computeIfAbsent(row[4], text -> text);
          Rows.callOf(row[0], calls, spellings).add(new Passage(channel, startMs, endMs, word));
        });
    boolean fromZero =
        calls.values().stream().flatMap(List::stream).anyMatch(word -> word.speaker().equals("0"));
    String first = Passage.channel(0);
    String second = Passage.channel(1);
    Map<String, String> channels = new HashMap<>(Map.of("a", first, "b", second));
    channels.putAll(fromZero ? Map.of("0", first, "1", second) : Map.of("1", first, "2", second));
    for (List<Passage> words : calls.values()) {
      words.replaceAll(
          word ->
              word.by(
                  channels.getOrDefault(word.speaker().toLowerCase(Locale.ROOT), word.speaker())));
    }
    return calls;
  }
}
