package io.turnstream.topology.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.turnstream.schemas.ActivityKind;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.MediaStall;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.store.CallRoutes;
import io.turnstream.topology.stray.CallPlacement;
import io.turnstream.topology.stray.Hop;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The simulated task has partition 0 of 4. */
class StraysTest {
  private static final String AT_HOME = idWithHome(0, 4);
  private static final String AWAY = idWithHome(2, 4);
  private static final CallInput ACTIVITY = CallInputs.activity(ActivityKind.TOOL_STARTED);

  private SimulatedTask task = task(false, Map.of());

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBotsRecordsGoToTheCallsHomeAndOpenNothing(boolean exactlyOnce) {
    task = task(exactlyOnce, Map.of());
    task.write(AWAY, ACTIVITY);
    task.write(AWAY, audio(Party.AGENT, 0));
    task.runFor(20_000);

    assertThat(task.delivered)
        .extracting(SimulatedTask.Sent::record, SimulatedTask.Sent::partition)
        .containsExactly(tuple(ACTIVITY, 2), tuple(audio(Party.AGENT, 0), 2));
  }

  @Test
  void onceOneRecordHasBeenPassedOnAllFollowItEvenAfterACrash() {
    task.write(AWAY, ACTIVITY);
    task.runFor(100);
    task.crash(new Random(0));
    task.write(AWAY, audio(Party.CALLER, 0));
    task.runFor(100);

    assertThat(passedOn()).containsExactly(2, 2);
    assertThat(task.delivered(CallSignal.class)).isEmpty();
    task.pass(CallRoutes.LIFETIME_MS);
    task.commit();
    assertThat(task.callRows()).isEmpty();
  }

  @Test
  void aWholeCallRunsWhereItsSenderPutsItAndItsHomeIsTold() {
    task.write(AWAY, audio(Party.CALLER, 0));
    task.write(AWAY, ACTIVITY);
    task.write(AWAY, CallInputs.end(Outcome.ENDED));
    task.runFor(1_000);

    assertThat(passedOn()).isEmpty();
    assertThat(pointers()).containsOnly(2);
    assertThat(outcomes()).containsExactly(Outcome.ENDED);
  }

  @Test
  void theHomePassesRecordsOnToWhereItWasPointed() {
    point(AT_HOME, 3);
    task.write(AT_HOME, ACTIVITY);
    task.runFor(20_000);

    assertThat(passedOn()).containsExactly(3);
    assertThat(task.delivered(CallSignal.class)).isEmpty();
  }

  @Test
  void aCallWithoutMediaGivesWayToItsNamesakeAndNeverEnds() {
    task.write(AT_HOME, ACTIVITY);
    task.runFor(100);
    point(AT_HOME, 3);
    task.write(AT_HOME, ACTIVITY);
    task.runFor(1_000);
    task.crash(new Random(0));
    task.runFor(20_000);

    assertThat(passedOn()).containsExactly(3);
    assertThat(outcomes()).isEmpty();
    assertThat(task.workload().calls()).isZero();
  }

  @Test
  void aCallWithMediaStaysAndPointsItsNamesakeHere() {
    task.write(AT_HOME, audio(Party.CALLER, 0));
    point(AT_HOME, 3);
    task.write(AT_HOME, CallInputs.end(Outcome.ENDED));
    task.runFor(1_000);

    assertThat(pointers()).containsExactly(3);
    assertThat(outcomes()).containsExactly(Outcome.ENDED);
  }

  @Test
  void whenTheTopicGrowsTheCallsNewHomeIsTold() {
    String callId = idWithHome(4, 8);
    task.write(callId, audio(Party.CALLER, 0));
    task.runFor(200);
    assertThat(pointers()).isEmpty();

    task.partitions = 8;
    task.runFor(200);
    assertThat(pointers()).containsExactly(4);
  }

  @Test
  void noRecordGoesRoundForEverOrToAPartitionThatIsNotThere() {
    Headers twice = new Hop(2, 0, 0).after(new Hop(1, 0, 2).after(new RecordHeaders()));
    task.write(AWAY, ACTIVITY, twice);
    point(AT_HOME, 4);
    task.write(AT_HOME, ACTIVITY);
    task.runFor(100);

    assertThat(passedOn()).isEmpty();
    assertThat(task.workload().calls()).isEqualTo(2);
  }

  @Test
  void withoutTheRightToWriteToTheInputNothingIsPassedOn() {
    task.unwritable.add(Topic.CALL_INPUT);
    task.write(AWAY, ACTIVITY);
    task.runFor(100);

    assertThat(task.delivered(CallInput.class)).isEmpty();
  }

  private static SimulatedTask task(boolean exactlyOnce, Map<String, String> settings) {
    SimulatedTask task = new SimulatedTask(exactlyOnce, settings);
    task.partitions = 4;
    return task;
  }

  private void point(String callId, int to) {
    task.write(
        callId,
        CallInput.newBuilder().setStall(new MediaStall(0L, false)).build(),
        CallPlacement.pointerTo(to));
  }

  private List<Integer> passedOn() {
    return task.delivered.stream()
        .filter(sent -> Hop.last(sent.headers()) != null)
        .map(SimulatedTask.Sent::partition)
        .toList();
  }

  private List<Integer> pointers() {
    return task.delivered.stream()
        .filter(sent -> CallPlacement.pointer(sent.headers()) != null)
        .map(SimulatedTask.Sent::partition)
        .toList();
  }

  private List<Outcome> outcomes() {
    return task.delivered(CallSignal.class).stream()
        .map(CallSignal::getOutcome)
        .filter(Objects::nonNull)
        .toList();
  }

  private static CallInput audio(Party party, long sampleOffset) {
    return CallInputs.audio(party, Encoding.MULAW, 8_000, sampleOffset, new byte[160]);
  }

  static String idWithHome(int home, int partitions) {
    return Stream.iterate(0, n -> n + 1)
        .map(n -> "call-" + n)
        .filter(id -> CallPlacement.home(id.getBytes(UTF_8), partitions) == home)
        .findFirst()
        .orElseThrow();
  }
}
