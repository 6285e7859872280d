package io.turnstream.app.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.StringJoiner;
import javax.management.AttributeNotFoundException;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/**
 * Runs a main class for as long as standard input stays open, so that no instance outlives the
 * tests. It also answers questions that only the JVM can: one on each line in, one on each line
 * out.
 */
public final class Tether {
  static final String LIVE_HEAP = "live-heap";
  static final String RESTORE_LAGS = "restore-lags";

  private static final String RESTORED_PARTITIONS =
      "kafka.consumer:type=consumer-fetch-manager-metrics,client-id=*restore-consumer,topic=*,partition=*";

  private Tether() {}

  /** Takes the name of the main class, then its arguments. */
  public static void main(String[] args) throws ReflectiveOperationException {
    PrintStream answers = System.out;
    System.setOut(System.err);
    Thread listener = new Thread(() -> listen(answers), "tether");
    listener.setDaemon(true);
    listener.start();
    Method main = Class.forName(args[0]).getMethod("main", String[].class);
    main.setAccessible(true);
    main.invoke(null, (Object) Arrays.copyOfRange(args, 1, args.length));
  }

  private static void listen(PrintStream answers) {
    try (BufferedReader questions = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
      for (String question; (question = questions.readLine()) != null; ) {
        answers.println(question.equals(LIVE_HEAP) ? liveHeap() : restoreLags());
        answers.flush();
      }
    } catch (IOException | JMException e) {
      System.err.println("The tether broke: " + e);
    } finally {
      Runtime.getRuntime().halt(70);
    }
  }

  private static String liveHeap() {
    MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
    memory.gc();
    return Long.toString(memory.getHeapMemoryUsage().getUsed());
  }

  private static String restoreLags() throws JMException {
    MBeanServer beans = ManagementFactory.getPlatformMBeanServer();
    StringJoiner lags = new StringJoiner(" ");
    for (ObjectName partition : beans.queryNames(new ObjectName(RESTORED_PARTITIONS), null)) {
      try {
        lags.add("" + ((Number) beans.getAttribute(partition, "records-lag")).longValue());
      } catch (InstanceNotFoundException | AttributeNotFoundException reassigned) {
        // The partition is coming or going, and the next question will find it settled.
      }
    }
    return lags.toString();
  }
}
