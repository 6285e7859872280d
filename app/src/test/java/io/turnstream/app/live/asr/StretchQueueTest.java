package io.turnstream.app.live.asr;

import static io.turnstream.schemas.Party.AGENT;
import static io.turnstream.schemas.Party.CALLER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.turnstream.connectors.asr.Excerpt;
import io.turnstream.connectors.asr.Recognised;
import io.turnstream.connectors.asr.SpeechSink;
import io.turnstream.connectors.asr.Stretch;
import io.turnstream.schemas.Party;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class StretchQueueTest {
  private static final Duration LONG = Duration.ofMinutes(1);

  private final CountDownLatch stuck = new CountDownLatch(1);
  private final CountDownLatch freed = new CountDownLatch(1);
  private final List<Long> done = new CopyOnWriteArrayList<>();
  private final List<Long> begun = new CopyOnWriteArrayList<>();
  private final List<String> losses = new CopyOnWriteArrayList<>();

  @Test
  void aFullQueueDropsTheAgentsWordsFirstAndCallersGoFirst() throws InterruptedException {
    try (StretchQueue queue = new StretchQueue(this::recognise, 1, LONG, losses::add)) {
      SpeechSink agent = lane(queue, AGENT);
      SpeechSink caller = lane(queue, CALLER);
      agent.stretch(stretch(0));
      stuck.await();
      caller.stretch(stretch(1));
      for (int i = 0; i < StretchQueue.CAPACITY; i++) {
        agent.stretch(stretch(100 + i));
      }
      caller.stretch(stretch(2));
      assertThat(losses).hasSize(2);
      freed.countDown();

      await().atMost(LONG).until(() -> done.size() == StretchQueue.CAPACITY + 1);
      assertThat(done).startsWith(0L, 1L, 2L, 102L);
    }
  }

  @Test
  void aPartysWordsStayInOrderWhileOthersPass() throws InterruptedException {
    try (StretchQueue queue = new StretchQueue(this::recognise, 4, LONG, losses::add)) {
      SpeechSink slow = lane(queue, CALLER);
      slow.stretch(stretch(0));
      slow.stretch(stretch(1));
      lane(queue, CALLER).stretch(stretch(7));
      await().atMost(LONG).until(() -> !done.isEmpty());
      freed.countDown();

      await().atMost(LONG).until(() -> done.size() == 3);
      assertThat(done).containsExactly(7L, 0L, 1L);
    }
  }

  @Test
  void speechThatHasWaitedTooLongIsDropped() {
    try (StretchQueue queue = new StretchQueue(this::recognise, 1, Duration.ZERO, losses::add)) {
      lane(queue, CALLER).stretch(stretch(1));

      await().atMost(LONG).until(() -> !losses.isEmpty());
      assertThat(losses).containsExactly("the recogniser is over 0 ms behind");
      assertThat(done).isEmpty();
    }
  }

  @Test
  void anEndedCallsSpeechIsNotRecognised() throws InterruptedException {
    try (StretchQueue queue = new StretchQueue(this::recognise, 1, LONG, losses::add)) {
      SpeechSink ended = lane(queue, CALLER);
      ended.stretch(stretch(0));
      stuck.await();
      ended.stretch(stretch(1));
      ended.close();
      lane(queue, CALLER).stretch(stretch(7));
      freed.countDown();

      await().atMost(LONG).until(() -> done.contains(7L));
      assertThat(done).containsExactly(0L, 7L);
    }
  }

  @Test
  void aDraftIsUsedOnceItsStretchHasEndedThere() throws InterruptedException {
    try (StretchQueue queue = new StretchQueue(this::recognise, 2, LONG, losses::add)) {
      SpeechSink caller = queue.eagerLane(CALLER, result -> done.add(result.startMs()));
      caller.draft(stretch(0));
      stuck.await();
      caller.stretch(stretch(0));
      caller.stretch(stretch(1));
      freed.countDown();

      await().atMost(LONG).until(() -> done.size() == 2);
      assertThat(done).containsExactly(0L, 1L);
      assertThat(begun).containsExactly(0L, 1L);
    }
  }

  @Test
  void aDraftThatTheSpeakerOutranHoldsNothingUpAndIsNotUsed() throws InterruptedException {
    try (StretchQueue queue = new StretchQueue(this::recognise, 2, LONG, losses::add)) {
      SpeechSink caller = queue.eagerLane(CALLER, result -> done.add(result.startMs()));
      lane(queue, CALLER).draft(stretch(5));
      caller.draft(stretch(0));
      stuck.await();
      caller.stretch(stretch(1));

      await().atMost(LONG).until(() -> !done.isEmpty());
      assertThat(done).containsExactly(1L);
      assertThat(begun).containsExactly(0L, 1L);
    }
  }

  private SpeechSink lane(StretchQueue queue, Party party) {
    return queue.lane(party, result -> done.add(result.startMs()));
  }

  /** Sticks on the stretch at zero until it is freed. */
  private Recognised recognise(Stretch stretch, Duration timeout) throws InterruptedException {
    begun.add(stretch.startMs());
    if (stretch.startMs() == 0) {
      stuck.countDown();
      freed.await();
    }
    return stretch.saying("word");
  }

  private static Stretch stretch(long startMs) {
    return new Stretch(new Excerpt("en", 8_000, startMs, new float[8]), startMs, startMs + 1, 1);
  }
}
