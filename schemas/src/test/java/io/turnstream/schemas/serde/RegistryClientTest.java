package io.turnstream.schemas.serde;

import static io.turnstream.schemas.serde.Clients.RECORD;
import static io.turnstream.schemas.serde.Clients.SUBJECT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.turnstream.schemas.Party;
import io.turnstream.schemas.TestRegistry;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.Transcript;
import io.turnstream.schemas.internal.RegistryConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.SerializationException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegistryClientTest {
  @AutoClose private final TestRegistry registry = new TestRegistry();
  private final Clients clients = Clients.of(registry.url());
  private final Clients finders = clients.with("auto.register.schemas", false);

  RegistryClientTest() throws IOException {}

  @ParameterizedTest
  @ValueSource(strings = {"call-input.avsc", "0.1.0/call-input.avsc"})
  void aPublishedFileIsFoundAmongOtherVersions(String file) throws IOException {
    int id = registry.register(SUBJECT, published(file));
    registry.register(SUBJECT, Topic.TURN_EVENTS.schema());
    registry.register(SUBJECT, "syntax = \"proto3\";");
    assertThat(finders.write()).isEqualTo(id);
    assertThat(finders.read(id)).isEqualTo(RECORD);
  }

  @Test
  void thePresentSchemaIsPreferredToOneThatWasRegisteredLater() throws IOException {
    int present = registry.register(SUBJECT, published("call-input.avsc"));
    registry.register(SUBJECT, published("0.1.0/call-input.avsc"));
    assertThat(finders.write()).isEqualTo(present);
  }

  @Test
  void aSubjectWithoutOurSchemaIsNamedWithItsFile() {
    registry.register(SUBJECT, Topic.TURN_EVENTS.schema());
    assertThatThrownBy(finders::write)
        .isExactlyInstanceOf(SerializationException.class)
        .hasMessageEndingWith(SUBJECT + " must hold the schema in call-input.avsc");
  }

  @Test
  void credentialsThatMayOnlyReadAreEnoughOnceTheSchemaIsThere() throws IOException {
    registry.forbidRegistering();
    assertThatThrownBy(clients::write).hasMessageContainingAll("HTTP 403", SUBJECT);
    int id = registry.register(SUBJECT, published("0.1.0/call-input.avsc"));
    assertThat(clients.write()).isEqualTo(id);
  }

  @Test
  @SuppressWarnings("deprecation") // Avro has no other way to leave types out.
  void referencesAreFollowedAndOneThatIsSharedIsReadOnce() {
    Schema party = Party.getClassSchema();
    Schema transcript = Transcript.getClassSchema();
    registry.register("a party", party);
    registry.register("transcript", transcript.toString(List.of(party), false), "a party");
    String rest = Topic.CALL_INPUT.schema().toString(List.of(party, transcript), false);
    assertThat(rest).doesNotContain("\"name\":\"Party\"", "\"name\":\"Transcript\"");
    int id = registry.register(SUBJECT, rest, "transcript", "a party");
    assertThat(clients.read(id)).isEqualTo(RECORD);
    assertThat(finders.write()).isEqualTo(id);

    // As Confluent's registry answers format=resolved.
    int resolved = registry.register("whole", Topic.CALL_INPUT.schema().toString(), "a party");
    assertThat(clients.read(resolved)).isEqualTo(RECORD);
  }

  @Test
  void referencesThatGoRoundOrOnAndOnAreRefused() {
    int round = registry.register("round", "\"Missing\"", "round");
    assertThatThrownBy(() -> clients.read(round)).hasMessageContaining("not valid Avro");
    for (int i = 0; i < 101; i++) {
      registry.register("link" + i, "\"Missing\"", "link" + (i + 1));
    }
    assertThatThrownBy(() -> clients.read(round + 1)).hasMessageContaining("over 100 references");
  }

  @Test
  void anIdIsSoughtInTheContextOfItsSubject() {
    int id = registry.register("another", Topic.TURN_EVENTS.schema());
    registry.registerInAnotherContext(SUBJECT, id, Topic.CALL_INPUT.schema());
    assertThat(clients.read(id)).isEqualTo(RECORD);
  }

  @Test
  void aRegistryThatDoesNotHaveTheIdUnderOurSubjectIsAskedWithoutIt() {
    int id = registry.register("by-record-name", Topic.CALL_INPUT.schema());
    registry.failNext(1, 404);
    assertThat(clients.read(id)).isEqualTo(RECORD);
  }

  @ParameterizedTest
  @ValueSource(ints = {408, 429, 500, 502, 503, 504})
  void aPassingFailureIsTriedThreeTimesMore(int status) {
    registry.failNext(3, status);
    int id = clients.write();
    registry.failNext(3, status);
    assertThat(clients.read(id)).isEqualTo(RECORD);
    registry.failNext(4, status);
    assertThatThrownBy(clients::write)
        .isInstanceOf(RegistryUnavailableException.class)
        .hasMessageContaining("HTTP " + status);
  }

  @ParameterizedTest
  @ValueSource(ints = {200, 302, 400, 401, 403, 501})
  void anyOtherIsNot(int status) {
    registry.failNext(1, status);
    assertThatThrownBy(() -> clients.read(41)).isInstanceOf(RegistryUnavailableException.class);
    assertThat(registry.requests()).hasSize(1);
  }

  @Test
  void preparingToReadAsksOnce() {
    TurnstreamDeserializer<?> deserializer = new TurnstreamDeserializer<>();
    deserializer.configure(clients.config(), false);
    registry.failNext(1, 503);
    assertThatThrownBy(() -> deserializer.prepare(Clients.TOPIC, null, Clients.framed(41)))
        .hasMessageContaining("HTTP 503");
  }

  @Test
  void theNextAddressIsAskedAndEveryFailureIsTold() throws IOException {
    try (TestRegistry first = new TestRegistry()) {
      first.failNext(Integer.MAX_VALUE, 503);
      Clients both = Clients.of(first.url() + ", " + registry.url());
      assertThat(both.write()).isEqualTo(41);
      assertThat(first.requests()).hasSize(1);
      registry.require("Basic other");
      assertThatThrownBy(both::write).hasMessageContainingAll("HTTP 503", "HTTP 401");
    }
  }

  @Test
  void aProxyIsGoneThrough() throws IOException {
    try (TestRegistry beyond = new TestRegistry()) {
      String port = registry.url().replaceAll(".*:", "");
      Clients.of(beyond.url()).with("proxy.host", "127.0.0.1").with("proxy.port", port).write();
      assertThat(registry.subjects()).containsExactly(SUBJECT);
      assertThat(beyond.requests()).isEmpty();
    }
  }

  @Test
  void aHugeSchemaIsRefusedAndNotWaitedFor() {
    int id = registry.register(SUBJECT, " ".repeat(1 << 20));
    assertThatThrownBy(() -> clients.read(id))
        .isExactlyInstanceOf(SerializationException.class)
        .hasMessageContaining("over 1048576 bytes");
  }

  @ParameterizedTest
  @CsvSource({
    "schema.registry.url, http://me:secret@127.0.0.1",
    "schema.registry.url, http://127.0.0.1/secret|",
    "bearer.auth.token, secreté",
    "bearer.auth.issuer.endpoint.url, file:///secret",
    "max.retries, secret",
    "http.read.timeout.ms, 9999999999"
  })
  void aBadValueIsNamedAndNotQuoted(String key, String value) {
    assertThatThrownBy(clients.with(key, value)::write)
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith(key)
        .hasMessageNotContaining("secret");
  }

  @ParameterizedTest
  @CsvSource({
    "schema.registry.urls, x, true",
    "schema.registry.ssl.truststore.locaton, x, true",
    "schema.registry.ssl.endpoint.identification.algorithm, '', true",
    "schema.registry.ssl.endpoint.identification.algorithm, HTTPS, false",
    "schema.registry.ssl.truststore.location, x, false",
    "schema.registry.basic.auth.user.info, x, false",
    "basic.auth.credentials.source, SASL_INHERIT, true",
    "basic.auth.credentials.source, USER_INFO, false",
    "bearer.auth.custom.provider.class, x, true",
    "use.latest.version, true, true",
    "use.latest.version, false, false",
    "value.subject.name.strategy, a.RecordNameStrategy, true",
    "value.subject.name.strategy, a.TopicNameStrategy, false",
    "ssl.endpoint.identification.algorithm, '', false",
    "linger.ms, 5, false"
  })
  void aKeyThatChangesNothingIsReported(String key, String value, boolean ignored) {
    assertThat(new RegistryConfig(Map.of(key, value)).ignoredKeys())
        .isEqualTo(ignored ? List.of(key) : List.of());
  }

  private static String published(String file) throws IOException {
    return Files.readString(Path.of("schemas/avsc", file)) + "\n";
  }
}
