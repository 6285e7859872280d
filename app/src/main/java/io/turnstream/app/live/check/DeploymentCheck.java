package io.turnstream.app.live.check;

import io.turnstream.app.common.TemporaryFolder;
import io.turnstream.app.config.AsrSettings;
import io.turnstream.app.config.LoadedModels;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.serde.RegistryUnavailableException;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.cluster.CheckFailedException;
import io.turnstream.topology.cluster.ClusterCheck;
import io.turnstream.topology.cluster.ClusterWatch;
import io.turnstream.topology.cluster.Finding;
import io.turnstream.topology.cluster.Part;
import io.turnstream.topology.cluster.Requirements;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.SerializationException;
import org.slf4j.LoggerFactory;

/** Everything that an instance needs: Kafka, the registry, the models and the temporary folder. */
public record DeploymentCheck(Deployment deployment, Set<Part> parts) {
  public Requirements requirements() {
    return new Requirements(
        deployment,
        parts,
        deployment.settings().get(AsrSettings.PROVIDER) != AsrSettings.RecogniserKind.OFF);
  }

  /** Checks all of it, and creates no topic. */
  public List<Finding> findings() {
    List<Finding> findings =
        new ArrayList<>(
            deployment.kafka().containsKey(Deployment.BOOTSTRAP_SERVERS)
                ? ClusterCheck.inspect(requirements())
                : List.of(
                    new Finding(
                        Finding.Severity.NOTE,
                        "no cluster is named, so serve would start its own broker; give --bootstrap-servers to check yours")));
    findings.addAll(registry());
    findings.addAll(machine());
    return findings;
  }

  /** Prepares the cluster, and throws if no call could run. A pipeline has loaded its models. */
  public ClusterWatch beforeServing() {
    CheckFailedException.throwIfAny(registry());
    if (!parts.contains(Part.TOPOLOGY)) {
      machine()
          .forEach(finding -> LoggerFactory.getLogger(DeploymentCheck.class).warn(finding.text()));
    }
    return ClusterWatch.start(requirements());
  }

  /** A gateway writes only input, and so needs only that subject. */
  private List<Finding> registry() {
    List<Finding> findings = new ArrayList<>();
    RecordCodec codec;
    try {
      codec = new RecordCodec(deployment);
    } catch (KafkaException e) {
      return List.of(Finding.of(true, Finding.causes(e), "Check the schema registry's settings"));
    }
    for (Topic topic :
        parts.contains(Part.TOPOLOGY) ? List.of(Topic.values()) : List.of(Topic.CALL_INPUT)) {
      try {
        codec.prepare(topic);
      } catch (RegistryUnavailableException e) {
        findings.add(
            Finding.of(
                true,
                Finding.causes(e),
                "Check the settings that begin with schema.registry., and that their user may use the subject "
                    + codec.name(topic)
                    + "-value"));
        break;
      } catch (SerializationException e) {
        findings.add(
            Finding.of(
                true,
                Finding.causes(e),
                "turnstream check --print schemas gives the commands that register it"));
      }
    }
    return findings;
  }

  /** A gateway loads a model only for a recogniser or a sensitive stretch. */
  private List<Finding> machine() {
    boolean runsModels = parts.contains(Part.TOPOLOGY);
    Optional<String> fault = TemporaryFolder.fault();
    if (!runsModels) {
      return fault.map(text -> new Finding(Finding.Severity.WARNING, text)).stream().toList();
    }
    try {
      Files.delete(TemporaryFolder.create());
      new LoadedModels(deployment.settings()).close();
      return List.of();
    } catch (IOException | ModelException | SettingException e) {
      return List.of(new Finding(Finding.Severity.PROBLEM, Finding.causes(e)));
    }
  }
}
