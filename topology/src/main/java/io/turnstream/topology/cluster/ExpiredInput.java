package io.turnstream.topology.cluster;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApiException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports input that Kafka deleted before the pipeline had read it. Streams skips it silently. */
final class ExpiredInput {
  private static final Logger LOG = LoggerFactory.getLogger(ExpiredInput.class);

  private final Deployment deployment;
  private final Map<TopicPartition, Long> reportedTo = new HashMap<>();
  private final LongAdder records = new LongAdder();

  ExpiredInput(Deployment deployment) {
    this.deployment = deployment;
  }

  long records() {
    return records.sum();
  }

  void look(Admin admin, int partitions) {
    String topic = deployment.topic(Topic.CALL_INPUT);
    Map<TopicPartition, OffsetSpec> earliest = new HashMap<>();
    for (int partition = 0; partition < partitions; partition++) {
      earliest.put(new TopicPartition(topic, partition), OffsetSpec.earliest());
    }
    try {
      // In this order, so that input which is read and then deleted in between does not count.
      var firsts = Topics.await(admin.listOffsets(earliest).all());
      var committed =
          Topics.await(
              admin
                  .listConsumerGroupOffsets(deployment.applicationId())
                  .partitionsToOffsetAndMetadata());
      firsts.forEach(
          (partition, first) -> {
            OffsetAndMetadata read = committed.get(partition);
            if (read != null) {
              compare(partition, read.offset(), first.offset());
            }
          });
    } catch (ApiException e) {
      // The survey of the topics reports the cause.
    }
  }

  private void compare(TopicPartition partition, long committed, long first) {
    if (committed >= first) {
      reportedTo.remove(partition);
      return;
    }
    long from = Math.max(committed, reportedTo.getOrDefault(partition, 0L));
    if (from < first) {
      reportedTo.put(partition, first);
      records.add(first - from);
      LOG.error(
          "Kafka deleted {} records of {} before they were read (offsets {} to {}), and their calls lack events. Keep the topic's retention above the longest outage",
          first - from,
          partition,
          from,
          first - 1);
    }
  }
}
