package io.turnstream.engine.text;

import com.ibm.icu.text.BreakIterator;
import com.ibm.icu.util.ULocale;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The one spelling of words that models and rules read. Training's words.py has the same rules. */
public final class Words {
  public static final List<String> DIGITS =
      List.of("zero one two three four five six seven eight nine".split(" ", -1));
  public static final List<String> ORDINALS =
      List.of("tenth first second third fourth fifth sixth seventh eighth ninth".split(" ", -1));

  /** The scripts that are written without spaces, for use in a pattern's brackets. */
  public static final String UNSPACED_SCRIPTS =
      "\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}\\p{IsThai}\\p{IsLao}\\p{IsKhmer}\\p{IsMyanmar}";

  private static final String LETTER = "[\\p{L}\\p{M}\\p{Nl}\\p{No}]";
  private static final Pattern UNSPOKEN_MARK =
      Pattern.compile("[\\x{300}-\\x{36f}\\x{93c}\\x{200c}\\x{200d}\\x{ad}]");
  private static final String REDACTED =
      "(?i:pii|pci|phi|redacted|masked)(?:[ _][^\\]>)]{0,40})?[\\]>)]";
  private static final Pattern REDACTION = Pattern.compile("[\\[<(]" + REDACTED);

  /** A label may come a word at a time, so one that is still open, or only closes, counts too. */
  private static final Pattern SOUND_LABEL =
      Pattern.compile(
          "(?![\\[<(]"
              + REDACTED
              + ")(?:\\[[^\\[\\]]{0,40}(?:\\]|$)|<[^<>]{0,40}>|\\{[^{}]{0,40}(?:\\}|$)"
              + "|\\([^()0-9]{0,40}(?:\\)|$)|\\*[^*0-9]{1,40}\\*|\\x{266a}[^\\x{266a}]{0,200}\\x{266a}?|^\\p{L}{1,20}[)\\]])");

  private static final Pattern ELISION =
      Pattern.compile("\\b([cdjlmnst]|[a-z]{0,6}qu|[a-z]{1,4}ll|un|quest)['\u2019](?=[aeiouyh])");
  private static final Pattern APOSTROPHE = Pattern.compile("['\u2019]");
  private static final Pattern DOLLARS = Pattern.compile("\\$([0-9][0-9,.]*)");
  private static final Pattern TOKEN =
      Pattern.compile("(\\p{Nd})(?:st|nd|rd|th)(?!" + LETTER + ")|(\\p{Nd})|" + LETTER + "+");
  private static final Pattern UNSPACED = Pattern.compile("[" + UNSPACED_SCRIPTS + "]");
  private static final Pattern PLAIN = Pattern.compile("[a-z]+");

  private Words() {}

  /** Lower-case words without accents, punctuation or sound labels; each digit is a word. */
  public static List<String> spoken(String text) {
    if (PLAIN.matcher(text).matches()) {
      return List.of(text);
    }
    String plain = REDACTION.matcher(withoutSoundLabels(folded(text))).replaceAll(" redacted ");
    plain = APOSTROPHE.matcher(ELISION.matcher(plain).replaceAll("$1 ")).replaceAll("");
    plain = DOLLARS.matcher(plain).replaceAll(" $1 dollars ");
    plain = plain.replace("@", " at ").replace("&", " and ").replace("%", " percent ");
    List<String> words = new ArrayList<>();
    for (Matcher token = TOKEN.matcher(plain); token.find(); ) {
      if (token.group(1) != null) {
        words.add(ORDINALS.get(Character.digit(token.group(1).codePointAt(0), 10)));
      } else if (token.group(2) != null) {
        words.add(DIGITS.get(Character.digit(token.group(2).codePointAt(0), 10)));
      } else if (UNSPACED.matcher(token.group()).find()) {
        addUnspaced(token.group(), words);
      } else {
        words.add(token.group());
      }
    }
    return words;
  }

  /** Returns at most so many of the last words. */
  public static List<String> last(List<String> words, int count) {
    return words.subList(Math.max(0, words.size() - count), words.size());
  }

  /** Takes out what a recogniser writes for sounds, such as "(coughs)" and "[noise]". */
  public static String withoutSoundLabels(String text) {
    Matcher label = SOUND_LABEL.matcher(text);
    return label.find() ? label.replaceAll(" ").replaceAll(" {2,}", " ").strip() : text;
  }

  /** Recognisers disagree on accents, but Devanagari's vowel signs are part of the word. */
  private static String folded(String text) {
    String bare =
        UNSPOKEN_MARK.matcher(Normalizer.normalize(text, Normalizer.Form.NFKD)).replaceAll("");
    return Normalizer.normalize(bare.replace('\u0901', '\u0902'), Normalizer.Form.NFC)
        .toLowerCase(Locale.ROOT);
  }

  private static void addUnspaced(String letters, List<String> words) {
    BreakIterator breaks = BreakIterator.getWordInstance(ULocale.ROOT);
    breaks.setText(letters);
    for (int from = breaks.first(), to; (to = breaks.next()) != BreakIterator.DONE; from = to) {
      words.add(letters.substring(from, to));
    }
  }
}
