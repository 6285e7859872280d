package io.turnstream.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Feature;
import io.turnstream.engine.fusion.Fusion;
import io.turnstream.engine.fusion.Price;
import io.turnstream.engine.fusion.Profile;
import io.turnstream.schemas.Fixtures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Each release left a profile that weighs every feature it had. Its weights are made up. */
class ReleasedProfileTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  @Test
  void aReleasedProfileKeepsEveryWeight() throws Exception {
    for (Path file : Fixtures.of("every-feature.profile", ReleasedProfileTest::profileOfToday)) {
      byte[] released = Files.readAllBytes(file);

      assertThat(JSON.readTree(Profile.parse(released).bytes())).isEqualTo(JSON.readTree(released));
    }
  }

  private static String profileOfToday() throws IOException {
    Map<Feature, Double> weights = new EnumMap<>(Feature.class);
    for (Feature feature : Feature.values()) {
      weights.put(feature, (weights.size() + 1) / 100.0);
    }
    Map<Evidence.Sources, Fusion> fusions = new EnumMap<>(Evidence.Sources.class);
    for (Evidence.Sources sources : Evidence.Sources.values()) {
      Map<Feature, Double> pause = Map.of(Feature.BIAS, -1.0 - fusions.size());
      fusions.put(sources, new Fusion(weights, Map.of(7, 0.5), pause, 1.5, new Price(0.3, 2), 1));
    }
    return new String(new Profile(Profile.VERSION, fusions).bytes(), UTF_8) + "\n";
  }
}
