package io.turnstream.connectors.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.turnstream.schemas.AgentActivity;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.TurnEventType;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeardWordsTest {
  private final Rig rig = new Rig();
  private final Client caller = rig.plain("c", "rate=8000");
  private final Client bot = rig.bot("c", "rate=8000");
  private int nowMs;

  @AfterEach
  void close() {
    rig.close();
  }

  @ParameterizedTest
  @CsvSource({
    "aaa bbb ccc ddd, 0, '', aaa bbb ccc ddd",
    "aaa bbb ccc ddd, 400, '', aaa bbb ccc ddd",
    "aaa bbb ccc ddd, 1100, aaa bbb, ccc ddd",
    "aaa bbb ccc ddd, 1960, aaa bbb ccc, ddd",
    "aaa bbb ccc ddd, 3000, aaa bbb ccc ddd, ''",
    "1234 a b c, 1200, '', 1234 a b c",
    "你好世界, 1100, 你好, 世界"
  })
  void wordsShareTheAudioByTheirLength(String text, int atMs, String heard, String dropped) {
    bot.says("{'type':'say','text':'%s'}", text).sends(voice(2_000)).says("{'type':'done'}");
    interruptAfter(atMs);
    assertThat(played(0, "heardText")).isEqualTo(heard);
    assertThat(played(0, "droppedText")).isEqualTo(dropped);
  }

  @Test
  void pausesHoldNoWords() {
    bot.says("{'type':'say','text':'aaa bbb ccc ddd'}");
    bot.sends(voice(500)).sends(new byte[16 * 3_000]).sends(voice(1_500)).says("{'type':'done'}");
    interruptAfter(3_400);
    assertThat(played(0, "heardText")).isEqualTo("aaa");
  }

  @Test
  void textWhoseAudioHasNotAllComeIsNotTakenAsHeard() {
    bot.says("{'type':'say','text':'%s'}", "word ".repeat(20)).sends(voice(1_000));
    interruptAfter(960);
    assertThat(played(0, "heardText")).isEqualTo("word word word");
  }

  @Test
  void theBotsOwnTimesWinAndLaterTextReachesTheModelsAsItPlays() {
    bot.says("{'type':'say'}").says("{'type':'words','text':'A very long first sentence.'}");
    bot.sends(voice(400)).says("{'type':'words','text':'No.'}").sends(voice(2_000));
    bot.says("{'type':'words','text':'Yes.','startMs':600}").says("{'type':'done'}");
    talk(300);
    assertThat(announced()).containsExactly("A very long first sentence.");
    interruptAfter(400);
    assertThat(played(0, "heardText")).isEqualTo("A very long first sentence. No.");
    assertThat(announced()).containsExactly("A very long first sentence.", "No. Yes.");
  }

  @Test
  void aReplyGoesOnFromTheWordThatWasCutWithWhatCameMeanwhile() {
    float[] whole = Rig.tone(313, 8_000, 3_000);
    bot.says("{'type':'say','id':'r','text':'aaaaaaa bbbbbbb'}");
    bot.says("{'type':'words','text':'ccc','startMs':2000}");
    bot.sends(Rig.LINEAR.encode(Arrays.copyOf(whole, 20_004)));
    interruptAfter(1_500);
    bot.sends(Rig.LINEAR.encode(Arrays.copyOfRange(whole, 20_004, 22_000)));
    talk(1_000);
    caller.binaries.clear();

    bot.says("{'type':'resume'}");
    bot.sends(Rig.LINEAR.encode(Arrays.copyOfRange(whole, 22_000, 24_000))).says("{'type':'done'}");
    talk(2_200);

    ByteArrayOutputStream heard = new ByteArrayOutputStream();
    caller.binaries.forEach(heard::writeBytes);
    assertThat(Rig.LINEAR.decode(heard.toByteArray()))
        .containsExactly(Arrays.copyOfRange(whole, 8_000, 24_000), within(0.001f));
    assertThat(bot.got("PLAYED").get(1).toString())
        .contains("\"id\":\"r\",\"heardMs\":3000,\"droppedMs\":0,\"cleared\":false")
        .contains("\"heardText\":\"aaaaaaa bbbbbbb ccc\"", "\"resumed\":true");
  }

  @Test
  void everyDroppedResponseGoesOnAndCanBeCutAgain() {
    bot.says("{'type':'say','id':'a'}").sends(voice(1_000)).says("{'type':'say','id':'b'}");
    bot.sends(voice(1_000)).says("{'type':'done'}");
    interruptAfter(500);
    bot.says("{'type':'resume'}");
    interruptAfter(1_000);
    bot.says("{'type':'resume'}");
    talk(2_000);
    assertThat(bot.got("PLAYED"))
        .extracting(played -> played.get("id").asText() + played.get("heardMs"))
        .containsExactly("a500", "b0", "a1000", "b200", "b1000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"0|{\"type\":\"say\"}", "0|{\"type\":\"clear\"}", "31000|{\"type\":\"done\"}"})
  void whatWasDroppedIsForgotten(int afterMs, String message) {
    bot.says("{'type':'say'}").sends(voice(1_000));
    interruptAfter(200);
    talk(afterMs);
    bot.says(message).says("{'type':'resume'}");
    assertThat(bot.got("REFUSED")).singleElement().asString().contains("no interrupted response");
  }

  @Test
  void aReadBackCannotGoOnOutsideItsSensitiveStretch() {
    bot.says("{'type':'control','kind':'SENSITIVE_START'}");
    bot.says("{'type':'say','text':'4929 1738'}").sends(voice(2_000)).says("{'type':'done'}");
    interruptAfter(200);
    bot.says("{'type':'resume'}");
    assertThat(bot.got("REFUSED")).isEmpty();
    bot.says("{'type':'control','kind':'SENSITIVE_END'}");
    interruptAfter(200);
    bot.says("{'type':'resume'}");
    talk(2_000);
    assertThat(bot.got("SENSITIVE")).last().asString().contains("false");
    bot.says("{'type':'resume'}");
    assertThat(bot.got("REFUSED")).hasSize(2).allMatch(why -> why.toString().contains("sensitive"));
    assertThat(announced()).containsExactly("xx xx");
  }

  @Test
  void aFrameThatOverfillsTheQueueIsRefusedOnce() {
    for (int part = 0; part < 20; part++) {
      bot.connection.binaryPart(ByteBuffer.wrap(voice(10_000)), part == 19);
    }
    assertThat(bot.got("REFUSED")).hasSize(1);
  }

  private String played(int index, String field) {
    return bot.got("PLAYED").get(index).get(field).asText();
  }

  private List<String> announced() {
    return rig.records("c", CallInput::getActivity).stream()
        .map(AgentActivity::getText)
        .filter(Objects::nonNull)
        .toList();
  }

  private void interruptAfter(int ms) {
    talk(ms);
    rig.emit("c", Rig.event("c", TurnEventType.INTERRUPTION, nowMs));
  }

  private void talk(int ms) {
    for (int endMs = nowMs + ms; nowMs < endMs; nowMs += 20) {
      caller.sends(new byte[320]);
      rig.pass(20);
    }
  }

  private static byte[] voice(int ms) {
    return Rig.LINEAR.encode(Rig.tone(440, 8_000, ms));
  }
}
