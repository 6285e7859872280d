package io.turnstream.connectors.asr.whisper;

import io.github.givimad.whisperjni.WhisperContext;
import io.github.givimad.whisperjni.WhisperContextParams;
import io.github.givimad.whisperjni.WhisperFullParams;
import io.github.givimad.whisperjni.WhisperJNI;
import io.github.givimad.whisperjni.WhisperSamplingStrategy;
import io.github.givimad.whisperjni.WhisperState;
import io.turnstream.connectors.asr.Excerpt;
import io.turnstream.connectors.asr.Recognised;
import io.turnstream.connectors.asr.Recogniser;
import io.turnstream.connectors.asr.RecognitionException;
import io.turnstream.connectors.asr.RecognitionException.Kind;
import io.turnstream.connectors.asr.Stretch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Whisper on the CPU, through whisper.cpp. Stretches that are recognised at once share the weights.
 */
public final class Whisper implements Recogniser {
  private static final Logger LOG = LoggerFactory.getLogger(Whisper.class);
  private static final int RATE = 16_000;

  /** whisper.cpp returns nothing for audio of a second or less. */
  private static final int SHORTEST_SAMPLES = RATE * 5 / 4;

  /** Encoder steps of 20 ms. The full 1,500 cost five times as much, all of it on padding. */
  private static final int AUDIO_CONTEXT = 384;

  private static final Set<String> LANGUAGES =
      Set.of(
          """
          af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha \
          haw he hi hr ht hu hy id is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr \
          ms mt my ne nl nn no oc pa pl ps pt ro ru sa sd si sk sl sn so sq sr su sv sw ta te tg \
          th tk tl tr tt uk ur uz vi yi yo zh"""
              .split(" ", -1));

  /** The binding keeps its handles in unguarded global maps, which loading and freeing change. */
  private static final ReadWriteLock HANDLES = new ReentrantReadWriteLock();

  /** The binding tells of the language that it detects only in its log, on the calling thread. */
  private static final Pattern DETECTED =
      Pattern.compile("auto-detected language: (\\w+) \\(p = (\\d)[.,](\\d+)\\)");

  private static final ThreadLocal<MatchResult> DETECTION = new ThreadLocal<>();

  private final WhisperJNI library = new WhisperJNI();
  private final WhisperContext model;
  private final Queue<WhisperState> idle = new ConcurrentLinkedQueue<>();
  private final Set<WhisperState> used = ConcurrentHashMap.newKeySet();
  private final Semaphore turns;
  private final int threads;
  private final boolean multilingual;
  private boolean closed;

  /** Loads a file in whisper.cpp's format, with working memory for so many stretches at once. */
  public Whisper(Path file, int concurrency, int threads) throws IOException {
    this.threads = threads;
    turns = new Semaphore(concurrency);
    HANDLES.writeLock().lock();
    try {
      loadLibrary();
      WhisperContextParams onCpu = new WhisperContextParams();
      onCpu.useGPU = false;
      model = library.initNoState(file, onCpu);
      if (model == null) {
        throw new IOException(file + " is not a Whisper model that whisper.cpp can load");
      }
      multilingual = library.isMultilingual(model);
      for (int i = 0; i < concurrency; i++) {
        WhisperState state = library.initState(model);
        if (state == null) {
          close();
          throw new IOException("there is no memory for " + concurrency + " Whisper threads");
        }
        idle.add(state);
      }
    } finally {
      HANDLES.writeLock().unlock();
    }
  }

  /** Cannot be stopped once it has begun, so the timeout does not apply. */
  @Override
  public Recognised recognise(Stretch stretch, Duration timeout)
      throws RecognitionException, InterruptedException {
    return recognise(stretch, new SpokenLanguage());
  }

  @Override
  public Recogniser forOneParty() {
    SpokenLanguage spoken = new SpokenLanguage();
    return (stretch, timeout) -> recognise(stretch, spoken);
  }

