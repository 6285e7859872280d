package io.turnstream.app.live.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.app.TestBroker;
import io.turnstream.app.common.Cleanups;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.Transcript;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.RecordCodec;
import io.turnstream.topology.client.Topics;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** A gateway that starts on topics which already hold calls. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class HistoryTest {
  private static final String TOKEN = "a-token-for-the-tests";
  private static final String ODD_ID = "a/b ü?";

  private final Cleanups cleanups = new Cleanups();
  private final Deployment deployment =
      TestBroker.deployment(Map.of("gateway.token", TOKEN, "gateway.drain.ms", "0"));
  private final RecordCodec codec = new RecordCodec(deployment);
  private KafkaProducer<byte[], byte[]> producer;
  private long epochMs = System.currentTimeMillis() - 3_600_000;
  private String url;

  @BeforeAll
  void writeCallsAndStart() throws Exception {
    Topics.createMissing(deployment);
    producer =
        new KafkaProducer<>(
            deployment.producerConfig(), new ByteArraySerializer(), new ByteArraySerializer());
    for (String words : List.of("an earlier call with this ID", "hello")) {
      epochMs += 700_000;
      write(ODD_ID, 0, signal(ODD_ID, SignalType.CALL_STARTED, 0));
      write(ODD_ID, -1, CallInputs.advance(700));
      write(
          ODD_ID,
          -1,
          CallInputs.transcript(
              Transcript.newBuilder().setParty(Party.CALLER).setText(words).build()));
      write(ODD_ID, 2, signal(ODD_ID, SignalType.CALL_ENDED, 2_000));
      write(ODD_ID, 1, turnEnded(ODD_ID, words));
      write(ODD_ID, 1, turnEnded(ODD_ID, words));
    }
    write("open", 0, signal("open", SignalType.CALL_STARTED, 0));
    write("open", 1, turnEnded("open", "is anyone there"));
    for (int i = 0; i < 3_000; i++) {
      epochMs++;
      write("c" + i, 0, signal("c" + i, SignalType.CALL_STARTED, 0));
      write("c" + i, 1, signal("c" + i, SignalType.CALL_ENDED, 10));
    }
    producer
        .send(
            new ProducerRecord<>(
                deployment.topic(Topic.CALL_SIGNALS), ODD_ID.getBytes(UTF_8), new byte[] {1, 2}))
        .get();
    producer.close();
    WebServer web = cleanups.add(new WebServer("127.0.0.1", 0, deployment.settings()));
    cleanups.add(
        new GatewayService(GatewayPlan.of(deployment.settings(), "127.0.0.1"), deployment, web));
    web.reportOn(() -> true, Optional::empty);
    url = web.address();
  }

  @AfterAll
  void stop() {
    cleanups.close();
  }

  @Test
  void aPastCallIsTheLatestWithItsIdInOrderAndWithoutRepeats() throws Exception {
    JsonNode call =
        Json.parse(get("?call=" + URLEncoder.encode(ODD_ID, UTF_8) + "&token=" + TOKEN).body());
    assertThat(call.get("complete").asBoolean()).isTrue();
    assertThat(call.get("events").findValuesAsText("type"))
        .containsExactly("CALL_STARTED", "TURN_ENDED", "CALL_ENDED");
    assertThat(call.findValuesAsText("text")).containsExactly("hello", "hello");
    assertThat(call.at("/input/0/atMs").asInt()).isEqualTo(700);
  }

  @Test
  void theNewestCallsAreListedFirst() throws Exception {
    assertThat(Json.parse(get("?token=" + TOKEN).body()).findValuesAsText("callId"))
        .hasSize(100)
        .startsWith("c2999", "c2998");
  }

  @Test
  void refusalsSayWhy() throws Exception {
    assertThat(get("").statusCode()).isEqualTo(401);
    assertThat(get("?call=open").statusCode()).isEqualTo(401);
    assertThat(get("?token=" + TOKEN, "Origin", "https://example.com").statusCode()).isEqualTo(403);
    assertThat(get("?call=none&token=" + TOKEN).statusCode()).isEqualTo(404);
    assertThat(get("?cal=open&token=" + TOKEN).body()).contains("unknown parameter 'cal'");
  }

  @Test
  void aBotLearnsOfACallFromBeforeTheGatewayAndOfItsUnansweredTurn() {
    Awaitility.await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> {
              try (TestSocket bot = TestSocket.open(url + "/calls/open/bot?token=" + TOKEN)) {
                assertThat(bot.await("CONNECTED", 1).at("/state/unanswered/0/text").asText())
                    .isEqualTo("is anyone there");
              }
            });
    try (TestSocket feed = TestSocket.open(url + "/events?include=live&token=" + TOKEN)) {
      assertThat(feed.await("CALL_STARTED", 1).get("callId").asText()).isEqualTo("open");
    }
  }

  private HttpResponse<String> get(String query, String... headers) throws Exception {
    HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + "/history" + query));
    if (headers.length > 0) {
      request.headers(headers);
    }
    return TestSocket.HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A record that is lost fails a test.
  private void write(String callId, int sequence, SpecificRecord record) {
    Headers headers =
        new RecordHeaders().add(Topic.SEQUENCE_HEADER, String.valueOf(sequence).getBytes(UTF_8));
    byte[] value = codec.write(record, headers);
    producer.send(
        new ProducerRecord<>(
            deployment.topic(Topic.of(record)),
            null,
            epochMs,
            callId.getBytes(UTF_8),
            value,
            headers));
  }

  private static CallSignal signal(String callId, SignalType type, long atMs) {
    return CallSignal.newBuilder()
        .setCallId(callId)
        .setEventId(callId + type)
        .setType(type)
        .setAtMs(atMs)
        .build();
  }

  private static TurnEvent turnEnded(String callId, String text) {
    return TurnEvent.newBuilder()
        .setCallId(callId)
        .setEventId(callId + ":1")
        .setType(TurnEventType.TURN_ENDED)
        .setParty(Party.CALLER)
        .setAtMs(1_000)
        .setTurn(1)
        .setText(text)
        .build();
  }
}
