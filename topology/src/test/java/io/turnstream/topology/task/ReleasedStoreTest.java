package io.turnstream.topology.task;

import static io.turnstream.schemas.Party.CALLER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.turnstream.engine.Script;
import io.turnstream.schemas.ActivityKind;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Fixtures;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.apache.kafka.common.utils.Bytes;
import org.junit.jupiter.api.Test;

/**
 * Each release left a changelog with every kind of row: a call in mid-sentence, one ended and one
 * set aside.
 */
class ReleasedStoreTest {
  private static final int CUT_MS = 4_600;
  private static final long FAST_MS = 400_000;
  private static final String STRAY = StraysTest.idWithHome(2, 4);

  private final List<CallInput> log =
      new Script(8_000)
          .set("turn.stop", "silence")
          .says(CALLER, 3_000, 5_400, "i lost my debit card yesterday")
          .log(200);

  @Test
  void aReleasedChangelogResumesItsCallInMidSentence() throws Exception {
    for (Path file : Fixtures.of("changelog.base64", this::changelogOfToday)) {
      SimulatedTask task = restoredFrom(file);
      log.subList(cut(), log.size()).forEach(input -> task.write("open", input));
      task.write("ended", log.get(1));
      task.runFor(60_000);

      assertThat(task.delivered(TurnEvent.class))
          .noneMatch(event -> event.getType() == TurnEventType.TURN_STARTED)
          .filteredOn(event -> event.getType() == TurnEventType.TURN_ENDED)
          .extracting(TurnEvent::getText)
          .containsExactly("i lost my debit card yesterday");
      assertThat(task.delivered(CallSignal.class))
          .extracting(CallSignal::getCallId, CallSignal::getType, CallSignal::getAtMs)
          .containsExactlyInAnyOrder(
              tuple("open", SignalType.CALL_ENDED, 8_000L),
              tuple("fast", SignalType.CALL_ENDED, FAST_MS));
      assertThat(task.delivered(DeadLetter.class))
          .extracting(DeadLetter::getFault)
          .containsExactly(Fault.CALL_ENDED);
    }
  }

  @Test
  void aCallFromAReleasedChangelogSurvivesASecondHandOver() throws Exception {
    for (Path file : Fixtures.of("changelog.base64", this::changelogOfToday)) {
      SimulatedTask task = restoredFrom(file);
      task.write("open", log.get(cut()));
      task.processOne();
      task.commit();
      // Release 0.1.0 fails on any other letter, and its journal held audio.
      assertThat(task.callRows()).containsOnly('S', 'F', 'M');
      task.crash(new Random(0));
      log.subList(cut() + 1, log.size()).forEach(input -> task.write("open", input));
      task.runFor(1_000);

      assertThat(task.delivered(TurnEvent.class))
          .filteredOn(event -> event.getType() == TurnEventType.TURN_ENDED)
          .extracting(TurnEvent::getText)
          .containsExactly("i lost my debit card yesterday");
    }
  }

  @Test
  void aReleasedRouteStillPassesRecordsOn() throws Exception {
    for (Path file : Fixtures.of("route.base64", ReleasedStoreTest::routeOfToday)) {
      SimulatedTask task = new SimulatedTask(true);
      task.partitions = 4;
      load(file, task);

      task.write(STRAY, log.get(cut()));
      task.runFor(100);

      assertThat(task.delivered)
          .extracting(SimulatedTask.Sent::record, SimulatedTask.Sent::partition)
          .containsExactly(tuple(log.get(cut()), 2));
    }
  }

  private static String routeOfToday() {
    SimulatedTask task = new SimulatedTask(true);
    task.partitions = 4;
    task.write(STRAY, CallInputs.activity(ActivityKind.TOOL_STARTED));
    task.runFor(100);
    return rowsOf(task);
  }

  private SimulatedTask restoredFrom(Path file) throws IOException {
    SimulatedTask task = new SimulatedTask(true);
    writeFastCall(task);
    writeOtherCalls(task);
    load(file, task);
    return task;
  }

  private static void load(Path file, SimulatedTask task) throws IOException {
    for (String row : Files.readAllLines(file)) {
      String[] parts = row.split(" ", -1);
      task.changelog.put(Bytes.wrap(decode(parts[0])), decode(parts[1]));
    }
    task.commitUnread();
    task.crash(new Random(0));
  }

  private String changelogOfToday() {
    SimulatedTask task = new SimulatedTask(true);
    writeFastCall(task);
    task.runFor(100);
    writeOtherCalls(task);
    while (task.hasInput()) {
      task.processOne();
      task.pass(50);
      task.commit();
    }
    return rowsOf(task);
  }

  private static String rowsOf(SimulatedTask task) {
    return task.changelog.entrySet().stream()
        .map(row -> encode(row.getKey().get()) + " " + encode(row.getValue()) + "\n")
        .sorted()
        .collect(Collectors.joining());
  }

  private static void writeFastCall(SimulatedTask task) {
    task.write("fast", new Script(0).set("call.idle.ms", 0).log().get(0));
    for (long ms = 100; ms <= FAST_MS; ms += 100) {
      task.write("fast", CallInputs.advance(ms));
    }
    task.write("fast", CallInputs.end(Outcome.ENDED));
  }

  private void writeOtherCalls(SimulatedTask task) {
    task.write("ended", CallInputs.end(Outcome.ENDED));
    log.subList(0, cut()).forEach(input -> task.write("open", input));
  }

  private int cut() {
    int cut = 0;
    while (log.get(cut).getAudio() == null
        || log.get(cut).getAudio().getSampleOffset() < CUT_MS * Script.PER_MS) {
      cut++;
    }
    return cut;
  }

  private static String encode(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }

  private static byte[] decode(String text) {
    return Base64.getDecoder().decode(text);
  }
}
