package io.turnstream.models.onnx;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtProvider;
import ai.onnxruntime.OrtSession.SessionOptions;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a set of models share: an execution provider, and any limit on the time of a run. */
public final class ModelRuntime implements AutoCloseable {
  static final OrtEnvironment ENVIRONMENT = lastingEnvironment();

  private static final int REST_MS = 30_000;

  private final Provider provider;
  private final Map<String, String> options;
  private volatile @Nullable RunTimeLimit watchdog;

  public ModelRuntime(Provider provider, Map<String, String> options) {
    this.provider = provider;
    this.options = Map.copyOf(options);
    provider.check(options);
    Set<OrtProvider> built = OrtEnvironment.getAvailableProviders();
    if (!provider.isAmong(built)) {
      List<String> available =
          Arrays.stream(Provider.values())
              .filter(other -> other.isAmong(built))
              .map(Provider::spelling)
              .toList();
      throw new ModelException(
          ("models.provider is %s, but this build of ONNX Runtime has only %s. In Turnstream's lib"
                  + " folder, replace the onnxruntime jar with a build that has it: for cuda and"
                  + " tensorrt, com.microsoft.onnxruntime:onnxruntime_gpu:%s")
              .formatted(
                  provider.spelling(), String.join(", ", available), ENVIRONMENT.getVersion()));
    }
  }

  /** Returns a runtime that needs no closing unless its runs are limited. */
  public static ModelRuntime cpu() {
    return new ModelRuntime(Provider.CPU, Map.of());
  }

  /**
   * From now on, ends any run that lasts longer than this with a {@link ModelException}. A model
   * that overruns twice in a row fails at once for 30 s, and is then tried again.
   */
  public void limitRuns(int limitMs) {
    limitRuns(limitMs, REST_MS);
  }

  synchronized void limitRuns(int limitMs, int restMs) {
    if (watchdog != null) {
      throw new IllegalStateException("runs are already limited");
    }
    watchdog = RunTimeLimit.start(limitMs, restMs);
  }

  /**
   * ONNX Runtime frees its environment in a shutdown hook, while calls are still draining. It
   * counts references, so one more that is never given back keeps it. No public method takes one.
   */
  private static OrtEnvironment lastingEnvironment() {
    OrtLoggingLevel level = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL;
    OrtEnvironment environment = OrtEnvironment.getEnvironment(level);
    try {
      Field api = Class.forName("ai.onnxruntime.OnnxRuntime").getDeclaredField("ortApiHandle");
      Method create =
          OrtEnvironment.class.getDeclaredMethod(
              "createHandle", long.class, int.class, String.class);
      api.setAccessible(true);
      create.setAccessible(true);
      create.invoke(null, api.getLong(null), level.getValue(), OrtEnvironment.DEFAULT_NAME);
    } catch (ReflectiveOperationException e) {
      System.getLogger(ModelRuntime.class.getName())
          .log(System.Logger.Level.WARNING, "Models may fail while this process stops", e);
    }
    return environment;
  }

  @Nullable RunTimeLimit watchdog() {
    return watchdog;
  }

  void configure(SessionOptions session) throws OrtException {
    ENVIRONMENT.setTelemetry(false);
    session.setIntraOpNumThreads(1);
    session.setInterOpNumThreads(1);
    session.setExecutionMode(SessionOptions.ExecutionMode.SEQUENTIAL);
    session.addConfigEntry("session.intra_op.allow_spinning", "0");
    // On x86 without VNNI, the default kernel for signed 8-bit weights overflows its 16-bit sums.
    session.addConfigEntry("session.x64quantprecision", "1");
    try {
      provider.addTo(session, options);
    } catch (OrtException e) {
      throw new ModelException("models.provider " + provider.spelling() + " cannot start", e);
    }
  }

  /** Ends the limited runs that are under way, so close this before the models. */
  @Override
  public synchronized void close() {
    if (watchdog != null) {
      watchdog.close();
    }
  }
}
