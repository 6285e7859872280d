package io.turnstream.app.cli;

import io.turnstream.app.cli.terminal.Terminal;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.topology.cluster.CheckFailedException;
import io.turnstream.topology.cluster.Finding;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ScopeType;

/** The {@code turnstream} command. It exits with 1 when work failed, and 2 when it was misasked. */
@Command(
    name = "turnstream",
    description = "Turn-taking for contact-center voice bots, on Kafka Streams.",
    mixinStandardHelpOptions = true,
    versionProvider = Cli.Version.class,
    scope = ScopeType.INHERIT)
public final class Cli {
  private Cli() {}

  public static int run(
      String[] args, Map<String, String> environment, PrintWriter out, PrintWriter err) {
    Terminal terminal = new Terminal(environment, out, err);
    return new CommandLine(new Cli())
        .addSubcommand(new DemoCommand(terminal))
        .addSubcommand(new ServeCommand(terminal))
        .addSubcommand(new CheckCommand(terminal))
        .addSubcommand(new ReplayCommand(terminal))
        .addSubcommand(new AnalyzeCommand(terminal))
        .addSubcommand(new ReportCommand(terminal))
        .addSubcommand(new ExportCommand(terminal))
        .addSubcommand(new TailCommand(terminal))
        .addSubcommand(new EvalCommand(terminal))
        .addSubcommand(new TuneCommand(terminal))
        .addSubcommand(new BenchCommand(terminal))
        .setOut(out)
        .setErr(err)
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, terminal))
        .execute(args);
  }

  private static int report(Throwable failure, Terminal terminal) {
    if (failure instanceof CompletionException || failure instanceof UncheckedIOException) {
      return report(Objects.requireNonNull(failure.getCause()), terminal);
    }
    if (failure instanceof SettingException) {
      terminal.problem(String.valueOf(failure.getMessage()));
      return ExitCode.USAGE;
    }
    if (failure instanceof CheckFailedException) {
      String.valueOf(failure.getMessage()).lines().forEach(terminal::problem);
    } else if (failure instanceof IOException
        || failure instanceof KafkaException
        || failure instanceof ModelException) {
      terminal.problem(Finding.causes(failure));
      Stream.of(failure.getSuppressed()).map(Finding::causes).forEach(terminal::problem);
    } else {
      failure.printStackTrace(terminal.err());
    }
    return ExitCode.SOFTWARE;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Cli.class.getPackage().getImplementationVersion();
      return new String[] {"turnstream " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }
}
