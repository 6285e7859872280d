package io.turnstream.connectors.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.turnstream.connectors.gateway.call.CallRules;
import io.turnstream.connectors.gateway.carrier.AsteriskChannel;
import io.turnstream.connectors.gateway.carrier.AudioHook;
import io.turnstream.connectors.gateway.carrier.Dialect;
import io.turnstream.connectors.gateway.carrier.MediaStream;
import io.turnstream.connectors.gateway.claims.ClaimLog;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.input.InputSink;
import io.turnstream.connectors.gateway.plain.EventFeed;
import io.turnstream.connectors.gateway.plain.PlainBot;
import io.turnstream.connectors.gateway.plain.PlainCall;
import io.turnstream.connectors.gateway.playout.Background;
import io.turnstream.connectors.gateway.tcp.AudioSocket;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.connectors.gateway.wire.Protocol;
import io.turnstream.schemas.AudioChunk;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;

/** A gateway with a clock that the test moves, and a list in place of Kafka. */
final class Rig implements InputSink, ClaimLog, AutoCloseable {
  static final int GRACE_MS = 5_000;
  static final int SESSION_MS = 200_000;
  static final AudioFormat LINEAR = new AudioFormat(Encoding.PCM16, 8_000);

  final Gateway gateway;
  volatile CompletableFuture<Void> kafka = CompletableFuture.completedFuture(null);
  final Claims claims;

  /** The gateways that read this one's claims, itself included. */
  final List<Rig> cluster = new ArrayList<>(List.of(this));

  volatile CompletableFuture<Void> claimWritten = CompletableFuture.completedFuture(null);

  private final AtomicLong nowMs = new AtomicLong(1_000_000);
  private final Map<String, List<CallInput>> written = new ConcurrentHashMap<>();
  private final Map<String, Long> sequences = new HashMap<>();

  Rig() {
    this(null, 1 << 30);
  }

  Rig(Background background, long bufferBytes) {
    this(background, bufferBytes, 1 << 30);
  }

  Rig(Background background, long bufferBytes, long queueBytes) {
    CallRules rules = new CallRules(GRACE_MS, SESSION_MS, Party.CALLER, background);
    GatewayConfig config = new GatewayConfig(rules, 10_000, 1 << 18, 4, bufferBytes, queueBytes);
    claims = new Claims(this, "ws://" + System.identityHashCode(this), nowMs::get);
    gateway = new Gateway(config, this, () -> () -> {}, claims, new FakeScreening(), nowMs::get);
  }

  Client connect(Function<Peer, Protocol> protocol) {
    Client client = new Client();
    client.connection = gateway.connect("test", client, protocol.apply(client));
    client.connection.opened();
    return client;
  }

  Client plain(String callId, String query) {
    return plain(callId, query, false);
  }

  Client plain(String callId, String query, boolean jambonz) {
    return connect(
        peer ->
            new PlainCall(
                callId, query(query), jambonz, gateway.calls(), gateway.transcripts(), peer));
  }

  Client bot(String callId, String query) {
    return connect(
        peer -> new PlainBot(callId, query(query), gateway.calls(), gateway.transcripts(), peer));
  }

  Client feed(String query) {
    return connect(
        peer -> new EventFeed(query(query), gateway.events(), gateway.transcripts(), peer));
  }

  Client carrier(Dialect dialect, String query) {
    return connect(peer -> new MediaStream(dialect, query(query), gateway.calls(), peer));
  }

  Client twilio(String callId, String query) {
    return carrier(Dialect.TWILIO, query)
        .says(
            "{'event':'start','streamSid':'MZ','start':{'callSid':'%s','tracks':['inbound']}}",
            callId);
  }

  Client audioHook() {
    return connect(peer -> new AudioHook(Map.of(), null, gateway.calls(), peer));
  }

  Client asterisk(String query) {
    return connect(peer -> new AsteriskChannel(query(query), gateway.calls(), peer));
  }

  Client audioSocket() {
    return connect(peer -> new AudioSocket(gateway.calls(), peer));
  }

  void pass(int ms) {
    for (int passed = 0; passed < ms; passed += 10) {
      nowMs.addAndGet(10);
      gateway.tick();
    }
  }

  /** Publishes the call's next output. */
  void emit(String callId, SpecificRecord output) {
    gateway.events().publish(callId, sequences.merge(callId, 1L, Long::sum) - 1, output);
  }

  static TurnEvent event(String callId, TurnEventType type, long atMs) {
    return TurnEvent.newBuilder()
        .setCallId(callId)
        .setEventId(type + ":" + atMs)
        .setType(type)
        .setParty(Party.CALLER)
        .setAtMs(atMs)
        .build();
  }

  static CallSignal.Builder signal(String callId, SignalType type, long atMs) {
    return CallSignal.newBuilder()
        .setCallId(callId)
        .setEventId(type + ":" + atMs)
        .setType(type)
        .setAtMs(atMs);
  }

  List<CallInput> records(String callId) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(1))
        .atMost(Duration.ofMinutes(1))
        .until(() -> gateway.load().bufferedBytes() == 0);
    return List.copyOf(written.getOrDefault(callId, List.of()));
  }

  Set<String> callIds() {
    assertThat(records("")).isEmpty();
    return Set.copyOf(written.keySet());
  }

  Map<String, String> attributes(String callId) {
    return records(callId).get(0).getStart().getAttributes();
  }

  String onlyCall() {
    assertThat(records("")).isEmpty();
    assertThat(written).hasSize(1);
    return written.keySet().iterator().next();
  }

  <T> List<T> records(String callId, Function<CallInput, T> field) {
    return records(callId).stream().map(field).filter(Objects::nonNull).toList();
  }

  List<AudioChunk> chunks(String callId, Party party) {
    return records(callId, CallInput::getAudio).stream()
        .filter(chunk -> chunk.getParty() == party)
        .toList();
  }

  List<Long> offsets(String callId, Party party) {
    return chunks(callId, party).stream().map(AudioChunk::getSampleOffset).toList();
  }

  List<Outcome> outcomes(String callId) {
    return records(callId, CallInput::getEnd).stream().map(CallEnd::getOutcome).toList();
  }

  static float[] tone(int hertz, int rate, int ms) {
    float[] samples = new float[rate * ms / 1000];
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (float) (0.4 * Math.sin(2 * Math.PI * hertz * i / rate));
    }
    return samples;
  }

  static String base64(int bytes) {
    return Base64.getEncoder().encodeToString(new byte[bytes]);
  }

  private static Map<String, String> query(String text) {
    return Arrays.stream(text.split("&"))
        .filter(pair -> !pair.isEmpty())
        .map(pair -> pair.split("=", 2))
        .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
  }

  @Override
  public CompletableFuture<Void> write(String callId, byte[] claim) {
    cluster.forEach(rig -> rig.claims.read(callId, claim, 0));
    return claimWritten;
  }

  @Override
  public void catchUp() {}

  @Override
  public void check(String callId, CallInput input) {}

  @Override
  public CompletableFuture<Void> write(String callId, CallInput input) {
    written
        .computeIfAbsent(callId, id -> Collections.synchronizedList(new ArrayList<>()))
        .add(input);
    return kafka;
  }

  @Override
  public void close() {
    kafka.complete(null);
    gateway.close();
  }
}
