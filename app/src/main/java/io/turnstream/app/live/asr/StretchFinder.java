package io.turnstream.app.live.asr;

import static io.turnstream.engine.model.VoiceDetector.FRAME_MS;

import io.turnstream.connectors.asr.Excerpt;
import io.turnstream.connectors.asr.SpeechSink;
import io.turnstream.connectors.asr.Stretch;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Gathers one party's frames into stretches of speech, by their VAD probabilities. */
final class StretchFinder {
  static final int LONGEST_MS = 4_000;
  static final int PAUSE_MS = 256;

  /** Enough quiet to hold a word's last sound. */
  static final int DRAFT_MS = 2 * FRAME_MS;

  private static final int START_FRAMES = 2;

  /** VAD is late for a soft first sound, so a stretch begins this many frames before it. */
  private static final int LEAD_FRAMES = 6;

  /** A forced cut looks this far back for a gap between words. */
  private static final int CUT_FRAMES = 30;

  record Frame(long startMs, int rate, float[] samples) {
    long endMs() {
      return startMs + FRAME_MS;
    }
  }

  private record Heard(Frame frame, boolean voiced) {}

  private final SpeechSink sink;
  private final Supplier<String> language;
  private final float startThreshold;
  private final float stopThreshold;
  private final List<Heard> held = new ArrayList<>();
  private boolean speaking;

  /** Voiced frames in a row before speech, and quiet ones in a row during it. */
  private int run;

  private long streamedToMs;

  StretchFinder(Settings settings, Supplier<String> language, SpeechSink sink) {
    this.sink = sink;
    this.language = language;
    startThreshold = settings.get(CallSettings.VAD_START);
    stopThreshold = settings.get(CallSettings.VAD_STOP);
  }

  void add(Frame frame, float probability) {

    boolean voiced = probability >= (speaking ? stopThreshold : startThreshold);
    held.add(new Heard(frame, voiced));
    run = voiced == speaking ? 0 : run + 1;
    if (speaking) {
      stream(frame);
      if (run * FRAME_MS >= PAUSE_MS) {
        flush();
      } else if (held.size() * FRAME_MS >= LONGEST_MS) {
        List<Heard> most = held.subList(0, quietestPlace());
        emit(most, sink::stretch);
        most.clear();
      } else if (run * FRAME_MS == DRAFT_MS) {
        emit(held, sink::draft);
      }
    } else if (run >= START_FRAMES) {
      speaking = true;
      run = 0;
      held.forEach(heard -> stream(heard.frame()));
    } else {
      keepLast(LEAD_FRAMES + run);
      if (!voiced) {
        held.replaceAll(heard -> heard.voiced() ? new Heard(heard.frame(), false) : heard);
      }
    }
  }

  /** Ends the open stretch, if there is one. */
  void flush() {
    if (speaking) {
      emit(held, sink::stretch);
      sink.paused();
      // The quiet that ended one stretch can lead into the next.
      keepLast(Math.min(run, LEAD_FRAMES));
    }
    speaking = false;
    run = 0;
  }

  private void keepLast(int frames) {
    held.subList(0, Math.max(0, held.size() - frames)).clear();
  }

  private void stream(Frame frame) {
    if (frame.startMs() >= streamedToMs) {
      streamedToMs = frame.endMs();
      sink.speech(new Excerpt(language.get(), frame.rate(), frame.startMs(), frame.samples()));
    }
  }

  /** Weighs the frames on both sides of each place, as one quiet frame may be within a word. */
  private int quietestPlace() {
    int best = held.size() - 1;
    double least = Double.MAX_VALUE;
    for (int place = held.size() - CUT_FRAMES; place < held.size(); place++) {
      double energy = energy(place - 1) + energy(place);
      if (energy <= least) {
        least = energy;
        best = place;
      }
    }
    return best;
  }

  private double energy(int place) {
    double sum = 0;
    for (float sample : held.get(place).frame().samples()) {
      sum += sample * sample;
    }
    return sum;
  }

  private void emit(List<Heard> part, Consumer<Stretch> taker) {
    List<Frame> voiced = part.stream().filter(Heard::voiced).map(Heard::frame).toList();
    if (voiced.size() < START_FRAMES) {
      return;
    }
    Frame first = part.get(0).frame();
    int length = first.samples().length;
    float[] samples = new float[part.size() * length];
    for (int i = 0; i < part.size(); i++) {
      System.arraycopy(part.get(i).frame().samples(), 0, samples, i * length, length);
    }
    taker.accept(
        new Stretch(
            new Excerpt(language.get(), first.rate(), first.startMs(), samples),
            voiced.get(0).startMs(),
            voiced.get(voiced.size() - 1).endMs(),
            (long) voiced.size() * FRAME_MS));
  }
}
