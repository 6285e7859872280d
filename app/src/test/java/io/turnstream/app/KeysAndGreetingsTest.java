package io.turnstream.app;

import static io.turnstream.app.RealSounds.lengthMs;
import static io.turnstream.app.RealSounds.play;
import static io.turnstream.app.RealSounds.samples;
import static io.turnstream.schemas.Party.AGENT;
import static io.turnstream.schemas.Party.CALLER;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.connectors.archive.Recording;
import io.turnstream.connectors.archive.file.TextFiles;
import io.turnstream.engine.Played;
import io.turnstream.engine.Script;
import io.turnstream.engine.speech.KeypadTones;
import io.turnstream.engine.text.Words;
import io.turnstream.schemas.Answerer;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Direction;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SharedData;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Recorded keys, digits and greetings, played to the real models. */
class KeysAndGreetingsTest {
  private static final Set<Answerer> MACHINES =
      Set.of(Answerer.VOICEMAIL, Answerer.IVR, Answerer.UNAVAILABLE, Answerer.SCREENING);

  @ParameterizedTest
  @CsvSource({
    "zero,0",
    "one,1",
    "two,2",
    "three,3",
    "four,4",
    "five,5",
    "six,6",
    "seven,7",
    "eight,8",
    "nine,9",
    "asterix,*",
    "hash,#"
  })
  void everyKeyIsRead(String name, String key) {
    assertThat(outbound(tone(name + "-8kHz"), "").signals(SignalType.DTMF))
        .extracting(CallSignal::getKey)
        .as("each file has four presses")
        .containsExactly(key, key, key, key);
  }

  @Test
  void noKeyIsHeardInRealCalls() {
    for (String set : List.of("harper-valley", "spokenwoz")) {
      for (Recording call : RealSounds.in(SharedData.at("calls/" + set))) {
        for (Party party : List.of(CALLER, AGENT)) {
          assertThat(new KeypadTones().hear(samples(call, party))).as(call.callId()).isEmpty();
        }
      }
    }
  }

  @Test
  void recordedTonesAreKnown() {
    assertThat(answerer(outbound(tone("IC_SIT"), ""))).isEqualTo(Answerer.UNAVAILABLE);
    assertThat(answerer(outbound(tone("not-in-service-with-sit"), "")))
        .isEqualTo(Answerer.UNAVAILABLE);
    assertThat(outbound(tone("beep"), "").signals(SignalType.BEEP)).hasSize(1);
  }

  /** Many of the files are one or two words to be spliced into a prompt, such as "and". */
  @Test
  void voicemailPromptsAreMachines() throws IOException {
    List<String> missedPrompts = new ArrayList<>();
    int prompts = 0;
    int files = 0;
    int machines = 0;
    Path list = RealSounds.debian("doc/asterisk-core-sounds-en/core-sounds-en.txt.gz");
    for (String line : TextFiles.read(list).lines().filter(l -> l.startsWith("vm-")).toList()) {
      String[] entry = line.replaceAll("\\(.*\\)", "").split(":", 2);
      Path file = RealSounds.debian("asterisk/sounds/en_US_f_Allison").resolve(entry[0] + ".wav");
      if (Files.exists(file)) {
        List<String> words = Words.spoken(entry[1]);
        boolean machine =
            MACHINES.contains(answerer(outbound(samples(file), String.join(" ", words))));
        files++;
        machines += machine ? 1 : 0;
        prompts += words.size() >= 3 ? 1 : 0;
        if (words.size() >= 3 && !machine) {
          missedPrompts.add(entry[0]);
        }
      }
    }
    System.out.printf(
        "machines: %d of %d files; of %d prompts, all but %s%n",
        machines, files, prompts, missedPrompts);
    assertThat(missedPrompts).hasSizeLessThanOrEqualTo(prompts / 6);
  }

  @Test
  void realCallersAreHumans() {
    List<String> doubted = new ArrayList<>();
    for (Recording call : RealSounds.in(SharedData.at("calls/harper-valley"))) {
      List<CallInput> log = RealSounds.log(call);
      log.get(0).getStart().setDirection(Direction.OUTBOUND);
      List<CallSignal> verdicts = Played.of(log, RealSounds.MODELS).signals(SignalType.ANSWERED_BY);
      assertThat(verdicts)
          .as(call.callId())
          .extracting(CallSignal::getAnsweredBy)
          .endsWith(Answerer.HUMAN);
      if (verdicts.size() > 1) {
        doubted.add(call.callId());
      }
    }
    System.out.println("first taken for a machine: " + doubted);
    assertThat(doubted).hasSizeLessThanOrEqualTo(1);
  }

  @Test
  void dictatedDigitsAreNeverCutOffAndEndWithTheLast() {
    Random random = new Random(1);
    List<Recording> digits = new ArrayList<>(RealSounds.in(SharedData.at("sounds/digits")));
    Collections.shuffle(digits, random);
    long slowestMs = 0;
    for (int first = 0; first < digits.size(); first += 10) {
      Script script = new Script(30_000).set("turn.expect", "digits:10");
      int atMs = 500;
      int lastWordMs = 0;
      List<int[]> spans = new ArrayList<>();
      for (Recording digit : digits.subList(first, first + 10)) {
        float[] sound = samples(digit, CALLER);
        script
            .plays(CALLER, atMs, sound, 1)
            .transcribed(CALLER, atMs, atMs + lengthMs(sound), digit.callId().substring(0, 1));
        spans.add(new int[] {atMs, atMs + lengthMs(sound)});
        lastWordMs = atMs + lengthMs(sound) + Script.LAG_MS;
        atMs += lengthMs(sound) + (random.nextBoolean() ? 1_200 : random.nextInt(1_200));
      }
      Played played = play(script);
      for (int[] digit : spans) {
        assertThat(played.events(TurnEventType.SPEECH_STOPPED))
            .as("VAD hears each digit")
            .anyMatch(e -> e.getSpeechStartMs() < digit[1] && e.getSpeechEndMs() > digit[0]);
      }
      TurnEvent ended = played.only(TurnEventType.TURN_ENDED);
      assertThat(ended.getText()).matches("\\d( \\d){9}");
      slowestMs = Math.max(slowestMs, ended.getAtMs() - lastWordMs);
    }
    System.out.printf(
        "numbers ended at most %d ms after their last digit's transcript%n", slowestMs);
    assertThat(slowestMs).isLessThanOrEqualTo(400);
  }

  private static float[] tone(String name) {
    return samples(SharedData.at("sounds/tones/" + name + ".wav"));
  }

  private static Played outbound(float[] sound, String words) {
    Script script = new Script(lengthMs(sound) + 3_000).outbound().plays(CALLER, 500, sound, 1);
    return play(script.transcribed(CALLER, 500, 500 + lengthMs(sound), words));
  }

  private static Answerer answerer(Played played) {
    return played.signals(SignalType.ANSWERED_BY).stream()
        .map(CallSignal::getAnsweredBy)
        .findFirst()
        .orElse(Answerer.UNKNOWN);
  }
}
