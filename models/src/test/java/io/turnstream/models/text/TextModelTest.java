package io.turnstream.models.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.turnstream.engine.text.Words;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.schemas.Answerer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

class TextModelTest {
  private static final TextModel MODEL = TextModel.bundled();

  @AfterAll
  static void close() {
    MODEL.close();
  }

  @ParameterizedTest
  @CsvFileSource(resources = "parity.tsv", delimiter = '\t', numLinesToSkip = 1)
  void agreesWithPython(String cell, String words, String tokens, float probability) {
    String prompt = cell == null ? "" : cell;
    TextVocabulary vocabulary = new TextVocabulary(bundled(TextModel.VOCABULARY_FILE));

    assertThat(
            vocabulary.encode(TextVocabulary.Task.TURN, Words.spoken(prompt), Words.spoken(words)))
        .containsExactly(Arrays.stream(tokens.split(" ", -1)).mapToLong(Long::parseLong).toArray());
    // Processors round differently, and 8-bit activations magnify that.
    assertThat(MODEL.completeness(prompt, words)).isCloseTo(probability, within(0.02f));
  }

  @Test
  void takesAnAnswerForAWholeTurn() {
    assertHolds(
        row -> MODEL.completeness(row[0], row[1]) > 0.6f,
        """
        would you like a receipt, yes
        is there anything else, no that's all thanks
        what's your phone number, my number is 415 555 0132
        what's your zip code, 94107
        what's your date of birth, march third nineteen eighty
        how can i help, hi my name is dana cole i'd like to hire a boat
        i'd like to hire a boat, sure which day would you like it
        """);
  }

  @Test
  void expectsMore() {
    assertHolds(
        row -> MODEL.completeness(row[0], row[1]) < 0.4f,
        """
        what's your phone number, my number is four one five
        , my number is four one five
        what's your phone number, 415 555
        what's your card number, 4000 1234 5678
        what's your date of birth, march third
        how can i help, i want to um
        , i want to um
        how can i help, hi my name is dana cole
        how can i help, i'd like to hire a
        i'd like to hire a boat, sure
        """);
  }

  @Test
  void tellsAWholeTurnFromAPartInEachLanguage() {
    assertHolds(
        row ->
            MODEL.completeness(row[0], row[1] + " " + row[2])
                > MODEL.completeness(row[0], row[1]) + 0.35f,
        """
        ¿en qué puedo ayudarle?, quiero cancelar mi, pedido
        que puis-je faire pour vous, je voudrais changer la date de mon, rendez-vous
        wie kann ich helfen, ich habe eine frage zu meiner, rechnung
        como posso ajudar, eu queria trocar o meu, plano
        come posso aiutarla, vorrei disdire il mio, abbonamento
        waarmee kan ik helpen, ik heb een vraag over mijn, rekening
        मैं आपकी क्या मदद करूँ, मुझे अपना, order cancel करना है
        """);
  }

  @ParameterizedTest
  @CsvSource({
    "yes sir, false",
    "sounds lovely, false",
    "muy bien, false",
    "that's the wrong day, true",
    "can i ask something, true",
    "das stimmt nicht, true"
  })
  void tellsListeningFromTakingTheFloor(String words, boolean takes) {
    assertThat(
            MODEL.takesFloor(Words.spoken("it will arrive on monday"), Words.spoken(words)) > 0.5)
        .isEqualTo(takes);
  }

  @ParameterizedTest
  @CsvSource({
    "she's out right now can i take a message, HUMAN",
    "you've reached the bakers we can't come to the phone so leave your name after the tone, VOICEMAIL",
    "en este momento no puedo atenderte deja tu mensaje después de la señal, VOICEMAIL",
    "for opening hours press one, IVR",
    "the number you have dialed is no longer in service, UNAVAILABLE",
    "if you record your name and reason for calling i'll see if this person is available, SCREENING"
  })
  void tellsWhoAnswered(String words, Answerer who) {
    assertThat(MODEL.answerer(List.of(), Words.spoken(words)).get(who)).isGreaterThan(0.5f);
  }

  @Test
  void composedAndDecomposedAccentsAreOneWord() {
    String words = "ma réservation a été annulée";
    assertThat(MODEL.completeness("", Normalizer.normalize(words, Normalizer.Form.NFD)))
        .isEqualTo(MODEL.completeness("", words));
  }

  @Test
  void judgesTheSameWordsByTheQuestion() {
    assertThat(MODEL.completeness("what are the last four digits of the card", "4012"))
        .isGreaterThan(MODEL.completeness("what is the card number", "4012") + 0.5f);
  }

  @Test
  void ignoresCasePunctuationAndTheSpellingOfDigits() {
    assertThat(MODEL.completeness("What's your number?", "It's 415."))
        .isEqualTo(MODEL.completeness("whats your number", "its four one five"));
  }

  @Test
  void noWordsAreNotATurn() {
    assertThat(MODEL.completeness("is that right", " [cough] ... ")).isZero();
  }

  @Test
  void readsOnlyTheEndOfLongText() {
    assertThat(MODEL.completeness("go on ".repeat(5000), "and so on ".repeat(5000)))
        .isEqualTo(MODEL.completeness("go on ".repeat(10), "and so on ".repeat(10)));
  }

  @Test
  void givesTheSameAnswersFromManyThreads() {
    List<String> turns = IntStream.range(0, 200).mapToObj(n -> "it is " + n * n * n).toList();

    assertThat(turns.parallelStream().map(turn -> MODEL.completeness("your pin", turn)).toList())
        .isEqualTo(turns.stream().map(turn -> MODEL.completeness("your pin", turn)).toList());
  }

  @Test
  void loadsFromAFolder(@TempDir Path folder) throws IOException {
    for (String file : List.of(TextModel.FILE, TextModel.VOCABULARY_FILE)) {
      Files.write(folder.resolve(file), bundled(file));
    }

    try (TextModel loaded = TextModel.load(ModelRuntime.cpu(), folder)) {
      assertThat(loaded.completeness("ready", "yes")).isEqualTo(MODEL.completeness("ready", "yes"));
    }
  }

  @Test
  void namesWhatIsWrongWithAFolder(@TempDir Path folder) throws IOException {
    assertThatThrownBy(() -> TextModel.load(ModelRuntime.cpu(), folder))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining(TextModel.FILE + " is missing");

    Files.write(folder.resolve(TextModel.FILE), bundled(TextModel.FILE));
    Files.writeString(folder.resolve(TextModel.VOCABULARY_FILE), "[PAD]\nthe\n");
    assertThatThrownBy(() -> TextModel.load(ModelRuntime.cpu(), folder))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining("does not start with [[none], [unknown]");
  }

  private static byte[] bundled(String file) {
    return ModelFiles.bundled("text/" + file);
  }

  private static void assertHolds(Predicate<String[]> claim, String rows) {
    assertThat(rows.lines().filter(row -> !claim.test(row.split(", ", -1)))).isEmpty();
  }
}
