package io.turnstream.engine;

import static io.turnstream.schemas.Party.AGENT;
import static io.turnstream.schemas.Party.CALLER;
import static io.turnstream.schemas.TurnEventType.TURN_ENDED;
import static io.turnstream.schemas.TurnEventType.TURN_RESUMED;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Fusion;
import io.turnstream.engine.fusion.Profile;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.plugin.AudioFilter;
import io.turnstream.engine.plugin.EndpointSignal;
import io.turnstream.engine.plugin.Plugin;
import io.turnstream.engine.plugin.StartStrategy;
import io.turnstream.engine.text.Dictation;
import io.turnstream.engine.text.Language;
import io.turnstream.engine.text.Words;
import io.turnstream.schemas.AnswerKind;
import io.turnstream.schemas.BackchannelCue;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Control;
import io.turnstream.schemas.ControlKind;
import io.turnstream.schemas.CueKind;
import io.turnstream.schemas.Expectation;
import io.turnstream.schemas.Projection;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EndpointingTest {
  private final Script script =
      new Script(20_000).set("echo.guard", false).says(AGENT, 0, 1_000, "what is it");
  private final List<String> asked = new ArrayList<>();
  private final Models models =
      FakeModels.with(
          turn -> 0.5f,
          (prompt, words) ->
              asked.add(prompt + " / " + words) && words.endsWith("done") ? 0.98f : 0.4f,
          null);

  @Test
  void theWaitIsRevisedWhenTheLastWordArrives() {
    Played played = play(script.says(CALLER, 1_920, 3_200, "all done"));
    assertThat(played.only(TURN_ENDED))
        .returns(3_500L, TurnEvent::getAtMs)
        .returns(0.98f, e -> e.getScores().getText());
    assertThat(played.events(TURN_RESUMED)).isEmpty();
    assertThat(asked).containsExactly("what is it / all done");
  }

  @Test
  void smartTurnIsAskedOnlyWhereTheWordsLeaveDoubt() {
    script.says(CALLER, 1_920, 3_200, "my card").says(AGENT, 6_000, 7_200, "what else");
    assertThat(play(script.says(CALLER, 8_640, 9_920, "this is all done")).events(TURN_ENDED))
        .extracting(event -> event.getScores().getAudio())
        .containsExactly(0.5f, null);
  }

  @ParameterizedTest
  @CsvSource({"0.04, 192, 1", "0.04, 640, 2", "0.3, 192, 2"})
  void aShortFaintSoundInAPauseIsABreathAndNotSpeech(double gain, int lengthMs, int stretches) {
    script.says(CALLER, 1_920, 3_200, "my card");
    float[] sound =
        Arrays.copyOfRange(
            script.samples(CALLER), 2_000 * Script.PER_MS, (2_000 + lengthMs) * Script.PER_MS);

    assertThat(play(script.plays(CALLER, 3_520, sound, gain)).events(TurnEventType.SPEECH_STARTED))
        .filteredOn(event -> event.getParty() == CALLER)
        .hasSize(stretches);
  }

  @Test
  void smartTurnIsSparedOnceTheWordsHaveProvedAGoodGuide() {
    script.says(CALLER, 1_920, 3_200, "this is all done").says(AGENT, 4_000, 5_000, "what else");
    assertThat(play(script.says(CALLER, 6_400, 7_040, "my card")).events(TURN_ENDED))
        .extracting(event -> event.getScores().getAudio())
        .containsExactly(null, null);
  }

  @Test
  void theTextModelReadsAnUnansweredTurnWithTheNext() {
    play(script.says(CALLER, 1_920, 2_200, "ann").says(CALLER, 5_000, 5_400, "lee"));
    assertThat(asked).containsExactly("what is it / ann", "what is it / ann lee");
  }

  @Test
  void eagernessTradesWaitForCutOffs() {
    script.says(CALLER, 1_920, 3_200, "my card");
    List<Long> waits =
        List.of("high", "0.6", "balanced", "low").stream()
            .map(level -> waitMs(script.set("eagerness", level)))
            .toList();
    assertThat(waits).isSorted().doesNotHaveDuplicates();
  }

  @Test
  void wordsInAnotherLanguageAreCarriedButNotJudged() {
    String polish =
        "dzień dobry dzwonię ponieważ wczoraj zgubiłem kartę gdzieś koło rynku chciałbym zamówić nową";
    for (String words : List.of(polish, "昨日 カード を なくしました")) {
      assertThat(
              play(new Script(12_000).says(CALLER, 500, 6_400, words)).only(TURN_ENDED).getText())
          .isEqualToIgnoringWhitespace(words);
    }
    play(script.set("language", "sv-SE").says(CALLER, 1_920, 3_200, "ja"));
    assertThat(asked).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "what is your phone number, 415 555 0132 done, 0",
    "what is your phone number, 415 555, 1500",
    "read me the card number, 4000 1234 56, 3000",
    "what are the last four digits of the card number, 4012 done, 0",
    "and where do you live what is the address, nine mill lane done, 1100",
    "¿cuál es su número de teléfono?, es el seis cincuenta y cinco, 1500",
    "bitte sagen sie mir ihre kartennummer, vierundvierzig zwölf, 3000",
    "je vous écoute, un instant s'il vous plaît, 3000"
  })
  void thePromptSaysWhatKindOfDictationIsComing(String prompt, String words, long leastMs) {
    Script call = new Script(12_000).set("echo.guard", false).says(AGENT, 0, 1_000, prompt);
    assertThat(waitMs(call.says(CALLER, 1_920, 3_200, words)))
        .isBetween(leastMs, Math.max(leastMs + 40, 500));
  }

  @Test
  void aCallerWhoPausesOftenAndLongIsGivenMoreRoom() {
    Script slow = new Script(20_000).set("echo.guard", false);
    for (int atMs = 1_920; atMs < 12_000; atMs += 1_920) {
      slow.says(CALLER, atMs, atMs + 640, "my card");
    }
    List<TurnEvent> ends = play(slow).events(TURN_ENDED);
    TurnEvent last = ends.get(ends.size() - 1);
    assertThat(last.getAtMs() - last.getSpeechEndMs())
        .isGreaterThan(waitMs(script.says(CALLER, 1_920, 2_560, "my card")) + 200);
  }

  @Test
  void aCallPicksItsProfileAndOneThatIsMissingLeavesTheDefaults() {
    script.says(CALLER, 1_920, 3_200, "my card");
    long usualMs = waitMs(script);
    Fusion patient = Profile.SHIPPED.fusion(Evidence.Sources.TEXT).priceTimes(0.0005);
    Models with =
        models.with(Map.of("claims", new Profile(1, Map.of(Evidence.Sources.TEXT, patient))));

    assertThat(Played.of(script.set("profile", "claims").log(), with).only(TURN_ENDED).getAtMs())
        .isEqualTo(3_200 + 2_500);
    Played missing = Played.of(script.set("profile", "sales").log(), with);
    assertThat(missing.only(TURN_ENDED).getAtMs()).isEqualTo(3_200 + usualMs);
    assertThat(missing.signals(SignalType.ERROR))
        .singleElement()
        .asString()
        .contains("no profile named sales");
  }

  @ParameterizedTest
  @CsvSource({
    "digits:6, four one five, 3000, 3000",
    "digits:6, 415 double five oh, 300, 332",
    "digits:6, i don't have it, 500, 1600",
    "digits, four one five done, 1500, 1500",
    "yes-no, yes please, 300, 332",
    "yes-no, yes but, 500, 1600",
    "date, march third, 1500, 1600",
    "date, march third nineteen eighty five, 300, 332",
    "spelling:3, l as in lima e, 3000, 3000",
    "spelling:3, l double e, 300, 332",
    "free-speech, all done, 400, 900",
    "'', okay hold on please, 3000, 3000",
    "'', let me check, 3000, 3000",
    "'', put a hold on my card, 500, 1600"
  })
  void theWaitFollowsWhatIsExpected(String expected, String words, long leastMs, long mostMs) {
    assertThat(waitMs(script.set("turn.expect", expected).says(CALLER, 1_920, 3_200, words)))
        .isBetween(leastMs, mostMs);
  }

  @Test
  void anExpectControlLastsUntilTheAgentReplies() {
    Expectation two = new Expectation(AnswerKind.DIGITS, 2);
    script.at(
        500,
        CallInputs.control(
            Control.newBuilder().setKind(ControlKind.EXPECT).setExpectation(two).build()));
    script
        .says(CALLER, 1_920, 3_200, "four two")
        .says(AGENT, 4_000, 5_000, "how many")
        .says(CALLER, 6_400, 7_040, "four");
    assertThat(play(script).events(TURN_ENDED))
        .extracting(e -> e.getReason().name().equals("EXPECTATION"))
        .containsExactly(true, false);
  }

  @ParameterizedTest
  @CsvSource({
    "twenty one, 2",
    "eighty, 2",
    "oh four, 2",
    "oh dear, 0",
    "one moment, 0",
    "triple seven, 3",
    "one eight hundred, 4",
    "five hundred and six, 3",
    "five hundred twelve, 3",
    "two thousand, 4",
    "two thousand nineteen, 4"
  })
  void digitsAreCountedHoweverTheyAreGrouped(String words, int digits) {
    assertThat(new Dictation(Language.ENGLISH, Words.spoken(words)).digits()).hasSize(digits);
  }

  @Test
  void cuesComeOnlyWhileTheCallerHoldsTheFloorAndAreSpaced() {
    Projector.Outlook eager =
        new Projector.Outlook(0.5f, 0.5f, 0.5f, 0.1f, 0.4f, 0.5f, new float[0]);
    Projector constant =
        batch ->
            batch.stream().map(step -> new Projector.Result(eager, eager, step.state())).toList();
    script.set("projections", true).set("cue.threshold", 0.3).sounds(CALLER, 4_000, 11_000);
    Played played = Played.of(script.log(), FakeModels.with(null, null, constant));
    assertThat(played.all(BackchannelCue.class))
        .allMatch(cue -> cue.getKind() == CueKind.ASSESSMENT)
        .extracting(BackchannelCue::getAtMs)
        .containsExactly(4_080L, 7_120L, 10_160L);
    assertThat(played.all(Projection.class)).hasSize(20_000 / 80);
  }

  @ParameterizedTest
  @ValueSource(floats = {0.5f, 0.01f})
  void cuesKeepTheirRateAndTheirPlacesWhateverTheScoresScale(float scale) {
    Random random = new Random(0);
    Projector varied =
        batch -> {
          Projector.Outlook outlook =
              new Projector.Outlook(
                  0.5f,
                  0.5f,
                  0.1f,
                  scale * (float) Math.pow(random.nextFloat(), 6),
                  0,
                  0.5f,
                  new float[0]);
          return List.of(new Projector.Result(outlook, outlook, new float[0]));
        };
    Script story =
        new Script(70_000)
            .set("cue.rate", 4)
            .sounds(CALLER, 1_000, 2_500)
            .sounds(AGENT, 4_500, 6_000)
            .sounds(CALLER, 8_000, 68_000);
    assertThat(
            Played.of(story.log(), FakeModels.with(null, null, varied)).all(BackchannelCue.class))
        .hasSizeBetween(3, 6)
        .allMatch(cue -> cue.getAtMs() > 10_000 && cue.getProbability() > scale / 2);
  }

  @Test
  void theReplyCanBeKeptFromProjection() {
    List<String> heard = new ArrayList<>();
    Projector.Outlook unsure = new Projector.Outlook(0.5f, 0.5f, 0.1f, 0, 0, 0.5f, new float[0]);
    Projector listening =
        batch -> {
          heard.addAll(batch.get(0).agent().words());
          return List.of(new Projector.Result(unsure, unsure, new float[0]));
        };
    script
        .set("turn.hear.reply", false)
        .says(CALLER, 1_920, 3_200, "hello")
        .says(AGENT, 3_300, 3_500, "sure");
    Played.of(script.log(), FakeModels.with(null, null, listening));
    assertThat(heard).containsExactly("what", "is", "it");
  }

  @Test
  void pluginsCanStartEndAndFilter() {
    script.says(CALLER, 1_920, 3_200, "i lost my card");
    EndpointSignal sure = pause -> 20;
    StartStrategy never = onset -> StartStrategy.Verdict.BLOCK;
    AudioFilter silencer = (party, rate, samples, memory) -> Arrays.fill(samples, 0);
    assertThat(with(sure).only(TURN_ENDED).getAtMs()).isBetween(3_500L, 3_550L);
    assertThat(with(never).events(TURN_ENDED)).isEmpty();
    assertThat(with(silencer).events(TurnEventType.SPEECH_STARTED)).isEmpty();
  }

  @Test
  void aPluginThatThrowsIsReportedOnceAndChangesNothing() {
    script.says(CALLER, 1_920, 3_200, "my card");
    Played played = with((EndpointSignal) pause -> Integer.parseInt(pause.text()));
    assertThat(played.signals(SignalType.ERROR)).hasSize(1);
    assertThat(played.all(TurnEvent.class)).isEqualTo(play(script).all(TurnEvent.class));
  }

  private Played with(Plugin plugin) {
    return Played.of(script.log(), models.with(List.of(plugin)));
  }

  private Played play(Script call) {
    return Played.of(call.log(), models);
  }

  private long waitMs(Script call) {
    TurnEvent ended = play(call).only(TURN_ENDED);
    return ended.getAtMs() - ended.getSpeechEndMs();
  }
}
