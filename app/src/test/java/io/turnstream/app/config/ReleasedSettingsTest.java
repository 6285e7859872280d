package io.turnstream.app.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.schemas.Fixtures;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Each release left a settings file that names every setting it had. */
class ReleasedSettingsTest {
  @Test
  void aReleasedSettingsFileStillLoadsWhole() throws Exception {
    for (Path file : Fixtures.of("settings.properties", ReleasedSettingsTest::settingsOfToday)) {
      assertThat(SettingSources.load(file, Map.of(), Map.of()).settings().given())
          .hasSize(Files.readAllLines(file).size());
    }
  }

  private static String settingsOfToday() {
    return AppSettings.EVERY.stream()
        .map(setting -> setting.key() + "=" + setting.defaultText().replace("\\", "\\\\") + "\n")
        .collect(Collectors.joining());
  }
}
