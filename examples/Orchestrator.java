import io.turnstream.schemas.*;
import io.turnstream.schemas.serde.TurnstreamDeserializer;
import java.time.Duration;
import java.util.*;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.StringDeserializer;

/**
 * A bot's side of the conversation, driven by Turnstream's topics. It prints what it would do.
 *
 * <p>Usage: java -cp 'LIB/*' examples/Orchestrator.java [BOOTSTRAP_SERVERS [TOPIC_PREFIX]]
 */
public final class Orchestrator {
  /** After ten minutes, a new call may have the same ID. */
  private static final long REMEMBER_IDS_NANOS = Duration.ofMinutes(9).toNanos();

  private final Map<String, Long> seen = new LinkedHashMap<>();
  private final Map<String, Conversation> calls = new HashMap<>();

  public static void main(String[] args) {
    String prefix = args.length > 1 ? args[1] : Topic.DEFAULT_PREFIX;
    Map<String, Object> config = new HashMap<>(); // Add schema.registry.url if you have one.
    config.put("bootstrap.servers", args.length > 0 ? args[0] : "127.0.0.1:9092");
    config.put("group.id", prefix + "example-java");
    config.put("isolation.level", "read_committed");
    config.put("key.deserializer", StringDeserializer.class);
    config.put("value.deserializer", TurnstreamDeserializer.class);
    Orchestrator bot = new Orchestrator();
    try (KafkaConsumer<String, Object> kafka = new KafkaConsumer<>(config)) {
      kafka.subscribe(List.of(Topic.TURN_EVENTS.under(prefix), Topic.CALL_SIGNALS.under(prefix)));
      while (true) {
        kafka.poll(Duration.ofSeconds(1)).forEach(record -> bot.handle(record.value()));
      }
    }
  }

  private void handle(Object value) {
    if (value instanceof TurnEvent event && isNew(event.getEventId())) {
      calls.computeIfAbsent(event.getCallId(), Conversation::new).handle(event);
    } else if (value instanceof CallSignal signal && isNew(signal.getEventId())) {
      switch (signal.getType()) {
        case CALLER_IDLE -> act(signal.getCallId(), "prompt", "Are you still there?");
        case CALL_ENDED -> calls.remove(signal.getCallId());
        default -> {}
      }
    }
  }

  /** The rules that every bot must follow, for one call. */
  private static final class Conversation {
    private record Draft(String heard, String reply) {}

    private final String call;

    /** The latest event of each of the turns that get one reply between them. */
    private final Map<Integer, TurnEvent> turns = new LinkedHashMap<>();

    private Draft draft;
    private boolean open;
    private boolean owed;
    private boolean answered;
    private boolean resumed;

    Conversation(String call) {
      this.call = call;
    }

    void handle(TurnEvent event) {
      switch (event.getType()) {
        case TURN_STARTED -> note(event);
        case TURN_END_LIKELY -> {
          note(event);
          draft = new Draft(heard(), prepare(call, heard()));
        }
        case TURN_RESUMED -> draft = null;
        case TURN_ENDED -> end(event);
        case TURN_AMENDED -> amend(event);
        case INTERRUPTION -> stop();
        case FALSE_INTERRUPTION -> {
          resumed = true;
          act(call, "resume", "that was only a noise");
        }
        default -> {}
      }
    }

    private void note(TurnEvent event) {
      if (!open) {
        boolean continues = event.getContinuesTurn() != null && !turns.isEmpty();
        if (continues && answered) {
          act(call, "retract", "the caller has gone on");
          owed = true;
        }
        if (!continues && !owed) {
          turns.clear();
        }
      }
      open = true;
      answered = false;
      turns.put(event.getTurn(), event);
    }

    private void end(TurnEvent event) {
      note(event);
      open = false;
      Reason why = event.getReason();
      owed |= why != Reason.NO_WORDS && !(why == Reason.WATCHDOG && heard().isEmpty());
      // After NEXT_TURN the caller is already speaking again, so these words wait for that turn's.
      if (owed && why != Reason.NEXT_TURN && why != Reason.CALL_ENDED) {
        reply();
      }
      draft = null;
    }

    private void amend(TurnEvent event) {
      if (turns.replace(event.getTurn(), event) == null) {
        return;
      }
      if (answered) {
        act(call, "amend", heard());
        return;
      }
      owed = true; // What was taken for a noise had words after all.
      if (!open) {
        if (resumed) {
          stop();
        }
        reply();
      }
    }

    private void stop() {
      resumed = false;
      act(call, "stop", "the caller has cut in");
    }

    private void reply() {
      boolean fits = draft != null && draft.heard().equals(heard());
      act(call, "speak", fits ? draft.reply() : prepare(call, heard()));
      answered = true;
      owed = resumed = false;
    }

    private String heard() {
      StringJoiner words = new StringJoiner(" ");
      StringBuilder keys = new StringBuilder();
      for (TurnEvent turn : turns.values()) {
        Optional.ofNullable(turn.getText()).ifPresent(words::add);
        Optional.ofNullable(turn.getKeys()).ifPresent(keys::append);
      }
      return (words + " " + keys).strip();
    }
  }

  /** Delivery is at least once, and a repeat has the same ID. */
  private boolean isNew(String eventId) {
    long now = System.nanoTime();
    for (var at = seen.values().iterator(); at.hasNext() && now - at.next() > REMEMBER_IDS_NANOS; ) {
      at.remove();
    }
    return seen.putIfAbsent(eventId, now) == null;
  }

  /** Start your language model here, off this thread: other calls are waiting. */
  private static String prepare(String call, String heard) {
    act(call, "prepare", heard);
    return heard.isEmpty() ? "I heard you." : "You said: " + heard;
  }

  /** Drive your text-to-speech here. */
  private static void act(String call, String action, String detail) {
    System.out.println((call + " " + action + ": " + detail).replaceAll("\\p{Cc}", " "));
  }
}
