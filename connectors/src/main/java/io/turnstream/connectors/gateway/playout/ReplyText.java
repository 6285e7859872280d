package io.turnstream.connectors.gateway.playout;

import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.internal.Limits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A response's words, and when each is spoken. Between the times that the bot gave, words share the
 * audible part of the audio by their length.
 */
final class ReplyText {
  static final int USUAL_WORD_MS = 300;

  private static final String UNSPACED = "\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}";
  private static final Pattern WORD =
      Pattern.compile("[" + UNSPACED + "]\\p{P}*|[^\\s" + UNSPACED + "]+");
  private static final int FRAME_MS = 10;

  /** A voice's usual pace, for text whose audio has not all come. */
  private static final int LETTER_MS = 60;

  /** A digit or an ideograph takes as long to say as this many letters. */
  private static final int SYLLABLE_LETTERS = 4;

  /** The text's division at some time, and when the first word that was not heard begins. */
  record Cut(String heard, String dropped, long wordStartMs) {}

  private record Piece(int from, long startMs) {}

  private final StringBuilder text = new StringBuilder();
  private final List<Piece> pieces = new ArrayList<>();
  private final BitSet audible = new BitSet();
  private int piecesTold;

  boolean isEmpty() {
    return pieces.isEmpty();
  }

  void add(String words, long startMs) {
    if (words.isBlank()) {
      return;
    }
    int from = text.length() + (isEmpty() ? 0 : 1);
    if (from + words.length() > Limits.TEXT_CHARS) {
      throw Refusal.invalid("a response's text may have " + Limits.TEXT_CHARS + " characters");
    }
    text.append(isEmpty() ? "" : " ").append(words);
    pieces.add(
        new Piece(
            from, Math.max(startMs, isEmpty() ? 0 : pieces.get(pieces.size() - 1).startMs())));
  }

  void audible(long fromMs, long toMs) {
    audible.set(frame(fromMs), frame(toMs));
  }

  /** Returns the text that has not been returned before, once the first of it is due. */
  @Nullable String takeDue(long playedMs) {
    if (piecesTold == pieces.size()
        || (piecesTold > 0 && pieces.get(piecesTold).startMs() > playedMs)) {
      return null;
    }
    String due = text.substring(pieces.get(piecesTold).from());
    piecesTold = pieces.size();
    return due;
  }

  Cut allHeard() {
    return cut(text.length(), Long.MAX_VALUE);
  }

  /** Divides the text, given how much audio there is and whether that is all of it. */
  Cut cutAt(long heardMs, long lengthMs, boolean complete) {
    int place = pieces.size() - 1;
    while (place >= 0 && pieces.get(place).startMs() >= heardMs) {
      place--;
    }
    if (place < 0) {
      return cut(0, heardMs);
    }
    boolean last = place == pieces.size() - 1;
    Piece piece = pieces.get(place);
    int to = last ? text.length() : pieces.get(place + 1).from();
    long endMs = last ? lengthMs : pieces.get(place + 1).startMs();
    int[] frames = spokenFrames(piece.startMs(), endMs, lengthMs);
    long heard = Arrays.stream(frames).filter(frame -> frame < frame(heardMs)).count();

    List<MatchResult> words = WORD.matcher(text).region(piece.from(), to).results().toList();
    long letters = words.stream().mapToLong(ReplyText::letters).sum();
    long span =
        last && !complete ? Math.max(frames.length, letters * LETTER_MS / FRAME_MS) : frames.length;
    long before = 0;
    for (MatchResult word : words) {
      if ((before + letters(word)) * span > heard * letters) {
        int first = (int) (before * span / letters);
        return cut(word.start(), first < heard ? (long) frames[first] * FRAME_MS : heardMs);
      }
      before += letters(word);
    }
    return cut(to, heardMs);
  }

  /** Audio that has yet to come counts as speech, and so does all of a voice too faint to tell. */
  private int[] spokenFrames(long fromMs, long toMs, long lengthMs) {
    return IntStream.range(frame(fromMs), frame(Math.min(toMs, lengthMs + 10_000)))
        .filter(frame -> audible.isEmpty() || audible.get(frame) || frame >= frame(lengthMs))
        .toArray();
  }

  private Cut cut(int at, long wordStartMs) {
    return new Cut(text.substring(0, at).strip(), text.substring(at).strip(), wordStartMs);
  }

  private static long letters(MatchResult word) {
    return 1L
        + word.group()
            .codePoints()
            .map(
                c ->
                    Character.isDigit(c) || Character.isIdeographic(c)
                        ? SYLLABLE_LETTERS
                        : Character.isLetter(c) ? 1 : 0)
            .sum();
  }

  private static int frame(long ms) {
    return (int) (ms / FRAME_MS);
  }
}
