package io.turnstream.connectors.gateway.call;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.claims.Claim;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.connectors.gateway.input.InputBuffer;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.internal.Limits;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The calls on this gateway. It gives each to one media connection and one bot at a time. */
public final class Calls {
  private static final String STOPPING = "the gateway is stopping";
  private static final Logger LOG = LoggerFactory.getLogger(Calls.class);

  private record Held(GatewayCall call, Runnable unfollow) {}

  private final CallServices services;
  private final InputBuffer buffer;
  private final EventHub hub;
  private final Claims claims;
  private final int maxCalls;
  private final ConcurrentHashMap<String, Held> calls = new ConcurrentHashMap<>();
  private final Set<String> remoteSeats = ConcurrentHashMap.newKeySet();
  private volatile boolean stopping;

  public Calls(CallServices services, int maxCalls) {
    this.services = services;
    this.buffer = services.buffer();
    this.hub = services.hub();
    this.claims = services.claims();
    this.maxCalls = maxCalls;
  }

  public CallRules rules() {
    return services.rules();
  }

  public int count() {
    return calls.size();
  }

  /** Returns why no new call can be taken, if none can. */
  public Optional<String> trouble() {
    return stopping ? Optional.of(STOPPING) : buffer.trouble();
  }

  /**
   * Starts a call, or continues one that this gateway or another has held. A further stream of a
   * phone call whose ID is in use becomes a call of its own.
   */
  public Leg open(CallDetails details, MediaConnection line) {
    if (details.streamId().isEmpty()) {
      return openExactly(details, line);
    }
    CallDetails further = details.asFurtherStream();
    if (holds(further.callId()) || state(further.callId()) != EventHub.State.UNSEEN) {
      return openExactly(further, line);
    }
    try {
      return openExactly(details, line);
    } catch (Refusal refusal) {
      boolean inUse = refusal.kind() == Refusal.Kind.TAKEN || refusal.kind() == Refusal.Kind.ENDED;
      if (!inUse || !isFurtherStream(details)) {
        throw refusal;
      }
      return openExactly(further, line);
    }
  }

  /**
   * Returns whether the ID's holder is another stream on the same route. One with the holder's key
   * is a reconnect, and must not revive a call that has ended.
   */
  private boolean isFurtherStream(CallDetails details) {
    boolean keyless = details.resumeKey().isEmpty();
    GatewayCall known = held(details.callId());
    if (known != null) {
      CallDetails first = known.details;
      return first.protocol().equals(details.protocol())
          && !first.streamId().equals(details.streamId())
          && (keyless || !details.matches(first));
    }
    Claim claim = claims.on(details.callId());
    return claim == null
        ? keyless
        : details.protocol().equals(claim.protocol())
            && (keyless || !claim.keyHash().equals(details.keyHash()));
  }

  private Leg openExactly(CallDetails details, MediaConnection line) {
    String callId = details.callId();
    if (!details.resumeKey().isEmpty() && !holds(callId) && state(callId) == EventHub.State.LIVE) {
      claims.catchUp();
    }
    return admit(details, line);
  }

  private synchronized Leg admit(CallDetails details, MediaConnection line) {
    String callId = details.callId();
    if (callId.isBlank()) {
      throw Refusal.invalid("the call ID is empty");
    }
    buffer.check(callId, CallInputs.start(details.start()));
    GatewayCall known = held(callId);
    if (known != null) {
      return known.resume(details, line);
    }
    EventHub.State state = state(callId);
    Claim claim = claims.on(callId);
    Claim resumed =
        claim != null && claim.resumable() && claim.keyHash().equals(details.keyHash())
            ? claim
            : null;
    if (state == EventHub.State.ENDED) {
      throw ended();
    }
    if (state == EventHub.State.LIVE && resumed == null) {
      throw new Refusal(Refusal.Kind.TAKEN, "this call is under way elsewhere");
    }
    // Calls in their grace time have no connection, and so escape the limit on those.
    if (calls.size() >= 2L * maxCalls) {
      throw new Refusal(Refusal.Kind.UNAVAILABLE, "the gateway takes no more calls");
    }
    Optional<String> trouble = trouble();
    if (trouble.isPresent()) {
      throw new Refusal(Refusal.Kind.UNAVAILABLE, trouble.get());
    }
    return hold(new GatewayCall(details, services), resumed, line);
  }

  private Leg hold(GatewayCall call, @Nullable Claim resumed, MediaConnection line) {
    String callId = call.details.callId();
    Runnable unfollowClaims =
        claims.whenTaken(callId, call.claim.tenure(), call::yieldToAnotherGateway);
    Runnable unfollowEvents;
    Leg begun = null;
    if (resumed == null) {
      unfollowEvents = hub.follow(callId, call::event);
      begun = call.begin(line);
    } else {
      // First, so that the call can tell the masks among the events that were missed.
      call.takeOver(resumed.progress(), claims.resumeAtMs(callId, resumed));
      unfollowEvents = hub.followAfter(callId, resumed.progress().lastEventId(), call::event);
    }
    Held before =
        calls.put(
            callId,
            new Held(
                call,
                () -> {
                  unfollowEvents.run();
                  unfollowClaims.run();
                }));
    if (before != null) {
      before.unfollow().run();
    }
    return begun != null ? begun : call.resume(call.details, line);
  }

