package io.turnstream.app.live.asr;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.app.config.AsrSettings;
import io.turnstream.app.config.AsrSettings.RecogniserKind;
import io.turnstream.connectors.asr.Recognised;
import io.turnstream.connectors.asr.Recogniser;
import io.turnstream.connectors.asr.SpeechSink;
import io.turnstream.connectors.asr.remote.Deepgram;
import io.turnstream.engine.input.InputCheck;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Transcript;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.InputWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Transcribes live calls: it reads {@code call-input}, and writes transcripts back to it. */
public final class AsrWorker implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AsrWorker.class);
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final int PLACEMENT_SECONDS = 30;
  private static final int PAUSE_AFTER_FAILURE_MS = 1_000;

  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  private final LostWordsLog losses = new LostWordsLog();
  private final CountDownLatch placed = new CountDownLatch(1);
  private final CountDownLatch closing = new CountDownLatch(1);

  /**
   * Returns once it is listening, so that a call begun afterwards is heard whole. The first use of
   * a Whisper model downloads it here. With {@code asr} off it does nothing.
   *
   * @param deployment one that names its Kafka servers
   */
  public AsrWorker(Deployment deployment) throws IOException {
    if (deployment.settings().get(AsrSettings.PROVIDER) == RecogniserKind.OFF) {
      return;
    }
    try {
      start(deployment);
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private void start(Deployment deployment) throws IOException {
    Settings settings = deployment.settings();
    parts.push(losses::report);
    BiFunction<Party, Consumer<Recognised>, SpeechSink> sinks = sinks(settings);
    BatchedVad vad = keep(new BatchedVad(settings));

    InputWriter writer = keep(new InputWriter(deployment));
    byte[] name =
        settings.get(AsrSettings.PROVIDER).name().toLowerCase(Locale.ROOT).getBytes(UTF_8);
    LiveCalls calls =
        new LiveCalls(
            settings, sinks, (place, words) -> write(writer, name, place, words), losses::add);
    InputFeed feed = keep(new InputFeed(deployment, calls, losses::add));
    feed.subscribe();
    Thread reader = new Thread(() -> listen(feed, calls, vad), "turnstream-asr");
    reader.start();
    parts.push(
        () -> {
          feed.wakeUp();
          reader.join();
        });
    try {
      if (!placed.await(PLACEMENT_SECONDS, TimeUnit.SECONDS)) {
        LOG.warn("Speech is not being recognised yet: its consumer group has not formed");
      }
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }

  private BiFunction<Party, Consumer<Recognised>, SpeechSink> sinks(Settings settings)
      throws IOException {
    Duration timeout = Duration.ofMillis(settings.get(AsrSettings.TIMEOUT_MS));
    if (settings.get(AsrSettings.PROVIDER) == RecogniserKind.DEEPGRAM) {
      Deepgram deepgram = Recognisers.deepgram(settings);
      return (party, results) -> deepgram.stream(timeout, results, losses::add);
    }
    // The other half of the cores stays free for turn events.
    int threads = Recognisers.concurrency(settings, Runtime.getRuntime().availableProcessors() / 2);
    Recogniser recogniser = keep(Recognisers.open(settings, threads));
    StretchQueue queue = keep(new StretchQueue(recogniser, threads, timeout, losses::add));
    return settings.get(AsrSettings.PROVIDER) == RecogniserKind.LOCAL
        ? queue::eagerLane
        : queue::lane;
  }

  private void listen(InputFeed feed, LiveCalls calls, BatchedVad vad) {
    long tickNanos = System.nanoTime();
    while (closing.getCount() > 0) {
      try {
        feed.poll();
        calls.hear(vad);
        if (feed.placed()) {
          placed.countDown();
        }
        if (System.nanoTime() - tickNanos >= TICK_NANOS) {
          tickNanos = System.nanoTime();
          calls.tick();
          losses.reportIfDue();
        }
      } catch (RuntimeException e) {
        if (closing.getCount() > 0) {
          losses.add("call-input could not be read: " + e);
          Utils.sleep(PAUSE_AFTER_FAILURE_MS);
        }
      }
    }
    calls.forget(partition -> true);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Its failure is counted as a loss.
  private void write(InputWriter writer, byte[] name, LiveCalls.Place place, Transcript words) {
    CallInput input = CallInputs.transcript(words);
    Headers headers = new RecordHeaders().add(InputFeed.OWN_HEADER, name);
    try {
      InputCheck.check(input);
      writer.write(place.callId(), input, place.partition(), headers).exceptionally(this::unsent);
    } catch (Rejection e) {
      losses.add("the recogniser's answer is over the limits of a transcript");
    } catch (RuntimeException e) {
      unsent(e);
    }
  }

  private @Nullable Void unsent(Throwable failure) {
    losses.add("Kafka did not take a transcript (" + failure.getClass().getSimpleName() + ")");
    return null;
  }

  private <T extends AutoCloseable> T keep(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public synchronized void close() {
    closing.countDown();
    while (!parts.isEmpty()) {
      Utils.closeQuietly(parts.pop(), "part of the speech recogniser");
    }
  }
}
