package io.turnstream.app.live.history;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.access.Access;
import io.turnstream.connectors.gateway.access.Handshake;
import io.turnstream.connectors.gateway.net.Http;
import io.turnstream.connectors.gateway.wire.Parameters;
import io.turnstream.connectors.gateway.wire.Refusal;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.apache.kafka.common.KafkaException;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Serves past calls as JSON, to those who may read the feed. */
public final class HistoryRoute implements Request.Handler {
  /** Each reading has a Kafka client of its own, and takes its processor time from live calls. */
  private static final int MAX_READING = 2;

  private static final int MAX_WAITING = 8;

  private final Semaphore admitted = new Semaphore(MAX_READING + MAX_WAITING);
  private final Semaphore reading = new Semaphore(MAX_READING, true);
  private final CallHistory history;
  private final Access access;

  public HistoryRoute(CallHistory history, Access access) {
    this.history = history;
    this.access = access;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback)
      throws InterruptedException {
    if (!Request.getPathInContext(request).equals("/history")
        || !request.getMethod().equals("GET")) {
      return false;
    }
    Handshake handshake = Http.handshake(request);
    Optional<Access.Denial> denial = access.operator(handshake);
    response.getHeaders().put(HttpHeader.CACHE_CONTROL, "no-store");
    if (denial.isPresent()) {
      Http.reply(response, denial.get().status(), denial.get().reason(), callback);
    } else if (!admitted.tryAcquire()) {
      Http.reply(response, 503, "too many past calls are being read; try again", callback);
    } else {
      try {
        answer(new Parameters(handshake.query()), response, callback);
      } catch (Refusal refusal) {
        Http.reply(response, 400, refusal.reason(), callback);
      } catch (KafkaException e) {
        Http.reply(response, 503, "the topics cannot be read: " + e.getMessage(), callback);
      } finally {
        admitted.release();
      }
    }
    return true;
  }

  private void answer(Parameters query, Response response, Callback callback)
      throws InterruptedException {
    String callId = query.text("call", "");
    query.requireNoMore();
    Optional<ObjectNode> found;
    reading.acquire();
    try {
      found = callId.isEmpty() ? Optional.of(history.recent()) : history.call(callId);
    } finally {
      reading.release();
    }
    if (found.isEmpty()) {
      Http.reply(response, 404, "the topics have no such call", callback);
    } else {
      response
          .getHeaders()
          .put(HttpHeader.CONTENT_TYPE, "application/json")
          .put("X-Content-Type-Options", "nosniff");
      Content.Sink.write(response, true, found.get().toString(), callback);
    }
  }
}
