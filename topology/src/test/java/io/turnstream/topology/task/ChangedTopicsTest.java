package io.turnstream.topology.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.Script;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Control;
import io.turnstream.schemas.ControlKind;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Topics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChangedTopicsTest {
  private final List<CallInput> log =
      new Script(6_000).sounds(Party.CALLER, 320, 960).sounds(Party.CALLER, 3_200, 4_160).log();

  @ParameterizedTest
  @CsvSource({"false, false", "false, true", "true, false", "true, true"})
  void aCallEndsWhenItsInputIsMadeAgain(boolean exactlyOnce, boolean restarted) {
    SimulatedTask task = new SimulatedTask(exactlyOnce);
    log.subList(0, log.size() - 1).forEach(input -> task.write("a", input));
    task.runFor(1_000);
    task.remakeInput();
    if (restarted) {
      task.crash(new Random(0));
    }
    task.runFor(4_000);

    List<SpecificRecord> outputs = task.deliveredFor("a");
    assertThat(outputs).hasSizeGreaterThan(4).doesNotHaveDuplicates();
    CallSignal last = (CallSignal) outputs.get(outputs.size() - 1);
    assertThat(last.getOutcome()).isEqualTo(Outcome.FAILED);
    assertThat(last.getMessage()).contains("made again");
  }

  @Test
  void aProbeThatWasLostWithItsTopicIsWrittenAgain() {
    SimulatedTask task = new SimulatedTask(false);
    log.subList(0, 20).forEach(input -> task.write("a", input));
    do {
      task.runFor(100);
    } while (!task.hasInput());
    task.remakeInput();
    task.runFor(20_000);

    assertThat(task.delivered(CallSignal.class))
        .extracting(CallSignal::getOutcome)
        .contains(Outcome.FAILED);
  }

  @Test
  void whatACallCanDoWithoutIsDroppedAndLeavesNoGap() {
    SimulatedTask task = new SimulatedTask(false);
    task.unwritable.addAll(Topics.DISPENSABLE);
    task.write("a".getBytes(UTF_8), null);
    task.write(
        "a",
        CallInputs.control(
            Control.newBuilder()
                .setKind(ControlKind.SET)
                .setSettings(Map.of("projections", "true"))
                .build()));
    log.subList(1, log.size()).forEach(input -> task.write("a", input));
    task.runFor(1_000);

    assertThat(task.dropped).contains(Topic.DEAD_LETTERS, Topic.PROJECTIONS);
    assertThat(task.delivered)
        .extracting(sent -> Topic.of(sent.record()))
        .containsOnly(Topic.TURN_EVENTS, Topic.CALL_SIGNALS);
    assertThat(task.delivered)
        .extracting(SimulatedTask.Sent::sequence)
        .isEqualTo(LongStream.range(0, task.delivered.size()).boxed().toList());
  }
}
