package io.turnstream.connectors.gateway.net;

import io.turnstream.connectors.gateway.Gateway;
import io.turnstream.connectors.gateway.access.Access;
import io.turnstream.connectors.gateway.access.Handshake;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.claims.Claim;
import io.turnstream.connectors.gateway.plain.BotOptions;
import io.turnstream.connectors.gateway.plain.PlainBot;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.connectors.gateway.wire.QuietLog;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.SignalType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Passes a bot on to the gateway that holds its call, and failing that seats it here. */
final class BotRoute implements Protocol {
  private static final int WAIT_STEP_MS = 1_000;
  private static final QuietLog LOG = new QuietLog(BotRoute.class);

  private final Gateway gateway;
  private final Access access;
  private final String callId;
  private final Handshake request;
  private final WebSocketPeer peer;
  private final List<Runnable> whileWaiting = new ArrayList<>();
  private final List<Runnable> whenClosed = new ArrayList<>();
  private Protocol chosen;
  private boolean waiting;
  private boolean frameIsEarly;

  BotRoute(Gateway gateway, Access access, String callId, Handshake request, WebSocketPeer peer) {
    this.gateway = gateway;
    this.access = access;
    this.callId = callId;
    this.request = request;
    this.peer = peer;
    chosen = new PlainBot(callId, request.query(), gateway.calls(), gateway.transcripts(), peer);
  }

  @Override
  public void opened() {
    BotOptions options = BotOptions.of(request.query());
    if (options.waitMs() == 0 || gateway.calls().knows(callId)) {
      join(options);
      return;
    }
    waiting = true;
    Runnable look = () -> peer.later(0, () -> joinIfBegun(options));
    whileWaiting.add(gateway.claims().whenTaken(callId, null, look));
    whileWaiting.add(gateway.events().follow(callId, event -> look.run()));
    waitOn(options, options.waitMs());
  }

  /** Waits in short steps, so that no timer outlives its connection for long. */
  private void waitOn(BotOptions options, int leftMs) {
    joinIfBegun(options);
    if (waiting && leftMs <= 0) {
      throw new Refusal(Refusal.Kind.NO_SUCH_CALL, "the call did not begin in time");
    } else if (waiting) {
      peer.later(Math.min(leftMs, WAIT_STEP_MS), () -> waitOn(options, leftMs - WAIT_STEP_MS));
    }
  }

  private void joinIfBegun(BotOptions options) {
    if (waiting && gateway.calls().knows(callId)) {
      stopWaiting();
      join(options);
    }
  }

  private void stopWaiting() {
    waiting = false;
    whileWaiting.forEach(Runnable::run);
    whileWaiting.clear();
  }

  private void join(BotOptions options) {
    if (!gateway.calls().holds(callId)) {
      if (!request.header(Access.RELAY_HEADER).isEmpty()) {
        throw Calls.moved();
      }
      Claim claim = gateway.calls().heldElsewhere(callId);
      if (claim != null) {
        relayTo(claim, options.exclusive());
      } else if (options.exclusive() && gateway.calls().lacksGateway(callId)) {
        throw unreachable();
      }
    }
    chosen.opened();
  }

  private static Refusal unreachable() {
    return new Refusal(Refusal.Kind.UNAVAILABLE, "the call's gateway cannot be reached");
  }

  private void relayTo(Claim claim, boolean exclusive) {
    BotRelay relay = new BotRelay(peer);
    try {
      relay.dial(claim.address(), callId, request.query(), access.relayTicket(callId));
    } catch (IOException e) {
      if (exclusive) {
        throw relay.taken() ? Calls.hasBot() : unreachable();
      }
      LOG.warn(
          "A bot of call %s gets no audio, as %s did not take it: %s"
              .formatted(callId, claim.address(), e.getMessage()));
      return;
    }
    chosen = relay;
    // A gateway can vanish without closing its sockets.
    whenClosed.add(
        gateway.claims().whenTaken(callId, claim.tenure(), () -> peer.close(Calls.moved())));
    whenClosed.add(
        gateway
            .events()
            .follow(
                callId,
                event -> {
                  if (event.is(SignalType.CALL_ENDED)) {
                    peer.closeSoon();
                  }
                }));
  }

  @Override
  public void text(String message) {
    if (waiting) {
      refuseEarly();
    } else {
      chosen.text(message);
    }
  }

  @Override
  public void binaryPart(ByteBuffer bytes, boolean last) {
    // The call may begin in the middle of a frame.
    frameIsEarly |= waiting;
    if (!frameIsEarly) {
      chosen.binaryPart(bytes, last);
    } else if (last) {
      frameIsEarly = false;
      refuseEarly();
    }
  }

  private void refuseEarly() {
    chosen.refused(Refusal.invalid("the call has not begun; wait for CONNECTED"));
  }

  @Override
  public void refused(Refusal refusal) {
    chosen.refused(refusal);
  }

  @Override
  public void closed(boolean orderly) {
    stopWaiting();
    whenClosed.forEach(Runnable::run);
    chosen.closed(orderly);
  }
}
