package io.turnstream.app.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.turnstream.app.MeasuredMain;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;

/** A command, or a broker, in a process of its own. */
final class MeasuredProcess implements AutoCloseable {
  /** Named as text, since that class runs every command, this one included. */
  private static final String MAIN_CLASS = "io.turnstream.app.MeasuredMain";

  private static final int PATIENCE_SECONDS = 120;
  private static final String ADDRESS_FOLLOWS = " is at ";
  private static final String GONE = "";

  private final Process process;
  private final PrintWriter orders;
  private final BlockingQueue<String> answers = new LinkedBlockingQueue<>();
  private @Nullable String address;

  /** Starts it, and does not wait. What it logs goes to {@code log}. */
  MeasuredProcess(List<String> jvmOptions, List<String> args, Consumer<String> log)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvmOptions);

    command.addAll(List.of("-cp", System.getProperty("java.class.path"), MAIN_CLASS));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    // They are in the deployment already, where a flag may have replaced them.
    builder.environment().keySet().removeIf(name -> name.startsWith("TURNSTREAM_"));
    // ONNX Runtime's telemetry crashes on a command line as long as this class path.
    builder.environment().put("ORT_DISABLE_TELEMETRY", "1");
    process = builder.start();
    orders = new PrintWriter(process.getOutputStream(), true, UTF_8);
    orders.println(new ObjectMapper().writeValueAsString(args));
    Thread reading = new Thread(() -> read(log), "measured-log");
    reading.setDaemon(true);
    reading.start();
  }

  /** Returns the address that it serves. */
  String awaitReady() throws IOException {
    if (address == null) {
      address = nextAnswer();
    }
    return address;
  }

  /** Returns NaN where the operating system does not tell. */
  double cpuSeconds() {
    return process.info().totalCpuDuration().map(time -> time.toNanos() / 1e9).orElse(Double.NaN);
  }

  Scrape scrape() throws IOException {
    try (InputStream text = URI.create(awaitReady() + "/metrics").toURL().openStream()) {
      return Scrape.of(new String(text.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new IOException("a measured process does not answer", e);
    }
  }

  /** Scrapes after a full collection, so that the heap holds only what is live. */
  Scrape scrapeCollected() throws IOException {
    // Twice, since direct buffers are freed only after the collection that finds them.
    for (int i = 0; i < 2; i++) {
      scrape();
      orders.println();
      nextAnswer();
    }
    return scrape();
  }

  void kill() {
    process.destroyForcibly();
  }

  @Override
  public void close() {
    orders.close();
    process.onExit().completeOnTimeout(process, PATIENCE_SECONDS, TimeUnit.SECONDS).join();
    process.destroyForcibly();
  }

  private void read(Consumer<String> log) {
    try {
      process
          .inputReader(UTF_8)
          .lines()
          .forEach(
              line -> {
                if (line.equals(MeasuredMain.COLLECTED)) {
                  answers.add(line);
                } else if (line.startsWith("Ready.")) {
                  answers.add(
                      line.substring(line.lastIndexOf(ADDRESS_FOLLOWS) + ADDRESS_FOLLOWS.length()));
                } else {
                  log.accept(line);
                }
              });
    } finally {
      answers.add(GONE);
    }
  }

  private String nextAnswer() throws IOException {
    try {
      String answer = answers.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
      if (answer == null) {
        throw new IOException("a measured process hangs");
      }
      if (answer.equals(GONE)) {
        throw new IOException("a measured process stopped with status " + process.waitFor());
      }
      return answer;
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
  }
}