  /** Waits for a call that is being admitted, whose claim and start may already be known. */
  public synchronized boolean holds(String callId) {
    return held(callId) != null;
  }

  /** Returns whether a call is under way or has just ended, here or elsewhere. */
  public boolean knows(String callId) {
    return holds(callId) || state(callId) != EventHub.State.UNSEEN;
  }

  /** Returns whether a call's claim is this gateway's from before a restart. */
  public boolean lacksGateway(String callId) {
    Claim claim = claims.on(callId);
    return claim != null && claim.held() && !holds(callId) && state(callId) == EventHub.State.LIVE;
  }

  /** Returns the claim of the other gateway that holds a call, if one does. It may block. */
  public @Nullable Claim heldElsewhere(String callId) {
    if (claims.on(callId) == null) {
      claims.catchUp();
    }
    Claim claim = claims.on(callId);
    return claim != null
            && claim.held()
            && state(callId) == EventHub.State.LIVE
            && !claim.address().equals(claims.address())
        ? claim
        : null;
  }

  /** Seats a bot in a call that is under way, with its audio only if the call is held here. */
  public BotSession session(String callId, BotConnection bot, boolean hold) {
    hub.awaitRecall();
    GatewayCall known = held(callId);
    if (known != null) {
      return new LocalBotSession(known, bot, hold, services);
    }
    EventHub.State state = state(callId);
    if (state != EventHub.State.LIVE) {
      throw state == EventHub.State.ENDED
          ? ended()
          : new Refusal(Refusal.Kind.NO_SUCH_CALL, "there is no such call");
    }
    if (!remoteSeats.add(callId)) {
      throw hasBot();
    }
    return new RemoteBotSession(callId, bot, services, () -> remoteSeats.remove(callId));
  }

  /**
   * Does what is due in one share of the calls, so that several threads can divide them. Returns
   * whether a bot speaks on any of them.
   */
  public boolean tick(int share, int shares) {
    boolean playing = false;
    for (Map.Entry<String, Held> entry : calls.entrySet()) {
      String callId = entry.getKey();
      Held held = entry.getValue();
      if (Math.floorMod(callId.hashCode(), shares) != share) {
        continue;
      }
      try {
        held.call().tick();
      } catch (RuntimeException e) {
        LOG.error("Call {} failed", callId, e);
        held.call().abort(Outcome.FAILED, new Refusal(Refusal.Kind.INTERNAL, "gateway error"));
      }
      playing |= held.call().hasPlayout();
      if (held.call().over()) {
        held.unfollow().run();
        calls.remove(callId, held);
      }
    }
    return playing;
  }

  /** Refuses new calls for good. Those under way still take a reconnect and a bot. */
  public synchronized void takeNoMore() {
    stopping = true;
  }

  public synchronized void cancelAll() {
    takeNoMore();
    Refusal refusal = new Refusal(Refusal.Kind.UNAVAILABLE, STOPPING);
    calls.values().forEach(held -> held.call().abort(Outcome.CANCELLED, refusal));
  }

  private @Nullable GatewayCall held(String callId) {
    Held held = calls.get(callId);
    return held == null || held.call().over() ? null : held.call();
  }

  /**
   * A claim is known sooner than a call's first event, and reaches back before this gateway's
   * start.
   */
  private EventHub.State state(String callId) {
    EventHub.State state = hub.state(callId);
    Claim claim = claims.on(callId);
    if (claim == null || state == EventHub.State.ENDED) {
      return state;
    }
    return switch (claim.status()) {
      case HELD -> EventHub.State.LIVE;
      case ENDED -> EventHub.State.ENDED;
      case RELEASED -> state;
    };
  }

  /** Tells a bot that the gateway behind its connection no longer has the call. */
  public static Refusal moved() {
    return new Refusal(Refusal.Kind.UNAVAILABLE, "the call has left its gateway; join it again");
  }

  /** Begins the notice that tells a client that it has its call. */
  public static ObjectNode connected(String callId) {
    return Json.object().put("type", "CONNECTED").put("callId", callId);
  }

  static Refusal ended() {
    return new Refusal(
        Refusal.Kind.ENDED,
        "this call has ended; its ID is free after " + Limits.ENDED_ID_MS / 60_000 + " minutes");
  }

  static Refusal replaced() {
    return new Refusal(Refusal.Kind.TAKEN, "the call has moved to a new connection");
  }

  public static Refusal hasBot() {
    return new Refusal(Refusal.Kind.TAKEN, "this call has a bot already");
  }
}
