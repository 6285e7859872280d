package io.turnstream.engine.transcript;

import io.turnstream.engine.text.Words;
import io.turnstream.schemas.internal.Limits;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A growing text: final words in the order spoken, then a guess that the next transcript replaces.
 */
final class RunningText {
  /** A character of a script that is written without spaces, or its punctuation. */
  private static final Pattern UNSPACED =
      Pattern.compile(
          "[" + Words.UNSPACED_SCRIPTS + "\\u3001-\\u303F\\u30FB\\u30FC\\uFF01-\\uFF65]");

  private static final int MOST_PIECES = 48;

  /** The earliest words, whose times are no longer kept, and when they ended. */
  private String settled = "";

  private long settledToMs = -1;
  private final List<TimedText> pieces = new ArrayList<>();
  private String interim = "";
  private transient @Nullable String whole;
  private transient String spelledText = "";
  private transient List<String> spelled = List.of();

  String text() {
    if (whole == null) {
      whole = Words.withoutSoundLabels(raw());
    }
    return whole;
  }

  /** Returns its words, as rules and models read them. They are asked for at every step. */
  List<String> words() {
    if (!text().equals(spelledText)) {
      spelledText = text();
      spelled = Words.spoken(spelledText);
    }
    return spelled;
  }

  /** Returns the text with its sound labels, the last of which may be unfinished. */
  String raw() {
    return join(join(settled, TimedText.join(pieces)), interim);
  }

  String interim() {
    return interim;
  }

  boolean hasFinal() {
    return !settled.isEmpty() || !pieces.isEmpty();
  }

  /** Returns the final words that still have their times. */
  List<TimedText> pieces() {
    return Collections.unmodifiableList(pieces);
  }

  void add(TimedText words, boolean isFinal) {
    whole = null;
    if (words.isTimed() && words.middleMs() < settledToMs) {
      return;
    }
    if (!isFinal) {
      interim = join(interim, words.text());
    } else if (!words.isTimed()) {
      settle(0);
      settled = join(settled, words.text());
    } else {
      int place = pieces.size();
      while (place > 0 && pieces.get(place - 1).fromMs() > words.fromMs()) {
        place--;
      }
      pieces.add(place, words);
      settle(TimedText.join(pieces).length() > Limits.TEXT_CHARS ? 0 : MOST_PIECES);
    }
  }

  void remove(Collection<TimedText> restated) {
    whole = null;
    pieces.removeAll(restated);
  }

  void dropInterim() {
    whole = interim.isEmpty() ? whole : null;
    interim = "";
  }

  /** Lets go of the times of all but the latest pieces, to keep the call's state small. */
  void settle(int kept) {
    while (pieces.size() > kept) {
      TimedText oldest = pieces.remove(0);
      settled = join(settled, oldest.text());
      settledToMs = oldest.middleMs() + 1;
    }
  }

  /** Puts a space between two texts, unless their script has none. */
  static String append(String first, String second) {
    if (first.isEmpty() || second.isEmpty()) {
      return first.isEmpty() ? second : first;
    }
    boolean unspaced =
        isUnspaced(first.codePointBefore(first.length())) && isUnspaced(second.codePointAt(0));
    return first + (unspaced ? "" : " ") + second;
  }

  /** Joins two texts, losing the oldest words if the whole would be over the limit. */
  static String join(String first, String second) {
    String both = append(first, second);
    int excess = both.length() - Limits.TEXT_CHARS;
    if (excess <= 0) {
      return both;
    }
    int space = both.indexOf(' ', excess - 1);
    int anywhere = Character.isLowSurrogate(both.charAt(excess)) ? excess + 1 : excess;
    return both.substring(
        space < 0 || isUnspaced(both.codePointBefore(anywhere)) ? anywhere : space + 1);
  }

  private static boolean isUnspaced(int character) {
    return character > 0x7F && UNSPACED.matcher(Character.toString(character)).matches();
  }
}
