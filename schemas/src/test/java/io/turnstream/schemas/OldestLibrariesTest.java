package io.turnstream.schemas;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.avro.Schema;
import org.apache.kafka.common.serialization.Serializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The module's POM runs all of its tests a second time, beside the oldest libraries it allows. */
@EnabledIfSystemProperty(named = "turnstream.test.avro", matches = ".+")
class OldestLibrariesTest {
  @Test
  void thoseAreTheLibrariesInUse() {
    assertThat(Schema.class.getPackage().getImplementationVersion())
        .isEqualTo(System.getProperty("turnstream.test.avro"));
    assertThat(Serializer.class.getProtectionDomain().getCodeSource().getLocation().getPath())
        .endsWith("kafka-clients-" + System.getProperty("turnstream.test.kafka") + ".jar");
  }
}