  private Recognised recognise(Stretch stretch, SpokenLanguage spoken)
      throws RecognitionException, InterruptedException {
    String language = stretch.audio().baseLanguage();
    if (!(multilingual ? LANGUAGES.contains(language) : language.equals("en"))) {
      throw new RecognitionException(
          Kind.BAD_REQUEST, "this Whisper model does not know the language '" + language + "'");
    }
    float[] samples = stretch.audio().atRate(RATE).samples();
    samples = Arrays.copyOf(samples, Math.max(samples.length, SHORTEST_SAMPLES));
    turns.acquire();
    HANDLES.readLock().lock();
    try {
      String detected = null;
      if (multilingual && !stretch.audio().namesLanguage()) {
        if (spoken.isWorthDetecting(stretch)) {
          detect(samples, stretch, spoken);
        }
        detected = spoken.detected();
      }
      String heard = decode(samples, search(Objects.requireNonNullElse(detected, language)));
      return stretch.saying(HallucinationFilter.removedFrom(heard, stretch)).in(detected);
    } finally {
      HANDLES.readLock().unlock();
      turns.release();
    }
  }

  private void detect(float[] samples, Stretch stretch, SpokenLanguage spoken)
      throws RecognitionException {
    WhisperFullParams params = search(Excerpt.AUTO);
    params.detectLanguage = true;
    DETECTION.remove();
    decode(samples, params);
    MatchResult found = DETECTION.get();
    if (found != null) {
      spoken.heard(
          stretch, found.group(1), Double.parseDouble(found.group(2) + "." + found.group(3)));
    }
  }

  private String decode(float[] samples, WhisperFullParams params) throws RecognitionException {
    if (closed) {
      throw new RecognitionException(Kind.REFUSED, "Whisper has been closed");
    }
    WhisperState state = idle.remove();
    try {
      if (params.detectLanguage && !used.contains(state)) {
        // Detection has the audio context of the state's last run, and the full one before any.
        library.fullWithState(model, state, search("en"), samples, samples.length);
      }
      used.add(state);
      int status = library.fullWithState(model, state, params, samples, samples.length);
      if (status != 0) {
        throw new RecognitionException(Kind.PASSING, "Whisper failed with status " + status);
      }
      StringBuilder text = new StringBuilder();
      for (int i = 0; i < library.fullNSegmentsFromState(state); i++) {
        text.append(library.fullGetSegmentTextFromState(state, i));
      }
      return text.toString();
    } finally {
      idle.add(state);
    }
  }

  /** One greedy pass: sampling again at a higher temperature would be slow, and not repeatable. */
  private WhisperFullParams search(String language) {
    WhisperFullParams params = new WhisperFullParams(WhisperSamplingStrategy.GREEDY);
    params.nThreads = threads;
    params.audioCtx = AUDIO_CONTEXT;
    params.language = language;
    params.noTimestamps = true;
    params.singleSegment = true;
    params.greedyBestOf = 1;
    params.temperatureInc = 0;
    params.printProgress = false;
    params.printTimestamps = false;
    return params;
  }

  private static void loadLibrary() throws IOException {
    try {
      WhisperJNI.loadLibrary(LOG::trace);
      WhisperJNI.setLibraryLogger(
          line -> {
            LOG.trace(line.strip());
            DETECTED.matcher(line).results().findFirst().ifPresent(DETECTION::set);
          });
    } catch (UnsatisfiedLinkError e) {
      throw new IOException(
          "whisper.cpp's library does not load; on Linux it needs glibc and libgomp1", e);
    }
  }

  /** Waits for the stretches that are under way. */
  @Override
  public void close() {
    HANDLES.writeLock().lock();
    try {
      if (!closed) {
        closed = true;
        idle.forEach(WhisperState::close);
        model.close();
      }
    } finally {
      HANDLES.writeLock().unlock();
    }
  }
}
