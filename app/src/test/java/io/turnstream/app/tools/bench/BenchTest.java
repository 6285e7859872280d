package io.turnstream.app.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.turnstream.app.CliRun;
import io.turnstream.app.MeasuredMain;
import io.turnstream.app.TestBroker;
import io.turnstream.app.common.SampleCall;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Encoding;
import io.turnstream.topology.failover.FastFailover;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** That the benchmark measures; how fast anything is belongs to the benchmark itself. */
class BenchTest {
  @TempDir Path folder;

  @Test
  void itPrintsOneObjectWhoseStagesAddUp() throws IOException {
    SampleCall.unpackTo(folder);

    CliRun run =
        CliRun.of(
            "bench",
            folder,
            "--calls=4",
            "--seconds=4",
            "--warm-up=0",
            "--no-capacity",
            "--format=json",
            "--bootstrap-servers",
            TestBroker.address());

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.out()).hasLineCount(1);
    JsonNode report = new ObjectMapper().readTree(run.out());
    for (String figure :
        List.of("cpuMsPerCallSecond", "delayP99Ms", "inputBytesPerCallSecond", "changelogRatio")) {
      assertThat(report.get(figure).doubleValue()).as(figure).isPositive();
    }
    // So few calls hold less than the heap's own noise, but a wrong unit would be far outside this.
    assertThat(report.get("mbPerCall").asDouble(Double.NaN)).isBetween(-20.0, 20.0);
    assertThat(report.at("/cpuMsByStage/vad").doubleValue()).isPositive();
    assertThat(report.get("cpuMsByStage").valueStream().mapToDouble(JsonNode::doubleValue).sum())
        .isCloseTo(report.get("cpuMsPerCallSecond").doubleValue(), within(0.01));
    assertThat(ProcessHandle.current().children().map(child -> child.info().commandLine()))
        .noneMatch(line -> line.orElse("").contains(MeasuredMain.class.getName()));
  }

  @Tag("faults")
  @ParameterizedTest
  @ValueSource(strings = {"--whole-path", "--bots"})
  void theWholePathCountsEveryProcess(String mode) throws IOException {
    SampleCall.unpackTo(folder);
    CliRun run =
        CliRun.of(
            "bench",
            folder,
            mode,
            "--calls=4",
            "--seconds=12",
            "--warm-up=0",
            "--no-capacity",
            "--format=json");

    assertThat(run.status()).as(run.err()).isZero();
    JsonNode report = new ObjectMapper().readTree(run.out());
    JsonNode processes = report.get("cpuMsByProcess");
    assertThat(processes.fieldNames()).toIterable().containsOnly("broker", "topology", "gateway");
    assertThat(processes).allMatch(cpuMs -> cpuMs.doubleValue() > 0);
    assertThat(processes.valueStream().mapToDouble(JsonNode::doubleValue).sum())
        .isCloseTo(report.get("cpuMsPerCallSecond").doubleValue(), within(0.01));
    assertThat(report.get("delayP99Ms").doubleValue()).isPositive();
    assertThat(report.get("faults").intValue()).isZero();
    assertThat(report.get("lateAudioShare").isNumber()).isEqualTo(mode.equals("--bots"));
  }

  @Tag("faults")
  @Test
  void aKillIsTimedAndIsNoFalseFailover() throws IOException {
    SampleCall.unpackTo(folder);
    CliRun run =
        CliRun.of(
            "bench",
            folder,
            "--topologies=2",
            "--kill",
            "--calls=16",
            "--seconds=12",
            "--warm-up=0",
            "--no-capacity",
            "--format=json");

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.err()).contains(FastFailover.NO_SIGN_OF_LIFE);
    JsonNode report = new ObjectMapper().readTree(run.out());
    assertThat(report.get("failovers").intValue()).isZero();
    assertThat(report.get("failoverWaitMs").doubleValue()).isPositive();
  }

  @Test
  void aBotTakesOverTheAgentsSpeechFromTheCallersSocket() throws IOException {
    EncodedCall call = EncodedCall.of(SampleCall.unpackTo(folder), new ReadOptions(300, true, 500));
    SocketScript alone = SocketScript.of(call, false);
    SocketScript withBot = SocketScript.of(call, true);

    assertThat(frameSizes(alone.caller())).hasSameSizeAs(call.ticks()).containsOnly(320);
    assertThat(alone.bot()).allMatch(List::isEmpty);
    assertThat(frameSizes(withBot.caller())).hasSameSizeAs(call.ticks()).containsOnly(160);
    assertThat(frameSizes(withBot.bot())).hasSizeGreaterThan(1).anyMatch(bytes -> bytes > 8_000);
    assertThat(withBot.caller().stream().flatMap(List::stream))
        .anyMatch(message -> message instanceof String json && json.contains("\"transcript\""));
  }

  private static List<Integer> frameSizes(List<List<Object>> ticks) {
    return ticks.stream()
        .flatMap(List::stream)
        .filter(byte[].class::isInstance)
        .map(frame -> ((byte[]) frame).length)
        .toList();
  }

  @Test
  void aTapeIsBothPartiesInMuLawWithEachWordAheadOfTheChunkThatSpansIt() throws IOException {
    EncodedCall tape = EncodedCall.of(SampleCall.unpackTo(folder), new ReadOptions(300, true, 500));

    assertThat(tape.ticks().stream().flatMap(List::stream))
        .anyMatch(r -> r.getTranscript() != null);
    for (int tick = 0; tick < tape.ticks().size(); tick++) {
      List<CallInput> records = tape.ticks().get(tick);
      long fromMs = 20L * tick;
      assertThat(records.subList(records.size() - 2, records.size()))
          .extracting(CallInput::getAudio)
          .allMatch(chunk -> chunk.getEncoding() == Encoding.MULAW)
          .allMatch(chunk -> chunk.getData().remaining() == 160)
          .extracting(AudioChunk::getSampleOffset)
          .containsOnly(8 * fromMs);
      assertThat(records.stream().map(CallInput::getAtMs).filter(Objects::nonNull))
          .allMatch(atMs -> atMs > fromMs && atMs <= fromMs + 20);
    }
  }

  @ParameterizedTest
  @CsvSource({"100, 437", "100, 63", "1, 3000", "20, 0", "100, 9000"})
  void theSearchEndsWithinATenthBelowTheLimit(int start, int limit) throws IOException {
    int found = Capacity.search(start, start <= limit, 5_000, calls -> calls <= limit);

    int reachable = Math.min(limit, 5_000);
    assertThat(found).isBetween(reachable * 9 / 10, reachable);
  }

  @Test
  void aWrongRequestOrAnEmptyFolderIsNamed() {
    assertThat(CliRun.of("bench", folder, "--calls=0"))
        .returns(2, CliRun::status)
        .matches(run -> run.err().contains("--calls must be from 1 to 5000"));
    assertThat(CliRun.of("bench", folder, "--kill"))
        .returns(2, CliRun::status)
        .matches(run -> run.err().contains("--kill needs --topologies 2"));
    assertThat(CliRun.of("bench", folder))
        .returns(1, CliRun::status)
        .matches(run -> run.err().contains("no recording with audio"));
  }
}
