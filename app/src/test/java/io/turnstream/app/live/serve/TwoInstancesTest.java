package io.turnstream.app.live.serve;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.app.TestBroker;
import io.turnstream.app.common.Cleanups;
import io.turnstream.app.common.SampleCall;
import io.turnstream.connectors.audio.WavHeader;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Topic;
import io.turnstream.schemas.internal.Keypad;
import io.turnstream.topology.client.Deployment;
import io.turnstream.topology.client.TopologySettings;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Calls and bots that come and go between two {@code serve} processes on one broker. */
@Tag("faults")
@Timeout(600)
class TwoInstancesTest {
  private static final String TOKEN = "a-token-for-the-tests";
  private static final String FORMAT = "encoding=mulaw&rate=8000&token=" + TOKEN;
  private static final String CARD = "4929173865120457";
  private static final String CARD_IN_WORDS =
      "four nine two nine one seven three eight six five one two zero four five seven";

  private final Cleanups cleanups = new Cleanups();
  private Deployment deployment;
  private ServeProcess first;
  private ServeProcess second;
  private Tracks sample;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    sample = Tracks.read(SampleCall.unpackTo(folder).audio()).as(Encoding.MULAW, 8_000, 2);
    // The time limits are long only so that a busy machine passes.
    Map<String, String> settings =
        Map.of(
            "kafka.bootstrap.servers",
            TestBroker.address(),
            "topic.prefix",
            "test-" + System.nanoTime() + ".",
            "topic.partitions",
            "2",
            "gateway.token",
            TOKEN,
            "media.timeout.ms",
            "120000",
            "models.timeout.ms",
            "60000",
            "dtmf.wait.ms",
            "60000");
    deployment = TestBroker.deployment(settings);
    first = cleanups.add(new ServeProcess(folder.resolve("first"), settings));
    second = cleanups.add(new ServeProcess(folder.resolve("second"), settings));
    assertThat(first.url()).isNotEqualTo(second.url());
  }

  @AfterEach
  void stop() {
    cleanups.close();
  }

  @Test
  void everyCallOutlivesTheProcessThatHeldIt() throws IOException {
    TestSocket feed = TestSocket.open(second.url() + "/events?token=" + TOKEN);
    TestSocket early =
        TestSocket.open(
            second.url() + "/calls/plain-2/bot?wait=600000&exclusive=true&token=" + TOKEN);
    List<String> ids = List.of("plain-1", "plain-2", "plain-3", "twilio-1", "twilio-2", "twilio-3");
    List<TestSocket> callers = new ArrayList<>();
    for (String id : ids) {
      callers.add(dial(first, id, 0, 11_000));
    }
    feed.await("TURN_ENDED", ids.size());
    TestSocket bot = botWhoseAudioReaches(callers.get(0));
    for (ServeProcess gateway : List.of(first, second)) {
      String rival = gateway.url() + "/calls/plain-1/bot?exclusive=true&token=" + TOKEN;
      assertThat(TestSocket.open(rival).closed.join()).isEqualTo(4409);
    }
    early.await("CONNECTED", 1);
    early.send(WavHeader.wrap(Encoding.PCM16, 24_000, 1, new byte[48_000 * 20]));
    early.say("{'type':'clear'}");
    assertThat(early.await("PLAYED", 1).get("droppedMs").asInt()).isGreaterThan(6_000);

    first.close();

    assertThat(bot.closed.join()).isEqualTo(1013);
    callers.clear();
    for (String id : ids) {
      callers.add(dial(second, id, 11_000, 20_000));
    }
    assertThat(callers.get(0).await("CONNECTED", 1).get("resumed").asBoolean()).isTrue();
    botWhoseAudioReaches(callers.get(0));
    callers.forEach(TestSocket::hangUp);
    feed.await("CALL_ENDED", ids.size());
    for (ObjectNode end : feed.got("CALL_ENDED")) {
      assertThat(end.get("outcome").asText()).as("%s", end).isEqualTo("ENDED");
      assertThat(end.at("/summary/droppedAudioMs").asInt()).as("%s", end).isZero();
      assertThat(feed.got("TURN_ENDED"))
          .anyMatch(
              turn ->
                  turn.get("callId").equals(end.get("callId"))
                      && turn.get("speechStartMs").asInt() > 11_000);
    }
  }

  @Test
  void noTopicHoldsAnythingOfASensitiveStretch() throws Exception {
    TestSocket feed = TestSocket.open(second.url() + "/events?include=transcripts&token=" + TOKEN);
    TestSocket caller = dial(first, "plain", 0, 11_000);
    caller.say("{'type':'transcript','text':'move my appointment','startMs':6978,'endMs':8139}");
    feed.await("TRANSCRIPT", 1);
    TestSocket bot = join(second, "plain");
    bot.say("{'type':'control','kind':'SENSITIVE_START'}");
    bot.await("SENSITIVE", 1);
    send(caller, silence(3_000));
    bot.say("{'type':'control','kind':'EXPECT','expectation':{'kind':'DIGITS','length':16}}");
    bot.say("{'type':'control','kind':'SENSITIVE_START'}");
    bot.await("SENSITIVE", 2);
    CARD.substring(0, 8).chars().forEach(key -> send(caller, tones((char) key)));
    bot.await("DTMF", 8);
    feed.await("DTMF", 8);

    TestSocket moved = dial(second, "plain", 0, 0);
    moved.await("SENSITIVE", 1);
    assertThat(List.of(caller.closed.join(), bot.closed.join())).containsExactly(4409, 1013);
    TestSocket again = join(first, "plain");
    CARD.substring(8).chars().forEach(key -> moved.say("{'type':'keypress','key':'%c'}", key));
    send(moved, silence(1_000));
    byte[] dictated = sample.slice(0, 11_500, 5_000);
    send(moved, dictated);
    moved.say("{'type':'transcript','text':'%s','startMs':1100,'endMs':6000}", CARD_IN_WORDS);
    send(moved, silence(2_000));
    await().atMost(Duration.ofMinutes(3)).until(() -> turnsByExpectation(again).size() == 2);
    byte[] readBack = sample.slice(1, 400, 1_500);
    again.say("{'type':'say','text':'That was %s'}", CARD);
    again.send(readBack);
    again.say("{'type':'done'}");
    again.say("{'type':'control','kind':'SENSITIVE_END'}");
    await()
        .atMost(Duration.ofMinutes(3))
        .until(
            () -> {
              send(moved, silence(100));
              return again.got("SENSITIVE").size() == 2;
            });
    moved.say("{'type':'transcript','text':'%s','startMs':1100,'endMs':6000}", CARD);
    send(moved, sample.slice(0, 4_000, 5_000));
    moved.say("{'type':'end'}");
    again.await("CALL_ENDED", 1);
    moved.await("CALL_ENDED", 1);

    assertThat(keys(caller) + keys(moved)).isEqualTo(keys(bot) + keys(again)).isEqualTo(CARD);
    assertThat(again.got("TRANSCRIPT"))
        .extracting(words -> words.get("text").asText())
        .containsExactly(CARD_IN_WORDS, CARD);
    assertThat(turnsByExpectation(again).get(0).get("keys").asText()).isEqualTo("0".repeat(16));
    assertThat(again.got("SPEECH_STARTED"))
        .last()
        .matches(event -> event.get("reason").asText().equals("VAD"));
    assertThat(keys(feed)).isEqualTo("0".repeat(16));
    Map<String, String> topics = everyTopic();
    HttpRequest past =
        HttpRequest.newBuilder(URI.create(first.url() + "/history?call=plain&token=" + TOKEN))
            .build();
    String history = TestSocket.HTTP.send(past, HttpResponse.BodyHandlers.ofString()).body();
    assertThat(history).contains("move my appointment", "0".repeat(16));
    String stored =
        String.join("", topics.values()) + history + feed.texts + first.log() + second.log();
    assertThat(topics)
        .containsKeys(deployment.changelogTopic(), deployment.topic(Topic.CALL_INPUT));
    assertThat(
            stored.contains("move my appointment")
                && stored.contains(pieces(sample.slice(0, 7_500, 500)).get(0)))
        .as("the scan finds what is not sensitive")
        .isTrue();
    List<String> secrets =
        new ArrayList<>(List.of(CARD.substring(0, 8), CARD.substring(8), "four nine", "That was"));
    Stream.of(dictated, readBack, tones('4')).forEach(audio -> secrets.addAll(pieces(audio)));
    assertThat(secrets).hasSizeGreaterThan(100).noneMatch(stored::contains);
  }

  private TestSocket dial(ServeProcess instance, String id, int fromMs, int toMs)
      throws IOException {
    boolean plain = id.startsWith("plain");
    TestSocket socket =
        TestSocket.open(
            instance.url()
                + (plain ? "/calls/" + id + "?resume=key&" + FORMAT : "/twilio?token=" + TOKEN));
    if (plain) {
      send(socket, sample.slice(0, fromMs, toMs - fromMs));
      return socket;
    }
    socket.say(
        "{'event':'start','streamSid':'MZ','start':{'callSid':'%s','tracks':['inbound'],'customParameters':{'resume':'key'}}}",
        id);
    for (int ms = fromMs; ms < toMs; ms += 100) {
      socket.say(
          "{'event':'media','media':{'timestamp':'%d','payload':'%s'}}",
          ms - fromMs, Base64.getEncoder().encodeToString(sample.slice(0, ms, 100)));
    }
    return socket;
  }

  private static TestSocket join(ServeProcess instance, String id) throws IOException {
    TestSocket bot = TestSocket.open(instance.url() + "/calls/" + id + "/bot?" + FORMAT);
    assertThat(bot.await("CONNECTED", 1).has("atMs")).as("the bot has the call's media").isTrue();
    return bot;
  }

  private TestSocket botWhoseAudioReaches(TestSocket caller) throws IOException {
    TestSocket bot = join(second, "plain-1");
    bot.send(silence(200));
    await().atMost(Duration.ofMinutes(1)).until(() -> caller.audioBytes.get() == 1_600);
    return bot;
  }

  /** Returns each topic's keys and values, with a character for each byte. */
  private Map<String, String> everyTopic() {
    Map<String, String> topics = new HashMap<>();
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(
            deployment.consumerConfig(),
            new ByteArrayDeserializer(),
            new ByteArrayDeserializer())) {
      consumer
          .listTopics()
          .forEach(
              (topic, infos) -> {
                if (!topic.startsWith(deployment.settings().get(TopologySettings.TOPIC_PREFIX))) {
                  return;
                }
                List<TopicPartition> partitions =
                    infos.stream()
                        .map(info -> new TopicPartition(topic, info.partition()))
                        .toList();
                consumer.assign(partitions);
                consumer.seekToBeginning(partitions);
                Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
                StringBuilder all = new StringBuilder();
                while (partitions.stream()
                    .anyMatch(each -> consumer.position(each) < ends.get(each))) {
                  consumer
                      .poll(Duration.ofMillis(100))
                      .forEach(
                          record ->
                              Stream.of(record.key(), record.value())
                                  .filter(Objects::nonNull)
                                  .forEach(bytes -> all.append(new String(bytes, ISO_8859_1))));
                }
                topics.put(topic, all.toString());
              });
    }
    return topics;
  }

  /** Cuts audio into pieces of 4 ms, and keeps those that are not nearly silence. */
  private static List<String> pieces(byte[] audio) {
    return IntStream.range(0, audio.length / 32)
        .mapToObj(i -> new String(audio, 32 * i, 32, ISO_8859_1))
        .filter(piece -> piece.chars().distinct().count() > 16)
        .toList();
  }

  private static List<ObjectNode> turnsByExpectation(TestSocket socket) {
    return socket.got("TURN_ENDED").stream()
        .filter(turn -> turn.get("reason").asText().equals("EXPECTATION"))
        .toList();
  }

  private static String keys(TestSocket socket) {
    return socket.got("DTMF").stream()
        .map(event -> event.get("key").asText())
        .collect(Collectors.joining());
  }

  private static void send(TestSocket socket, byte[] audio) {
    for (int at = 0; at < audio.length; at += 800) {
      socket.send(Arrays.copyOfRange(audio, at, Math.min(at + 800, audio.length)));
    }
  }

  private static byte[] silence(int ms) {
    return AudioFormat.TELEPHONE.encode(new float[8 * ms]);
  }

  private static byte[] tones(char key) {
    int place = Keypad.KEYS.indexOf(key);
    float[] samples = new float[1_600];
    for (int i = 0; i < 800; i++) {
      double turn = 2 * Math.PI * i / 8_000;
      samples[i] =
          (float)
                  (Math.sin(turn * Keypad.ROW_HZ.get(place / 4))
                      + Math.sin(turn * Keypad.COLUMN_HZ.get(place % 4)))
              / 4;
    }
    return AudioFormat.TELEPHONE.encode(samples);
  }
}
