package io.turnstream.app.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.turnstream.engine.model.Clip;
import io.turnstream.engine.settings.Settings;
import io.turnstream.models.onnx.BrokenGraphs;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.smartturn.SmartTurn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LoadedModelsTest {
  @ParameterizedTest
  @CsvSource({
    "cuda, device_id=1, has only cpu",
    "tensorrt, '', onnxruntime_gpu:1.",
    "cpu, device_id=1, cpu takes none",
    "rocm, device=1, rocm takes only [device_id]",
    "cuda, device_id=first, device_id must be"
  })
  void aProviderThatCannotBeHadStopsTheStart(String provider, String options, String message) {
    Settings settings =
        with(Map.of("models.provider", provider, "models.provider.options", options));
    assertThatThrownBy(() -> new LoadedModels(settings))
        .isInstanceOf(ModelException.class)
        .hasMessageContaining(message);
  }

  @Test
  void providerOptionsArePairs() {
    assertThat(
            with(Map.of("models.provider.options", "a=1, b = c=d"))
                .get(AppSettings.PROVIDER_OPTIONS))
        .isEqualTo(Map.of("a", "1", "b", "c=d"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "=1", "a=", "a=1,a=2"})
  void otherProviderOptionsAreRefused(String options) {
    assertThatThrownBy(() -> with(Map.of("models.provider.options", options)))
        .hasMessageContaining("models.provider.options must be a list of name=value");
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aHungModelIsStoppedByAWatchdogThatEndsWithTheModels(@TempDir Path folder)
      throws IOException {
    Files.write(folder.resolve(SmartTurn.FILE), BrokenGraphs.smartTurn(BrokenGraphs.Fault.HANGS));
    Settings settings =
        with(Map.of("models.dir", folder.toString(), "audio.model.window.ms", "8000"));
    Set<Thread> started;
    try (LoadedModels loaded = new LoadedModels(settings)) {
      Set<Thread> before = watchdogs();
      loaded.limitRuns(50);
      started = watchdogs();
      started.removeAll(before);
      assertThatThrownBy(
              () -> loaded.models().audio().completeness(new Clip(8_000, new float[800])))
          .isInstanceOf(ModelException.class)
          .hasMessageContaining("ran over the limit of 50 ms");
    }
    assertThat(started).singleElement().matches(thread -> thread.isDaemon() && !thread.isAlive());
  }

  private static Set<Thread> watchdogs() {
    Set<Thread> threads = new HashSet<>(Thread.getAllStackTraces().keySet());
    threads.removeIf(thread -> !thread.getName().equals("turnstream-model-watchdog"));
    return threads;
  }

  private static Settings with(Map<String, String> changes) {
    return AppSettings.DEFAULTS.with(changes);
  }
}
