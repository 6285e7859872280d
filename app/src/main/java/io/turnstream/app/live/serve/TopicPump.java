package io.turnstream.app.live.serve;

import io.turnstream.connectors.gateway.events.EventHub;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.TopicReader;
import io.turnstream.topology.client.Topics;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread that brings all partitions of some topics to the gateway, from the moment it starts. */
final class TopicPump implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);
  private static final Logger LOG = LoggerFactory.getLogger(TopicPump.class);

  private final TopicReader reader;
  private final EventHub hub;
  private volatile boolean closed;

  TopicPump(Deployment deployment, Collection<Topic> topics, EventHub hub) {
    this.reader = new TopicReader(deployment, topics, Topics.DISPENSABLE, TopicReader.From.NOW);
    this.hub = hub;
    Thread thread = new Thread(this::pump, "turnstream-gateway-events");
    thread.setDaemon(true);
    thread.start();
  }

  private void pump() {
    try (reader) {
      while (!closed) {
        try {
          for (TopicReader.Read read : reader.poll(POLL)) {
            if (!closed) {
              hub.publish(read.callId(), read.sequence(), read.record());
            }
          }
        } catch (RuntimeException e) {
          LOG.warn("The gateway cannot read events, and will try again: {}", e.toString());
          LockSupport.parkNanos(RETRY_PAUSE.toNanos());
        }
      }
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
