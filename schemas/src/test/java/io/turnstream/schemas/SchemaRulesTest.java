package io.turnstream.schemas;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaFormatter;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SchemaRulesTest {
  @ParameterizedTest
  @EnumSource(Topic.class)
  @DisabledIfSystemProperty(named = "turnstream.test.avro", matches = ".+")
  void thePublishedFileIsTheSchema(Topic topic) throws IOException {
    GeneratedFile.check(
        "schemas/avsc/" + topic.under("") + ".avsc",
        SchemaFormatter.format("json/pretty", topic.schema()) + "\n");
  }

  @ParameterizedTest
  @EnumSource(Topic.class)
  void everythingIsDocumentedAndEveryEnumHasADefault(Topic topic) {
    check(topic.schema());
  }

  private static void check(Schema schema) {
    switch (schema.getType()) {
      case RECORD -> {
        assertThat(schema.getDoc()).as(schema.getName()).isNotBlank();
        for (Schema.Field field : schema.getFields()) {
          assertThat(field.doc()).as(schema.getName() + "." + field.name()).isNotBlank();
          check(field.schema());
        }
      }
      case ENUM -> {
        assertThat(schema.getDoc()).as(schema.getName()).isNotBlank();
        assertThat(schema.getEnumDefault()).as(schema.getName()).isEqualTo("UNKNOWN");
      }
      case UNION -> schema.getTypes().forEach(SchemaRulesTest::check);
      case ARRAY -> check(schema.getElementType());
      default -> {}
    }
  }
}
