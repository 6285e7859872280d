package io.turnstream.app.cli;

import io.turnstream.app.cli.options.AsrOption;
import io.turnstream.app.cli.options.KafkaOptions;
import io.turnstream.app.cli.options.SettingOptions;
import io.turnstream.app.cli.terminal.Terminal;
import io.turnstream.app.live.check.AdminScript;
import io.turnstream.app.live.check.DeploymentCheck;
import io.turnstream.app.tools.print.EventText;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.cluster.Finding;
import io.turnstream.topology.cluster.Part;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "check",
    description = "Try all that serve needs, and say what is wrong and how to cure it.")
final class CheckCommand implements Callable<Integer> {
  private final Terminal terminal;
  @Mixin private SettingOptions settingOptions;
  @Mixin private KafkaOptions kafka;
  @Mixin private AsrOption asr;

  @Option(
      names = "--only",
      paramLabel = "PART",
      description = "Check for just the gateway or just the topology.")
  private @Nullable Part only;

  @Option(
      names = "--print",
      paramLabel = "WHAT",
      description =
          "Check nothing, but print the commands that make these: ${COMPLETION-CANDIDATES}.")
  private @Nullable AdminScript print;

  @Option(names = "--strict", description = "Exit with 1 after a warning too.")
  private boolean strict;

  CheckCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() {
    Deployment deployment = asr.applyTo(kafka.applyTo(settingOptions.load(terminal)));
    DeploymentCheck check = new DeploymentCheck(deployment, Part.of(only));
    if (print != null) {
      print.lines(check.requirements()).forEach(terminal.out()::println);
      return ExitCode.OK;
    }
    // The findings say once what the client would log at every attempt.
    System.getProperties()
        .putIfAbsent("org.slf4j.simpleLogger.log.org.apache.kafka.clients", "off");
    List<Finding> findings = check.findings();
    findings.stream()
        .sorted(Comparator.comparing(Finding::severity))
        .map(finding -> finding.severity().name().toLowerCase(Locale.ROOT) + ": " + finding.text())
        .forEach(line -> terminal.out().println(EventText.printable(line)));
    boolean problems = findings.stream().anyMatch(Finding::isProblem);
    boolean warnings =
        findings.stream().anyMatch(finding -> finding.severity() == Finding.Severity.WARNING);
    terminal
        .out()
        .println(
            problems
                ? "serve would not start."
                : warnings ? "serve would start, with warnings." : "Nothing was found wrong.");
    return problems || (strict && warnings) ? ExitCode.SOFTWARE : ExitCode.OK;
  }
}
