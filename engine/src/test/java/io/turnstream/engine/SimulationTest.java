package io.turnstream.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.TurnEventType;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Executor;
import java.util.function.Function;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.specific.SpecificRecord;

class SimulationTest {
  private static final int LENGTH_MS = 25_000;

  @Property(seed = "1", tries = 40, shrinking = ShrinkingMode.OFF)
  void aRestoredCallOnABadNetworkEmitsWhatAnUninterruptedOneDoes(@ForAll long seed)
      throws Rejection {
    Random random = new Random(seed);
    List<CallInput> log = Script.overABadNetwork(Script.random(random, LENGTH_MS).log(), random);
    Played undisturbed = Played.of(log, FakeModels.touchy());
    Invariants.check(undisturbed);
    assertThat(undisturbed.events(TurnEventType.SPEECH_STARTED)).isNotEmpty();

    Queue<Runnable> slowWork = new ArrayDeque<>();
    Engine engine = new Engine(FakeModels.touchy(), CallSettings.DEFAULTS, slowWork::add);
    Call call = engine.open(Played.CALL_ID);
    List<SpecificRecord> outputs = new ArrayList<>();
    List<AudioChunk> journal = new ArrayList<>();
    for (int i = 0; !call.ended(); i++) {
      if (i < log.size()) {
        call.accept(log.get(i));
        if (log.get(i).getAudio() != null) {
          journal.add(log.get(i).getAudio());
        }
      }
      if (random.nextInt(40) == 0 && !slowWork.isEmpty()) {
        slowWork.remove().run();
      }
      if (random.nextInt(10) == 0) {
        engine.step(List.of(call), 32 + random.nextInt(500));
      }
      call.takeOutputs().forEach(output -> outputs.add(output.record()));
      if (random.nextInt(200) == 0) {
        long neededFrom = call.audioNeededFromMs() * Script.PER_MS;
        journal.removeIf(c -> c.getSampleOffset() + c.getData().remaining() / 2 < neededFrom);
        call = engine.restore(Played.CALL_ID, call.snapshot(), journal);
      }
    }
    assertThat(outputs).containsExactlyElementsOf(undisturbed.outputs());
  }

  @Example
  void theTextModelDoesNotWaitInTheAudioModelsQueue() throws Rejection {
    List<String> ran = new ArrayList<>();
    List<String> asked = new ArrayList<>();
    Models models =
        FakeModels.with(
            turn -> {
              asked.add("audio");
              return 0.5f;
            },
            (prompt, words) -> {
              asked.add("text");
              return 0.5f;
            },
            null);
    Function<String, Executor> queue =
        name ->
            question -> {
              ran.add(name);
              question.run();
            };
    Engine engine =
        new Engine(models, CallSettings.DEFAULTS, queue.apply("audio"), queue.apply("text"));
    Call call = engine.open(Played.CALL_ID);
    for (CallInput input : Script.random(new Random(1), 4 * LENGTH_MS).log()) {
      call.accept(input);
    }
    engine.step(List.of(call));

    assertThat(asked).contains("audio", "text").isEqualTo(ran);
  }

  @Property(seed = "2", tries = 20, shrinking = ShrinkingMode.OFF)
  void chunkSizeChangesNothing(
      @ForAll long seed, @ForAll @IntRange(min = 10, max = 1_000) int chunkMs) {
    Script script = Script.random(new Random(seed), LENGTH_MS);
    assertThat(Played.of(script.log(chunkMs), FakeModels.touchy()))
        .isEqualTo(Played.of(script.log(20), FakeModels.touchy()));
  }

  @Property(seed = "3", tries = 20, shrinking = ShrinkingMode.OFF)
  void nothingLaterThanAnEventInfluencesIt(@ForAll long seed) {
    Random random = new Random(seed);
    List<CallInput> log = Script.random(random, LENGTH_MS).log();
    long cutMs = 20L * (100 + random.nextInt(1_000));
    List<CallInput> cut = new ArrayList<>(log);
    cut.removeIf(
        r -> r.getAudio() != null && r.getAudio().getSampleOffset() >= cutMs * Script.PER_MS);
    cut.removeIf(r -> r.getAtMs() != null && r.getAtMs() > cutMs);
    Played shortened = Played.of(cut, FakeModels.touchy());

    Invariants.check(shortened);
    assertThat(before(cutMs, shortened))
        .isEqualTo(before(cutMs, Played.of(log, FakeModels.touchy())));
  }

  private static List<GenericRecord> before(long ms, Played played) {
    return played.all(GenericRecord.class).stream().filter(r -> (Long) r.get("atMs") < ms).toList();
  }
}
