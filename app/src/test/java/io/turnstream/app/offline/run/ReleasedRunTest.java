package io.turnstream.app.offline.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.connectors.archive.audio.CallAudio;
import io.turnstream.connectors.archive.audio.RawFormat;
import io.turnstream.connectors.archive.transcript.TimedWord;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Fixtures;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each release left a run folder, as a line for each file, with one call that fills every part. */
class ReleasedRunTest {
  private static final Map<String, String> SETTINGS = Map.of("turn.silence.ms", "500");
  private static final CallResult CALL =
      new CallResult(
          "march/call 1",
          List.of(
              TurnEvent.newBuilder()
                  .setCallId("march/call 1")
                  .setEventId("turn")
                  .setType(TurnEventType.TURN_ENDED)
                  .setParty(Party.CALLER)
                  .setAtMs(1_400)
                  .setText("sí")
                  .build(),
              CallSignal.newBuilder()
                  .setCallId("march/call 1")
                  .setEventId("end")
                  .setType(SignalType.CALL_ENDED)
                  .setAtMs(2_000)
                  .build()),
          List.of("a problem"),
          List.of("a warning"),
          List.of(new TimedWord(Party.CALLER, 500, 900, "sí", "es")),
          new Origin(
              "march",
              "fingerprint",
              1_700_000_000_000L,
              new CallAudio(
                  Path.of("/calls/caller.ul"),
                  Path.of("/calls/agent.ul"),
                  1,
                  new RawFormat(Encoding.MULAW, 8_000, 2)),
              new Origin.Log("localhost:9092", "turnstream.", "call 1", 3, 40, 50)));

  @TempDir Path folder;

  @Test
  void aReleasedRunStillOpensWhole() throws Exception {
    for (Path file : Fixtures.of("run.base64", this::runOfToday)) {
      try (RunFolder run = RunFolder.open(unpacked(file))) {
        assertThat(run.settings()).isEqualTo(SETTINGS);
        assertThat(run.read(CALL.callId())).isEqualTo(CALL);
      }
    }
  }

  private Path unpacked(Path fixture) throws IOException {
    Path run = Files.createTempDirectory(folder, "released");
    for (String line : Files.readAllLines(fixture)) {
      String[] parts = line.split(" ", -1);
      Path file = run.resolve(parts[0]);
      Files.createDirectories(file.getParent());
      Files.write(file, Base64.getDecoder().decode(parts[1]));
    }
    return run;
  }

  private String runOfToday() throws IOException {
    Path made = folder.resolve("today");
    try (RunFolder run = RunFolder.forWriting(made, SETTINGS)) {
      run.save(CALL);
    }
    StringBuilder lines = new StringBuilder();
    try (Stream<Path> all = Files.walk(made)) {
      for (Path file : all.filter(Files::isRegularFile).sorted().toList()) {
        String content = Base64.getEncoder().encodeToString(Files.readAllBytes(file));
        lines.append(made.relativize(file)).append(' ').append(content).append('\n');
      }
    }
    return lines.toString();
  }
}
