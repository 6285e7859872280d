package io.turnstream.topology.cluster;

import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.resource.ResourceType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tries what an instance needs of a cluster. It writes no record, and joins no group. */
public final class ClusterCheck {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterCheck.class);
  private static final int METADATA_TRIES = 100;
  private static final int METADATA_PAUSE_MS = 100;

  /** What was found, and the topics as they then were. */
  record Result(List<Finding> findings, TopicSurvey survey) {}

  private final Requirements needs;
  private final Deployment deployment;
  private final Admin admin;

  ClusterCheck(Requirements needs, Admin admin) {
    this.needs = needs;
    this.admin = admin;
    deployment = needs.deployment();
  }

  /** Checks without creating or changing any topic. */
  public static List<Finding> inspect(Requirements needs) {
    try (Admin admin = Topics.admin(needs.deployment())) {
      return new ClusterCheck(needs, admin).run(false).findings();
    } catch (KafkaException e) {
      return List.of(Unreachable.explain(needs.deployment(), e));
    }
  }

  /**
   * Throws a KafkaException if the brokers cannot be asked.
   *
   * @param mend whether first to create and change what the rights allow
   */
  Result run(boolean mend) {
    TopicSurvey survey = TopicSurvey.take(needs, admin);
    List<Finding> findings = new ArrayList<>();
    List<NewTopic> missing = survey.toCreate();
    Map<String, String> refusals = Topics.create(admin, missing, !mend);
    List<String> created = new ArrayList<>();
    for (NewTopic topic : missing) {
      String refusal = refusals.get(topic.name());
      if (refusal != null) {
        findings.add(
            survey.absence(topic, "does not exist and cannot be created (" + refusal + ")"));
      } else {
        created.add(topic.name());
      }
    }
    if (mend) {
      survey = awaitSurvey(survey, now -> now.found().keySet().containsAll(created));
      survey = growChangelog(survey);
      new TopicConfigCheck(deployment, admin, survey).boundChangelog();
    } else if (!created.isEmpty()) {
      findings.add(
          new Finding(
              Finding.Severity.NOTE,
              "serve will create %s, and only then can the rights on them be checked"
                  .formatted(String.join(", ", created))));
    }
    findings.addAll(survey.findings());
    findings.addAll(new TopicConfigCheck(deployment, admin, survey).findings());
    needs.rights().stream()
        .filter(right -> !right.isOnTopic())
        .forEach(right -> attempt(right).ifPresent(findings::add));
    return new Result(findings, survey);
  }

  /** Gives the changelog the input's new partitions, if the rights allow, and surveys again. */
  TopicSurvey growChangelog(TopicSurvey survey) {
    String changelog = deployment.changelogTopic();
    int wanted = survey.partitions(deployment.topic(Topic.CALL_INPUT));
    if (survey.partitions(changelog) >= wanted || !survey.allows(changelog, AclOperation.ALTER)) {
      return survey;
    }
    try {
      Topics.await(
          admin.createPartitions(Map.of(changelog, NewPartitions.increaseTo(wanted))).all());
      LOG.info("{} now has {} partitions, as the input has", changelog, wanted);
    } catch (InvalidPartitionsException e) {
      // Another instance has grown it.
    } catch (ApiException e) {
      return survey;
    }
    return awaitSurvey(survey, now -> now.partitions(changelog) >= wanted);
  }

  /** A change takes a moment to reach the broker that is asked. */
  private TopicSurvey awaitSurvey(TopicSurvey first, Predicate<TopicSurvey> done) {
    TopicSurvey survey = first;
    for (int tries = 0; tries < METADATA_TRIES && !done.test(survey); tries++) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(tries == 0 ? 0 : METADATA_PAUSE_MS));
      survey = TopicSurvey.take(needs, admin);
    }
    return survey;
  }

  /**
   * Kafka does not tell the rights on a group that has yet to form, or on transactions. So this
   * removes a member that was never there, or fences a producer that never was.
   */
  private Optional<Finding> attempt(Right right) {
    String name = right.resource().name();
    String nobody = UUID.randomUUID().toString();
    try {
      Topics.await(
          right.resource().resourceType() == ResourceType.GROUP
              ? admin
                  .removeMembersFromConsumerGroup(
                      name,
                      new RemoveMembersFromConsumerGroupOptions(
                          List.of(new MemberToRemove(nobody))))
                  .all()
              : admin.fenceProducers(List.of(name + nobody + "-0")).all());
    } catch (AuthorizationException e) {
      return Optional.of(right.lacking());
    } catch (org.apache.kafka.common.errors.TimeoutException e) {
      return Optional.of(
          Finding.of(
              false,
              "no broker coordinates " + name,
              "Check that the brokers can create their own topics, which by default need three replicas"));
    } catch (KafkaException e) {
      // The broker got as far as looking for the member.
    }
    return Optional.empty();
  }
}
