package io.turnstream.models.onnx;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.model.Clip;
import io.turnstream.models.smartturn.SmartTurn;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** Calls drain inside a shutdown hook, so their models must outlast ONNX Runtime's own hook. */
class ShutdownTest {
  @Test
  void modelsStillLoadAndRunWhileTheJvmStops() throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    ProcessBuilder builder = new ProcessBuilder(java, Stopping.class.getName());
    builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    builder.environment().put("ORT_DISABLE_TELEMETRY", "1");
    Process process = builder.redirectErrorStream(true).start();

    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8)).contains("Scored 0.");
    assertThat(process.waitFor()).isZero();
  }

  static final class Stopping {
    private Stopping() {}

    public static void main(String[] args) {
      SmartTurn model = SmartTurn.bundled(1_000);
      Thread exiting = Thread.currentThread();
      Runnable drain =
          () -> {
            // The exiting thread starts every hook, and then waits for them.
            while (exiting.getState() != Thread.State.WAITING || otherHookRuns(exiting)) {
              Thread.onSpinWait();
            }
            SmartTurn.bundled(1_000).close();
            System.out.println("Scored " + model.completeness(new Clip(8_000, new float[8_000])));
          };
      Runtime.getRuntime().addShutdownHook(new Thread(drain));
      System.exit(0);
    }

    private static boolean otherHookRuns(Thread exiting) {
      return Thread.getAllStackTraces().keySet().stream()
          .filter(thread -> !thread.equals(exiting) && !thread.equals(Thread.currentThread()))
          .anyMatch(thread -> !thread.isDaemon());
    }
  }
}
