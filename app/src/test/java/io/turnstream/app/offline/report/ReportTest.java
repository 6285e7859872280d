package io.turnstream.app.offline.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.turnstream.app.CliRun;
import io.turnstream.app.Programs;
import io.turnstream.app.common.SampleCall;
import io.turnstream.app.offline.run.CallResult;
import io.turnstream.app.offline.run.RunSettings;
import io.turnstream.app.offline.run.Scripted;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private static final String SCRIPT = "</script><script>document.title='ran'</script><img src=x>";
  private static final Map<String, String> FAIR = Map.of(RunSettings.HEAR_REPLY, "false");

  @TempDir Path folder;

  @Test
  void aComparisonShowsWhatChangedAndUsersTextStaysText() throws Exception {
    Path quick = Scripted.run(folder.resolve("quick"), FAIR, call(SCRIPT, true), call("b", true));
    Path patient =
        Scripted.run(folder.resolve("patient"), Map.of(), call(SCRIPT, false), call("b", true));

    assertThat(report(quick, patient).status()).isZero();

    assertThat(folder.resolve("report.html")).content().doesNotContain("<img", "<script>document");
    assertThat(shown(""))
        .contains("patient has 1 fewer estimated cut-off", "Estimated cut-off avoided")
        .contains("“patient” was made without turn.hear.reply=false", "&lt;/script&gt;")
        .doesNotContain("<img", "“quick”");
    assertThat(shown("#call=" + URLEncoder.encode(SCRIPT, UTF_8)))
        .contains("<canvas", "<h1>&lt;/script&gt;", "=SUM(1)")
        .doesNotContain("<img");
  }

  @Test
  void aRecordingsReportCarriesItsAudioAndCanLeaveItOut() throws Exception {
    Path wav = SampleCall.unpackTo(folder).source();
    Path run = folder.resolve("kept");
    CliRun.of("analyze", wav, "--run", run, "--set=audio.model=false");

    report(run);

    JsonNode view = data().at("/views/0");
    long durationMs = view.at("/runs/0/figures/durationMs").asLong();
    for (String party : List.of("CALLER", "AGENT")) {
      byte[] track = view.at("/sound/tracks/" + party).binaryValue();
      assertThat((long) track.length).isCloseTo(8 * durationMs, within(8L));
      assertThat(IntStream.range(0, track.length).map(i -> track[i]).distinct().count())
          .isGreaterThan(100);
    }
    assertThat(data().at("/runs/0/hearsReply").asBoolean()).isFalse();

    report(run, "--no-audio");
    assertThat(data().at("/views/0/sound/tracks")).isEmpty();

    Files.delete(wav);
    assertThat(report(run).err()).contains("has no audio in the report", "no such file");
  }

  @Test
  void aLargeRunLinksItsWorstCalls() throws IOException {
    CallResult[] calls =
        IntStream.range(0, 60).mapToObj(i -> call("call-" + i, i == 47)).toArray(CallResult[]::new);

    report(Scripted.run(folder.resolve("large"), FAIR, calls));

    assertThat(data().at("/runs/0/rows")).hasSize(60);
    assertThat(data().at("/worst/cutOffs")).extracting(JsonNode::asText).containsExactly("call-47");
    assertThat(data().at("/views/0/callId").asText()).isEqualTo("call-47");
    assertThat(data().at("/views")).hasSizeLessThan(10);
  }

  @Test
  void whatCannotBeReportedIsNamed() throws IOException {
    Path one = Scripted.run(folder.resolve("one"), FAIR, call("a", true));
    Path other = Scripted.run(folder.resolve("other"), FAIR, call("b", true));
    assertThat(report(one, other).err()).contains("no call in common");
    assertThat(report(one, "--call=z").err()).contains("one has no call z");
    assertThat(report(one, folder.resolve("typo")).err()).contains("typo is not a run");
    assertThat(folder.resolve("report.html")).doesNotExist();
  }

  private static CallResult call(String callId, boolean cutOff) {
    Scripted call = new Scripted(callId).projection(80, 0.5f, 0.5f).caller(0, 2_000);
    if (cutOff) {
      call.ended(300, SCRIPT);
    }
    return call.caller(3_000, 5_000)
        .ended(300, "=SUM(1) " + SCRIPT)
        .agent(6_000, 8_000)
        .endAt(9_000);
  }

  private CliRun report(Object... args) {
    Stream<Object> usual = Stream.of("report", "-o", folder.resolve("report.html"));
    return CliRun.of(Stream.concat(usual, Stream.of(args)).toArray());
  }

  private JsonNode data() throws IOException {
    String page = Files.readString(folder.resolve("report.html"));
    int start = page.indexOf("id=\"data\">") + "id=\"data\">".length();
    return new JsonMapper().readTree(page.substring(start, page.indexOf("</script>", start)));
  }

  /** Returns the page's content as Chromium builds it, with no name resolving. */
  private String shown(String fragment) throws Exception {
    List<String> command = new ArrayList<>(List.of(Programs.find("chromium", "google-chrome")));
    command.addAll(
        List.of(
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--user-data-dir=" + Files.createTempDirectory(folder, "profile"),
            "--dump-dom"));
    if (System.getProperty("user.name").equals("root")) {
      command.add("--no-sandbox");
    }
    command.add(folder.resolve("report.html").toUri() + fragment);
    String page = Programs.run(folder, command);
    assertThat(page).contains("· Turnstream</title>");
    return page.substring(page.indexOf("<main"), page.indexOf("</main>"));
  }
}
