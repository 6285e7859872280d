package io.turnstream.topology.cluster;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Topics;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Prepares and checks a cluster for an instance, and then looks at its topics every few seconds.
 */
public final class ClusterWatch implements TopicState, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterWatch.class);
  private static final int EVERY_MS = 3_000;

  private final Requirements needs;
  private final Admin admin;
  private final ClusterCheck check;
  private final ExpiredInput expired;
  private final Thread thread = new Thread(this::watch, "turnstream-cluster-watch");
  private volatile TopicSurvey survey;
  private volatile int inputPartitions;
  private volatile List<Finding> findings;

  private ClusterWatch(Requirements needs, Admin admin, ClusterCheck check, TopicSurvey survey) {
    this.needs = needs;
    this.admin = admin;
    this.check = check;
    this.survey = survey;
    inputPartitions = survey.inputPartitions();
    findings = findingsOf(survey);
    expired = new ExpiredInput(needs.deployment());
  }

  /** Creates what is missing and logs any warnings. It throws if no call could run. */
  public static ClusterWatch start(Requirements needs) {
    Admin admin = null;
    try {
      admin = Topics.admin(needs.deployment());
      ClusterCheck check = new ClusterCheck(needs, admin);
      ClusterCheck.Result result = check.run(true);
      result.findings().stream().filter(finding -> !finding.isProblem()).forEach(ClusterWatch::log);
      CheckFailedException.throwIfAny(result.findings());
      ClusterWatch watch = new ClusterWatch(needs, admin, check, result.survey());
      // Before the pipeline starts, since its first commit hides the gap.
      watch.lookForExpiredInput();
      watch.thread.setDaemon(true);
      watch.thread.start();
      return watch;
    } catch (KafkaException e) {
      if (admin != null) {
        admin.close(Duration.ZERO);
      }
      throw e instanceof CheckFailedException
          ? e
          : new KafkaException(Unreachable.explain(needs.deployment(), e).text());
    }
  }

  @Override
  public int inputPartitions() {
    return inputPartitions;
  }

  @Override
  public boolean isWritable(Topic topic) {
    return survey.allows(needs.deployment().topic(topic), AclOperation.WRITE);
  }

  /** Returns why no call can run on the cluster as it is now. */
  public Optional<String> trouble() {
    return findings.stream().filter(Finding::isProblem).map(Finding::text).findFirst();
  }

  /** Returns how many records of input this instance has seen expire unread. */
  public long expiredRecords() {
    return expired.records();
  }

  @Override
  public void close() {
    thread.interrupt();
    admin.close(Duration.ZERO);
  }

  private void watch() {
    try {
      while (true) {
        Thread.sleep(EVERY_MS);
        look();
      }
    } catch (InterruptedException | InterruptException e) {
      // Closed.
    }
  }

  private void look() {
    try {
      survey = check.growChangelog(TopicSurvey.take(needs, admin));
      if (survey.found().containsKey(needs.deployment().topic(Topic.CALL_INPUT))) {
        inputPartitions = survey.inputPartitions();
      }
      report(findingsOf(survey));
      lookForExpiredInput();
    } catch (InterruptException e) {
      throw e;
    } catch (KafkaException e) {
      if (!Thread.currentThread().isInterrupted()) {
        report(List.of(Unreachable.explain(needs.deployment(), e)));
      }
    }
  }

  private void lookForExpiredInput() {
    if (needs.parts().contains(Part.TOPOLOGY)) {
      expired.look(admin, survey.partitions(needs.deployment().topic(Topic.CALL_INPUT)));
    }
  }

  private void report(List<Finding> now) {
    boolean troubled = trouble().isPresent();
    now.stream().filter(finding -> !findings.contains(finding)).forEach(ClusterWatch::log);
    findings = now;
    if (troubled && trouble().isEmpty()) {
      LOG.info("Kafka has all that calls need again");
    }
  }

  /** A topic is not made again here, since its administrator may have given it other settings. */
  private static List<Finding> findingsOf(TopicSurvey survey) {
    return Stream.concat(
            survey.toCreate().stream().map(topic -> survey.absence(topic, "does not exist")),
            survey.findings().stream())
        .toList();
  }

  private static void log(Finding finding) {
    LOG.atLevel(finding.isProblem() ? org.slf4j.event.Level.ERROR : org.slf4j.event.Level.WARN)
        .log(finding.text());
  }
}
