package io.turnstream.app.live.metrics;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.turnstream.app.live.metrics.ModelMeter.Model;
import io.turnstream.schemas.BackchannelCue;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.CueType;
import io.turnstream.schemas.Fault;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import io.turnstream.topology.client.Topics;
import io.turnstream.topology.task.PipelineWatcher;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Counts what calls and their models do. Every series is there from the start, at zero. */
final class CallMeters implements PipelineWatcher, ModelMeter.Runs {
  private final MeterRegistry registry;
  private final Map<Enum<?>, Counter> counters = new HashMap<>();
  private final List<Timer> inference = new ArrayList<>();
  private final List<DistributionSummary> batches = new ArrayList<>();
  private final Timer delay;
  private final Counter modelErrors;
  private final Counter strays;

  CallMeters(MeterRegistry registry) {
    this.registry = registry;
    String events = "Events, cues and signals sent";
    addCounters("turnstream.events", events, "type", TurnEventType.values());
    addCounters("turnstream.events", events, "type", CueType.values());
    addCounters("turnstream.events", events, "type", SignalType.values());
    addCounters("turnstream.calls.ended", "Calls ended", "outcome", Outcome.values());
    addCounters("turnstream.dead.letters", "Input records refused", "fault", Fault.values());
    addCounters(
        "turnstream.dropped.records",
        "Records that their topic could not take",
        "topic",
        Topics.DISPENSABLE.toArray(Topic[]::new));
    strays =
        Counter.builder("turnstream.stray.records")
            .description("Input records passed on to their call's partition")
            .register(registry);
    modelErrors =
        Counter.builder("turnstream.model.errors")
            .description("ERROR signals for a model that failed or hung")
            .register(registry);
    delay =
        Timer.builder("turnstream.event.delay")
            .description("From the timestamp of the record that decides an event to its sending")
            .serviceLevelObjectives(ms(5, 10, 15, 20, 30, 50, 75, 100, 200, 500, 1e3, 3e3, 1e4))
            .register(registry);
    for (Model model : Model.values()) {
      String name = model.name().toLowerCase(Locale.ROOT);
      inference.add(
          Timer.builder("turnstream.inference")
              .description("One run of a model")
              .tag("model", name)
              .serviceLevelObjectives(ms(0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50, 100, 1e3))
              .register(registry));
      batches.add(
          DistributionSummary.builder("turnstream.inference.batch.size")
              .description("Frames or questions in one run of a model")
              .tag("model", name)
              .serviceLevelObjectives(1, 2, 4, 8, 16, 32, 64, 128, 256)
              .register(registry));
    }
  }

  @Override
  public void decided(Decision decision) {
    if (decision.output() instanceof TurnEvent event) {
      count(event.getType());
    } else if (decision.output() instanceof BackchannelCue cue) {
      count(cue.getType());
    } else if (decision.output() instanceof CallSignal signal) {
      count(signal.getType());
      count(signal.getOutcome());
      if (signal.getType() == SignalType.ERROR && signal.getReason() == Reason.MODEL_FAILED) {
        modelErrors.increment();
      }
    }
    if (decision.delayMs() >= 0) {
      delay.record(decision.delayMs(), TimeUnit.MILLISECONDS);
    }
  }

  @Override
  public void refused(Fault fault) {
    count(fault);
  }

  @Override
  public void passedOn() {
    strays.increment();
  }

  @Override
  public void dropped(Topic topic) {
    count(topic);
  }

  @Override
  @SuppressWarnings("EnumOrdinal") // The lists were filled in that order.
  public void ran(Model model, int batchSize, long wallNanos) {
    inference.get(model.ordinal()).record(wallNanos, TimeUnit.NANOSECONDS);
    batches.get(model.ordinal()).record(batchSize);
  }

  private void count(@Nullable Enum<?> symbol) {
    Counter counter = counters.get(symbol);
    if (counter != null) {
      counter.increment();
    }
  }

  private void addCounters(String name, String description, String tag, Enum<?>[] symbols) {
    for (Enum<?> symbol : symbols) {
      if (!symbol.name().equals("UNKNOWN")) {
        counters.put(
            symbol,
            Counter.builder(name)
                .description(description)
                .tag(tag, symbol.name())
                .register(registry));
      }
    }
  }

  private static Duration[] ms(double... bounds) {
    return DoubleStream.of(bounds)
        .mapToObj(ms -> Duration.ofNanos(Math.round(ms * 1e6)))
        .toArray(Duration[]::new);
  }
}
