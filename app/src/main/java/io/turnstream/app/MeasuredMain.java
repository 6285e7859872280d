package io.turnstream.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.turnstream.app.live.broker.EmbeddedBroker;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.file.Path;

/**
 * The process that a benchmark measures: an ordinary command or a broker, whose arguments are the
 * first line of standard input so that no secret shows in the process list. Each further line asks
 * for a full collection, and the end of input for a stop, so that it cannot outlive the benchmark.
 */
public final class MeasuredMain {
  public static final String COLLECTED = "collected";

  /** With a folder after it, this asks for a broker in place of a command. */
  public static final String BROKER = "broker";

  private MeasuredMain() {}

  public static void main(String[] unused) throws IOException {
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    String[] args = new ObjectMapper().readValue(orders.readLine(), String[].class);
    Thread obeying = new Thread(() -> obey(orders, System.err), "bench-orders");
    obeying.setDaemon(true);
    obeying.start();
    if (args[0].equals(BROKER)) {
      EmbeddedBroker broker =
          new EmbeddedBroker(0, Path.of(args[1]), EmbeddedBroker.KAFKAS_DEFAULTS);
      System.err.println("Ready. Kafka is at " + broker.address());
    } else {
      Main.main(args);
    }
  }

  private static void obey(BufferedReader orders, PrintStream answers) {
    orders
        .lines()
        .forEach(
            order -> {
              System.gc();
              answers.println(COLLECTED);
            });
    System.exit(0);
  }
}
