package io.turnstream.connectors.gateway;

import io.turnstream.connectors.gateway.call.CallServices;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.connectors.gateway.events.TranscriptSource;
import io.turnstream.connectors.gateway.input.InputBuffer;
import io.turnstream.connectors.gateway.input.InputSink;
import io.turnstream.connectors.gateway.sensitive.Screening;
import io.turnstream.connectors.gateway.wire.MemoryBudget;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.QuietLog;
import io.turnstream.connectors.gateway.wire.Refusal;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The calls and connections of one instance, apart from the sockets that they arrive on. */
public final class Gateway implements AutoCloseable {
  private static final int PLAYOUT_TICK_MS = 5;
  private static final int TICK_MS = 20;
  private static final int HOUSEKEEPING_MS = 50;
  private static final int REVIEW_MS = 500;
  private static final int PACERS = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
  private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
  private static final QuietLog REFUSALS = new QuietLog(Gateway.class);

  /** Figures for monitoring. A fault is an error of the gateway's own on some connection. */
  public record Load(int calls, int connections, long bufferedBytes, long refusals, long faults) {}

  private final GatewayConfig config;
  private final TranscriptSource transcripts;
  private final LongSupplier clock;
  private final InputBuffer buffer;
  private final EventHub hub;
  private final Calls calls;
  private final Claims claims;
  private final MemoryBudget memory;
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final AtomicLong refusals = new AtomicLong();
  private final AtomicLong faults = new AtomicLong();
  private final ScheduledExecutorService ticker =
      new ScheduledThreadPoolExecutor(
          PACERS + 1,
          task -> new Thread(task, "turnstream-gateway"),
          new ThreadPoolExecutor.DiscardPolicy());
  private long reviewedMs;
  private boolean refusing;

  /** Takes a clock in milliseconds that never goes back, which the claims share. */
  public Gateway(
      GatewayConfig config,
      InputSink log,
      TranscriptSource transcripts,
      Claims claims,
      Screening screening,
      LongSupplier clock) {
    this.claims = claims;
    this.memory = new MemoryBudget(config.queueBytes());
    this.config = config;
    this.transcripts = transcripts;
    this.clock = clock;
    this.buffer = new InputBuffer(log, config.bufferBytes(), clock);
    this.hub = new EventHub(clock, claims::resumable);
    this.calls =
        new Calls(
            new CallServices(buffer, hub, claims, memory, screening, config.calls(), clock),
            config.maxConnections());
    this.reviewedMs = clock.getAsLong();
  }

  /**
   * Starts the threads that pace audio, and one that keeps other deadlines and so cannot delay it.
   */
  public void start() {
    for (int i = 0; i < PACERS; i++) {
      int share = i;
      repeat(0, () -> calls.tick(share, PACERS) ? PLAYOUT_TICK_MS : TICK_MS);
    }
    repeat(
        0,
        () -> {
          keepHouse();
          return HOUSEKEEPING_MS;
        });
  }

  /** Runs a task after a delay, and again after each delay that it returns. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failures.
  private void repeat(int delayMs, IntSupplier task) {
    Runnable step =
        () -> {
          int nextMs = TICK_MS;
          try {
            nextMs = task.getAsInt();
          } catch (RuntimeException e) {
            LOG.error("The gateway's timer failed", e);
          }
          repeat(nextMs, task);
        };
    ticker.schedule(step, delayMs, TimeUnit.MILLISECONDS);
  }

  public Claims claims() {
    return claims;
  }

  public MemoryBudget memory() {
    return memory;
  }

  public GatewayConfig config() {
    return config;
  }

  public Calls calls() {
    return calls;
  }

  public EventHub events() {
    return hub;
  }

  public TranscriptSource transcripts() {
    return transcripts;
  }

  public Load load() {
    return new Load(
        calls.count(), connections.size(), buffer.heldBytes(), refusals.get(), faults.get());
  }

  /** Returns why no new call can be taken, if none can. */
  public Optional<String> trouble() {
    return calls.trouble();
  }

  /** Counts a new connection, or throws a Refusal if there are too many. */
  public synchronized Connection connect(String name, Peer peer, Protocol protocol) {
    if (connections.size() >= config.maxConnections()) {
      throw new Refusal(Refusal.Kind.UNAVAILABLE, "the gateway has all the connections it takes");
    }
    Connection connection = new Connection(this, name, peer, protocol);
    connections.add(connection);
    return connection;
  }

  /** Counts and logs a connection that was turned away or dropped. */
  public void refused(String name, String reason) {
    refusals.incrementAndGet();
    REFUSALS.warn("Refused " + name + ": " + reason);
  }

  void failed(String name, RuntimeException fault) {
    faults.incrementAndGet();
    LOG.error("The gateway failed on {}", name, fault);
  }

  void forget(Connection connection) {
    connections.remove(connection);
  }

  long nowMs() {
    return clock.getAsLong();
  }

  /** Does at once what the threads would. */
  void tick() {
    keepHouse();
    calls.tick(0, 1);
  }

  private void keepHouse() {
    hub.tick();
    long nowMs = nowMs();
    if (nowMs - reviewedMs >= REVIEW_MS) {
      reviewedMs = nowMs;
      connections.forEach(connection -> connection.tick(nowMs));
      Optional<String> trouble = buffer.trouble();
      if (trouble.isPresent() != refusing) {
        refusing = trouble.isPresent();
        LOG.warn(trouble.map(why -> "Refusing new calls: " + why).orElse("Taking calls again"));
      }
    }
  }

  /** Refuses new calls for good, and serves those under way until they end or the time is up. */
  public void drain(long limitMs) {
    long deadlineMs = nowMs() + limitMs;
    calls.takeNoMore();
    int open = calls.count();
    // Once the gateway is closed, nothing takes ended calls off the count.
    if (open == 0 || limitMs == 0 || ticker.isShutdown()) {
      return;
    }
    LOG.info(
        "Stopping: waiting up to {} ms for {} open {} to end",
        limitMs,
        open,
        open == 1 ? "call" : "calls");
    try {
      while (calls.count() > 0 && nowMs() < deadlineMs) {
        Thread.sleep(TICK_MS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Cancels the calls under way, and gives Kafka a moment to take their last records. */
  @Override
  public void close() {
    ticker.shutdown();
    calls.cancelAll();
    buffer.close();
  }
}
