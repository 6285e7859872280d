package io.turnstream.app.offline.report;

import com.fasterxml.jackson.databind.util.RawValue;
import io.turnstream.app.offline.run.CallResult;
import io.turnstream.app.offline.run.Origin;
import io.turnstream.connectors.archive.transcript.TimedWord;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.PartyProjection;
import io.turnstream.schemas.Projection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** All that the page needs to draw and play one call, as each run decided it. */
record CallView(
    String callId,
    String source,
    @Nullable Long startedAtEpochMs,
    Map<String, String> attributes,
    List<String> warnings,
    Soundtracks.Sound sound,
    List<Decided> runs) {
  /** One run's account. Projections are many, so each is cut down to [atMs, p_now, p_future]. */
  record Decided(
      CallFigures figures,
      List<TimedWord> words,
      List<RawValue> events,
      List<Number[]> projections) {
    static Decided of(CallResult call) {
      List<RawValue> events = new ArrayList<>();
      List<Number[]> projections = new ArrayList<>();
      for (SpecificRecord output : call.outputs()) {
        if (output instanceof Projection frame) {
          PartyProjection caller = frame.getCaller();
          projections.add(
              new Number[] {
                frame.getAtMs(), rounded(caller.getPNow()), rounded(caller.getPFuture())
              });
        } else {
          events.add(new RawValue(EventJson.of(output)));
        }
      }
      return new Decided(CallFigures.of(call), call.words(), events, projections);
    }

    private static double rounded(float probability) {
      return Math.round(probability * 100) / 100.0;
    }
  }

  static CallView of(List<CallResult> inEachRun, Soundtracks soundtracks, boolean onlyCall) {
    CallResult first = inEachRun.get(0);
    List<Decided> runs = inEachRun.stream().map(Decided::of).toList();
    Map<String, String> attributes =
        first.outputs().get(first.outputs().size() - 1) instanceof CallSignal end
                && end.getAttributes() != null
            ? new TreeMap<>(end.getAttributes())
            : Map.of();
    long durationMs = runs.stream().mapToLong(run -> run.figures().durationMs()).max().orElse(0);
    return new CallView(
        first.callId(),
        fileName(first.origin()),
        first.origin().startedAtEpochMs(),
        attributes,
        first.warnings(),
        soundtracks.of(first, durationMs, onlyCall),
        runs);
  }

  /** A report is passed around, so it does not show the folders of the machine that made it. */
  private static String fileName(Origin origin) {
    return origin.log() == null ? origin.name().replaceFirst("(?s)^.*[/\\\\]", "") : origin.name();
  }
}
