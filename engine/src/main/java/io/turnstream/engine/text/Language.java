package io.turnstream.engine.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What is special to one language, from its file in {@code languages/}. Safe to share. */
public final class Language {
  public static final String BUILT_IN = "en,es,fr,de,pt,it,nl,hi";
  private static final Map<String, Language> LOADED = new ConcurrentHashMap<>();
  public static final Language ENGLISH = Objects.requireNonNull(of("en"));

  /** The lists in a language's file. Callers mix English in, so most include English's too. */
  public enum Phrases {
    BACKCHANNEL,
    STOP,
    YES_OR_NO,
    EARLY_ANSWER,
    COURTESY,
    HOLD,
    HOLD_TAIL,
    NAMED_DAY,
    SPELLING_ALPHABET,
    SPELLING_EXAMPLE,
    DOUBLE,
    TRIPLE,
    ZERO,
    PHONE_NUMBER,
    CARD_NUMBER,
    CARD_PART,
    OTHER_NUMBER,
    ADDRESS
  }

  private final String code;
  private final Properties file;
  private final Set<String> common = new HashSet<>();
  private final Map<Phrases, PhraseList> lists = new ConcurrentHashMap<>();
  private final Character.@Nullable UnicodeScript script;
  private volatile @Nullable NumberWords numbers;

  private Language(String code, Properties file) {
    this.code = code;
    this.file = file;
    script =
        file.containsKey("script")
            ? Character.UnicodeScript.forName(file.getProperty("script"))
            : null;
    own("common").phrases().forEach(common::addAll);
  }

  /** Returns the language with a primary code such as "es", or null if it has no file. */
  public static @Nullable Language of(String code) {
    Language loaded = LOADED.get(code);
    return loaded == null && code.matches("[a-z]{2,3}")
        ? LOADED.computeIfAbsent(code, Language::load)
        : loaded;
  }

  public String code() {
    return code;
  }

  public PhraseList phrases(Phrases name) {
    return lists.computeIfAbsent(
        name,
        unused -> {
          PhraseList own = own(name.name().toLowerCase(Locale.ROOT).replace('_', '-'));
          return code.equals("en") ? own : own.plus(ENGLISH.phrases(name).phrases());
        });
  }

  /** Returns whether a word speaks for this language: it is frequent here, or in our own script. */
  public boolean isSuggestedBy(String word) {
    return common.contains(word)
        || (script != null && Character.UnicodeScript.of(word.codePointAt(0)) == script);
  }

  /** Returns the fewest digits in a whole telephone number. */
  public int phoneDigits() {
    return Integer.parseInt(file.getProperty("phone-digits", "10"));
  }

  NumberWords numbers() {
    NumberWords known = numbers;
    if (known == null) {
      known = new NumberWords(code, file.getProperty("digit-words", ""));
      numbers = known;
    }
    return known;
  }

  private PhraseList own(String key) {
    return new PhraseList(
        Arrays.stream(file.getProperty(key, "").split(",", -1))
            .map(Words::spoken)
            .filter(words -> !words.isEmpty())
            .toList());
  }

  private static @Nullable Language load(String code) {
    try (InputStream bytes =
        Language.class.getResourceAsStream("languages/" + code + ".properties")) {
      if (bytes == null) {
        return null;
      }
      Properties file = new Properties();
      file.load(new InputStreamReader(bytes, UTF_8));
      return new Language(code, file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
