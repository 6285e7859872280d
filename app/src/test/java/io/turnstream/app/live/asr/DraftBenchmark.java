package io.turnstream.app.live.asr;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.connectors.archive.Recording;
import io.turnstream.connectors.archive.discovery.Recordings;
import io.turnstream.connectors.asr.SpeechSink;
import io.turnstream.connectors.asr.Stretch;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.SharedData;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.PriorityQueue;
import org.junit.jupiter.api.Test;

/**
 * What drafts do to the delay of a caller's words, on the Harper Valley calls. The stretches are
 * real, and the queue is simulated with a fixed time for each run, which -Dasr.ms gives. It runs
 * only when named with -Dtest.
 */
class DraftBenchmark {
  private static final int RUN_MS = Integer.getInteger("asr.ms", 767);

  private record Offer(Stretch stretch, boolean draft) {}

  @Test
  void run() throws Exception {
    Settings settings = Calls.settings("asr", "local", "asr.parties", "caller");
    List<List<Offer>> calls = new ArrayList<>();
    try (BatchedVad vad = new BatchedVad(settings)) {
      for (Recording recording :
          Recordings.find(List.of(SharedData.at("calls/harper-valley")), p -> {})) {
        List<Offer> offers = new ArrayList<>();
        TranscribedCall call = new TranscribedCall(settings, party -> collector(offers));
        Calls.records(recording, false).forEach(input -> call.accept(input, true));
        vad.hear(call.tracks());
        calls.add(offers);
      }
    }
    assertThat(calls).isNotEmpty();
    report(calls, 1, false);
    report(calls, 1, true);
    report(calls, 2, true);
  }

  private static void report(List<List<Offer>> calls, int threads, boolean drafting) {
    List<Long> delays = new ArrayList<>();
    int runs = 0;
    for (List<Offer> call : calls) {
      PriorityQueue<Long> freeAtMs = new PriorityQueue<>(Collections.nCopies(threads, 0L));
      Stretch drafted = null;
      long draftedAtMs = 0;
      long wordsAtMs = 0;
      for (Offer offer : call) {
        Stretch stretch = offer.stretch();
        long nowMs =
            stretch.audio().startMs()
                + stretch.audio().samples().length * 1000L / stretch.audio().rate();
        if (offer.draft()) {
          drafted = drafting && freeAtMs.element() <= nowMs ? stretch : null;
          if (drafted != null) {
            runs++;
            freeAtMs.remove();
            draftedAtMs = nowMs + RUN_MS;
            freeAtMs.add(draftedAtMs);
          }
          continue;
        }
        if (drafted != null && drafted.hasSpeechOf(stretch)) {
          wordsAtMs = Math.max(Math.max(wordsAtMs, nowMs), draftedAtMs);
        } else {
          runs++;
          wordsAtMs = Math.max(Math.max(wordsAtMs, nowMs), freeAtMs.remove()) + RUN_MS;
          freeAtMs.add(wordsAtMs);
        }
        delays.add(wordsAtMs - stretch.endMs());
      }
    }
    delays.sort(null);
    System.out.printf(
        "drafts %s, %d at once: %d stretches, %d runs; delay median %d ms, mean %.0f, p90 %d%n",
        drafting,
        threads,
        delays.size(),
        runs,
        delays.get(delays.size() / 2),
        delays.stream().mapToLong(ms -> ms).average().orElseThrow(),
        delays.get(delays.size() * 9 / 10));
  }

  private static SpeechSink collector(List<Offer> offers) {
    return new SpeechSink() {
      @Override
      public void draft(Stretch stretch) {
        offers.add(new Offer(stretch, true));
      }

      @Override
      public void stretch(Stretch stretch) {
        offers.add(new Offer(stretch, false));
      }
    };
  }
}
