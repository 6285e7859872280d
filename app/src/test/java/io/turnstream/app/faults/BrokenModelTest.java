package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.faults.PlayedCall.Manner;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.models.onnx.BrokenGraphs;
import io.turnstream.models.onnx.BrokenGraphs.Fault;
import io.turnstream.models.silero.SileroVad;
import io.turnstream.models.smartturn.SmartTurn;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** An instance is given a real ONNX file that fails, or loops for ever, each time it is run. */
class BrokenModelTest {
  private static final int TIMER_MS = CallSettings.SILENCE_MS.defaultValue();

  /** With no text model, Smart Turn is asked at every pause. The timeout suits a busy machine. */
  private static final Launch ASKING =
      Launch.PLAIN
          .with("models.timeout.ms", 3_000)
          .with("text.model", "off")
          .with("audio.model.window.ms", 8_000);

  @TempDir Path folder;
  @TempDir Path models;

  @Test
  void smartTurnThatHangsIsNoticedAndTheTimerDecides() throws Exception {
    Files.write(models.resolve(SmartTurn.FILE), BrokenGraphs.smartTurn(Fault.HANGS));
    assertTimerDecides("smart-turn-hangs", "the audio model did not answer in time");
  }

  @Tag("faults")
  @Test
  void smartTurnThatThrowsLeavesTheTimer() throws Exception {
    Files.write(models.resolve(SmartTurn.FILE), BrokenGraphs.smartTurn(Fault.FAILS));
    assertTimerDecides("smart-turn-fails", "the audio model failed");
  }

  @Tag("faults")
  @ParameterizedTest
  @EnumSource(Fault.class)
  void vadThatBreaksGivesWayToLoudness(Fault fault) throws Exception {
    Files.write(models.resolve(SileroVad.FILE), BrokenGraphs.silero(fault));
    try (Rig rig = new Rig("vad-" + fault, folder, Map.of())) {
      for (PlayedCall call : play(rig, Launch.PLAIN)) {
        assertThat(errors(rig, call)).singleElement().asString().startsWith("VAD failed");
        assertThat(turnEnds(rig, call)).anyMatch(end -> end.getReason() != Reason.CALL_ENDED);
      }
    }
  }

  private void assertTimerDecides(String name, String cause) throws Exception {
    try (Rig rig = new Rig(name, folder, Map.of())) {
      List<PlayedCall> calls = play(rig, ASKING);
      assertThat(calls.stream().flatMap(call -> errors(rig, call).stream()))
          .anyMatch(message -> message.startsWith(cause));
      for (PlayedCall call : calls) {
        assertThat(errors(rig, call)).isNotEmpty();
        assertThat(turnEnds(rig, call))
            .noneMatch(end -> end.getReason() == Reason.MODEL)
            .anyMatch(end -> end.getAtMs() - end.getSpeechEndMs() == TIMER_MS);
      }
    }
  }

  private List<PlayedCall> play(Rig rig, Launch launch) throws Exception {
    Instance instance = rig.start(launch.with("models.dir", models)).awaitReady();
    List<PlayedCall> calls = rig.player("call").play(2, Duration.ofSeconds(20), Manner.atSpeed(5));
    instance.awaitThat("ends the calls", () -> calls.stream().allMatch(rig.collector()::hasAllOf));

    assertThat(calls).allMatch(call -> rig.collector().outcome(call).get() == Outcome.ENDED);
    assertThat(instance.metric("turnstream_model_errors_total")).isGreaterThanOrEqualTo(2);
    assertThat(instance.isReady()).isTrue();
    return calls;
  }

  private static List<String> errors(Rig rig, PlayedCall call) {
    return outputs(rig, call, CallSignal.class).stream()
        .filter(s -> s.getType() == SignalType.ERROR && s.getReason() == Reason.MODEL_FAILED)
        .map(CallSignal::getMessage)
        .toList();
  }

  private static List<TurnEvent> turnEnds(Rig rig, PlayedCall call) {
    return outputs(rig, call, TurnEvent.class).stream()
        .filter(event -> event.getType() == TurnEventType.TURN_ENDED)
        .toList();
  }

  private static <T> List<T> outputs(Rig rig, PlayedCall call, Class<T> type) {
    return rig.collector().of(call).stream()
        .map(arrival -> arrival.output().record())
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }
}
