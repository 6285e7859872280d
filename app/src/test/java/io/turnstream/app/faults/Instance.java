package io.turnstream.app.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One {@code turnstream serve} in a JVM of its own. */
final class Instance implements AutoCloseable {
  private static final Pattern ADDRESS = Pattern.compile("HTTP is at (http://\\S+)");
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private final String name;
  private final Path logFile;
  private final Process process;
  private final BufferedReader answers;
  private String address;

  Instance(String name, List<String> command, int port, Path logFile) throws IOException {
    this.name = name;
    this.logFile = logFile;
    address = port == 0 ? null : "http://127.0.0.1:" + port;
    ProcessBuilder builder = builder(command).redirectError(logFile.toFile());
    process = builder.start();
    answers = process.inputReader(UTF_8);
  }

  /** Leaves out the tests' own variables, which the command would take for settings. */
  static ProcessBuilder builder(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().keySet().removeIf(variable -> variable.startsWith("TURNSTREAM_"));
    // ONNX Runtime's telemetry reports to its maker, and crashes on a command line this long.
    builder.environment().put("ORT_DISABLE_TELEMETRY", "1");
    return builder;
  }

  /** Returns what the client ID of each of its Kafka clients begins with. */
  String name() {
    return name;
  }

  boolean isAlive() {
    return process.isAlive();
  }

  String log() {
    try {
      return new String(Files.readAllBytes(logFile), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void awaitLog(String text) {
    awaitThat("logs '" + text + "'", () -> log().contains(text));
  }

  Instance awaitReady() {
    awaitLog("HTTP is at");
    awaitThat("is ready", this::isReady);
    return this;
  }

  /** Waits for a condition, and gives up at once if the instance exits. */
  void awaitThat(String what, Callable<Boolean> condition) {
    Patience.until(
        this + " " + what,
        () -> {
          assertAlive();
          return condition.call();
        });
  }

  void assertAlive() {
    if (!process.isAlive()) {
      List<String> lines = log().lines().toList();
      String tail = String.join("\n", lines.subList(Math.max(0, lines.size() - 15), lines.size()));
      throw new AssertionError(this + " exited with " + process.exitValue() + ":\n" + tail);
    }
  }

  boolean isReady() throws IOException, InterruptedException {
    return get("/health/ready").statusCode() == 200;
  }

  /** Returns one series of {@code /metrics}, named with its labels if it has any. */
  double metric(String series) throws IOException, InterruptedException {
    return get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith(series + " "))
        .map(line -> Double.parseDouble(line.substring(series.length())))
        .findFirst()
        .orElseThrow(() -> new AssertionError("/metrics has no " + series));
  }

  String address() {
    if (address == null) {
      address = ADDRESS.matcher(log()).results().findFirst().orElseThrow().group(1);
    }
    return address;
  }

  HttpResponse<String> get(String path) throws IOException, InterruptedException {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(address() + path)).timeout(Patience.USUAL).build();
    return HTTP.send(request, HttpResponse.BodyHandlers.ofString());
  }

  /** Returns the memory in RAM, native included. Linux only. */
  long residentBytes() throws IOException {
    Path status = Path.of("/proc", Long.toString(process.pid()), "status");
    return Files.readAllLines(status).stream()
        .filter(line -> line.startsWith("VmRSS:"))
        .map(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
        .findFirst()
        .orElseThrow();
  }

  /** Returns the heap in use after a full collection. */
  long liveHeapBytes() throws IOException {
    return Long.parseLong(ask(Tether.LIVE_HEAP));
  }

  /** Returns the records yet to be read of each changelog partition that it restores or follows. */
  List<Long> restoreLags() throws IOException {
    return Stream.of(ask(Tether.RESTORE_LAGS).split(" "))
        .filter(lag -> !lag.isEmpty())
        .map(Long::valueOf)
        .toList();
  }

  /** Sends SIGTERM. {@link Process#destroy} would also cut the tether. */
  void terminate() {
    process.toHandle().destroy();
  }

  /** Sends SIGKILL, and returns once the process is gone. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }

  /** Sends a signal such as STOP or CONT, for which Java has no method. */
  void signal(String signal) throws IOException, InterruptedException {
    Process kill = new ProcessBuilder("sh", "-c", "kill -" + signal + " " + process.pid()).start();
    if (kill.waitFor() != 0) {
      throw new AssertionError("could not send " + signal + " to " + this);
    }
  }

  /** Returns the exit status. */
  int awaitExit(Duration limit) {
    Patience.until(this + " exits", limit, () -> !process.isAlive());
    return process.exitValue();
  }

  private String ask(String question) throws IOException {
    assertAlive();
    process.getOutputStream().write((question + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
    return Objects.requireNonNull(answers.readLine(), this + " has gone");
  }

  @Override
  public void close() {
    kill();
  }

  @Override
  public String toString() {
    return name + " (" + logFile + ")";
  }
}
