package io.turnstream.connectors.gateway;

import static io.turnstream.connectors.gateway.Sbc.PCMU;
import static io.turnstream.connectors.gateway.Sbc.metadata;
import static io.turnstream.connectors.gateway.Sbc.ports;
import static io.turnstream.connectors.gateway.Sbc.sdp;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.turnstream.connectors.gateway.siprec.SiprecConfig;
import io.turnstream.connectors.gateway.siprec.SiprecServer;
import io.turnstream.schemas.CallEnd;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Keypress;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SiprecTest {
  private static final String OK = "SIP/2.0 200";
  private static final int TIMEOUT_MS = 40_000;

  private final Rig rig = new Rig();
  private final AtomicLong nowMs = new AtomicLong();
  private SiprecServer server;
  private Sbc sbc;

  @BeforeEach
  void start() throws IOException {
    start(22_999);
  }

  private void start(int maxRtpPort) throws IOException {
    SiprecConfig config =
        new SiprecConfig(
            new InetSocketAddress(Sbc.HOST, 0), Sbc.HOST, 22_000, maxRtpPort, TIMEOUT_MS);
    server = new SiprecServer(config, rig.gateway, Sbc.HOST::equals, nowMs::get);
    sbc = new Sbc(Sbc.HOST, server.port());
  }

  @AfterEach
  void stop() {
    server.close();
    sbc.close();
    rig.close();
  }

  @Test
  void theMetadataSaysWhichStreamIsWhoseAndBothStayInStep() throws IOException {
    String answer =
        sbc.ask("INVITE", sdp(PCMU, "sendonly") + "m=video 4004 RTP/AVP 31\r\n", metadata(2));
    List<Integer> ports = ports(answer);
    for (int number : List.of(0, 3, 2, 2)) {
      sbc.rtp(ports.get(1), 0, number, 10 + number);
    }
    sbc.rtp(ports.get(0), 0, 700, 20);
    sbc.rtp(ports.get(0), 13, 701, 30);
    sbc.rtp(ports.get(1), 101, 4, 11);
    sbc.rtp(ports.get(1), 101, 4, 11);
    sbc.rtp(ports.get(0), 101, 702, 5);
    until(() -> keys().size() >= 2);

    assertThat(sbc.ask("BYE")).startsWith(OK);
    assertThat(answer)
        .contains("a=label:2\r\na=recvonly", "m=video 0 ", ";+sip.srs", "c=IN IP4 127.0.0.1");
    assertThat(frames(Party.CALLER)).containsExactly(10, 10, 12, 13);
    assertThat(frames(Party.AGENT)).containsExactly(255, 255, 255, 20);
    assertThat(keys())
        .containsExactlyInAnyOrder(new Keypress("#", Party.CALLER), new Keypress("5", Party.AGENT));
    assertThat(rig.outcomes("call")).containsExactly(Outcome.ENDED);
    assertThat(attributes())
        .containsEntry("siprec.session", "S")
        .containsEntry("siprec.caller.name", "Änn")
        .containsEntry("siprec.agent.address", "sip:desk@example.com")
        .containsEntry("queue", "sales")
        .doesNotContainKey("transport");
    assertThat(sbc.ask("BYE")).startsWith("SIP/2.0 481");
  }

  @Test
  void audioThatWasHeldUpAtTheStartIsKeptWhole() throws IOException {
    int port = ports(sbc.ask("INVITE", "v=0\r\nm=audio 4000 " + PCMU + "\r\n", "")).get(0);
    for (int number = 0; number < 200; number++) {
      sbc.rtp(port, 0, number, number);
      if (number >= 75 && number % 5 == 4) {
        // The key shows that the packets before it have been read.
        int pressed = keys().size();
        sbc.rtp(port, 101, number, 1);
        until(() -> keys().size() > pressed);
        nowMs.addAndGet(100);
      }
    }
    sbc.ask("BYE");

    assertThat(frames(Party.CALLER))
        .startsWith(IntStream.range(0, 200).boxed().toArray(Integer[]::new));
    assertThat(frames(Party.AGENT)).isEmpty();
  }

  @Test
  void aDraftsMetadataIsReadAndTheFirstParticipantMayBeTheAgent() throws IOException {
    String draft =
        """
        <r:recording xmlns:r='urn:ietf:params:xml:ns:recording'><r:session id='S'/>
        <r:participant id='A'><r:aor>sip:desk@example.com</r:aor><r:send> y </r:send></r:participant>
        <r:stream id='y'><r:label>2</r:label></r:stream></r:recording>""";
    sbc.send(
        sbc.request("INVITE", sdp(PCMU, "sendonly"), draft)
            .replace("queue=sales", "inbound=agent"));
    sbc.rtp(ports(sbc.next(OK)).get(1), 101, 0, 1);

    until(() -> keys().equals(List.of(new Keypress("1", Party.AGENT))));
    assertThat(attributes()).containsEntry("siprec.agent.address", "sip:desk@example.com");
  }

  @Test
  void metadataWithAnEntityIsIgnoredAndTheCallGoesOn(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("name"), "private");
    String xml =
        "<!DOCTYPE r [<!ENTITY e SYSTEM '%s'>]><r><participant><name>&e;</name></participant></r>"
            .formatted(file.toUri());

    assertThat(sbc.ask("INVITE", sdp(PCMU, "sendonly"), xml)).startsWith(OK);
    assertThat(attributes()).containsOnlyKeys("protocol", "queue");
  }

  @ParameterizedTest
  @CsvSource({
    "INVITE, RTP/AVP 18, Subject: x, 488, PCMU or PCMA",
    "INVITE, RTP/SAVP 0, Subject: x, 488, SRTP",
    "INVITE, RTP/AVP, Subject: x, 400, m= line",
    "INVITE, RTP/AVP 0, Require: 100rel, 420, Unsupported: 100rel",
    "INVITE, RTP/AVP 0, x: 30, 422, Min-SE: 90",
    "UPDATE, RTP/AVP 0, Subject: x, 481, no such session",
    "CANCEL, RTP/AVP 0, Subject: x, 481, no such INVITE",
    "REGISTER, RTP/AVP 0, Subject: x, 405, Allow: INVITE"
  })
  void whatCannotBeTakenIsRefusedWithItsCause(
      String method, String formats, String header, int status, String cause) throws IOException {
    assertThat(sbc.ask(method, sdp(formats, "sendonly"), "", header, "k: timer"))
        .startsWith("SIP/2.0 " + status)
        .contains(cause);
    assertThat(rig.gateway.load().calls()).isZero();
    assertThat(rig.gateway.load().refusals()).isOne();
  }

  @Test
  void anAnswerIsRepeatedUntilItIsGivenUpOn() throws IOException {
    String invite = sbc.request("INVITE", sdp(PCMU, "sendonly"), "");
    sbc.send(invite);
    String answer = sbc.next(OK);
    sbc.send(invite);
    assertThat(sbc.next("SIP/2.0")).isEqualTo(answer);
    assertThat(sbc.ask("CANCEL")).startsWith(OK);
    nowMs.addAndGet(500);
    assertThat(sbc.next("SIP/2.0")).isEqualTo(answer);

    nowMs.addAndGet(32_000);
    String bye = sbc.next("BYE sip:edge@127.0.0.1 SIP/2.0");
    nowMs.addAndGet(500);
    assertThat(sbc.next("BYE sip:")).isEqualTo(bye);
    assertThat(rig.outcomes("call")).containsExactly(Outcome.TIMED_OUT);
  }

  @Test
  void holdOutlastsTheTimeOutAndATransferMayMoveStreamsAndCodecs() throws IOException {
    List<Integer> ports = ports(sbc.invite());
    assertThat(sbc.ask("INVITE", sdp(PCMU, "inactive"), "")).contains("a=inactive");
    pass(TIMEOUT_MS + 2_000);
    assertThat(sbc.ask("INVITE", sdp("RTP/AVP 18", "sendonly"), "")).startsWith("SIP/2.0 488");
    assertThat(sbc.ask("INVITE")).contains("a=recvonly");
    assertThat(ports(sbc.ask("UPDATE", sdp(PCMU.replace(" 0 ", " 8 "), "sendonly"), "")))
        .isEqualTo(ports);
    assertThat(sbc.ask("UPDATE", "", metadata(2))).startsWith(OK).doesNotContain("v=0");
    for (int number = 0; number < 2; number++) {
      sbc.rtp(ports.get(1), 8, number, 0xAA);
    }
    sbc.rtp(ports.get(1), 101, 2, 1);
    until(() -> !keys().isEmpty());
    pass(1_000);

    // A-law's loudest sample, as the mu-law that the call began in.
    assertThat(frames(Party.CALLER)).containsSequence(255, 0x80, 0x80, 255);
    assertThat(frames(Party.AGENT)).containsOnly(255);
    nowMs.addAndGet(TIMEOUT_MS);
    sbc.next("BYE sip:");
    assertThat(rig.records("call", CallInput::getEnd))
        .containsExactly(new CallEnd(Outcome.TIMED_OUT, "no RTP came for 40000 ms"));
    until(() -> ports.stream().allMatch(port -> canBind(Sbc.HOST, port)));
  }

  @Test
  void aSessionTimerRunsOutUnlessItIsRefreshed() throws IOException {
    String[] timer = {"Supported: 100rel, timer", "Session-Expires: 90"};
    assertThat(sbc.ask("INVITE", sdp(PCMU, "inactive"), "", timer))
        .contains("Session-Expires: 90;refresher=uac");
    sbc.ask("OPTIONS");
    pass(50_000);
    sbc.ask("UPDATE", "", "", timer);
    pass(50_000);
    assertThat(rig.outcomes("call")).isEmpty();

    nowMs.addAndGet(40_000);
    sbc.next("BYE sip:");
    assertThat(rig.outcomes("call")).containsExactly(Outcome.TIMED_OUT);
  }

  @Test
  void aStreamInAnotherCodecFailsItsCall() throws IOException {
    int port = ports(sbc.invite()).get(0);
    for (int number = 0; number < 50; number++) {
      sbc.rtp(port, 18, number, 0);
    }
    sbc.next("BYE sip:");
    assertThat(rig.outcomes("call")).containsExactly(Outcome.FAILED);
  }

  @Test
  void aStrangerIsHeardOnNeitherPort() throws IOException {
    InetAddress other = InetAddress.getByAddress(new byte[] {127, 0, 0, 2});
    assumeTrue(canBind(other, 0), "needs a second loopback address");
    int port = ports(sbc.invite()).get(0);
    try (Sbc stranger = new Sbc(other, server.port())) {
      stranger.turnTo("other");
      stranger.send(stranger.request("INVITE", sdp(PCMU, "sendonly"), ""));
      stranger.rtp(port, 101, 0, 1);
    }
    sbc.rtp(port, 101, 1, 2);

    until(() -> !keys().isEmpty() && rig.gateway.load().refusals() == 1);
    assertThat(keys()).containsExactly(new Keypress("2", Party.CALLER));
    assertThat(rig.records("other")).isEmpty();
  }

  @Test
  void aFullRangeAndAStoppingGatewayTurnSessionsAway() throws IOException {
    server.close();
    sbc.close();
    start(22_005);
    assertThat(sbc.invite()).startsWith(OK);
    sbc.turnTo("second");
    assertThat(sbc.invite()).startsWith("SIP/2.0 503").contains("no RTP port is free");
    until(() -> canBind(Sbc.HOST, 22_004));
    assertThat(sbc.ask("OPTIONS")).startsWith(OK);

    rig.gateway.calls().cancelAll();
    assertThat(sbc.ask("OPTIONS")).startsWith("SIP/2.0 503");
    nowMs.addAndGet(10);
    assertThat(sbc.next("BYE sip:")).contains("Call-ID: call");
  }

  @Test
  void fiftySessionsLeaveNoPortOrThreadBehind() throws IOException {
    List<Sbc> clients = new ArrayList<>();
    List<Integer> ports = new ArrayList<>();
    for (int i = 0; i < 50; i++) {
      Sbc client = new Sbc(Sbc.HOST, server.port());
      clients.add(client);
      client.turnTo("call" + i);
      for (int port : ports(client.invite())) {
        ports.add(port);
        client.rtp(port, 0, 0, i);
      }
    }
    assertThat(ports).hasSize(100).noneMatch(port -> canBind(Sbc.HOST, port));
    assertThat(threads()).containsOnlyOnce("turnstream-siprec");
    nowMs.addAndGet(10);
    for (int i = 0; i < 50; i++) {
      clients.get(i).ask("BYE");
      clients.get(i).close();
      assertThat(rig.outcomes("call" + i)).containsExactly(Outcome.ENDED);
    }

    until(() -> ports.stream().allMatch(port -> canBind(Sbc.HOST, port)));
    server.close();
    assertThat(threads()).doesNotContain("turnstream-siprec");
    assertThat(canBind(Sbc.HOST, server.port())).isTrue();
  }

  @Test
  void tcpIsCutIntoMessagesInAnyFormOfHeaderUpToALimit() {
    Client client = rig.connect(peer -> server.connection(Sbc.HOST, peer));
    String compact =
        sbc.request(
                "INVITE",
                sdp(PCMU, "sendonly"),
                metadata(1),
                "v: SIP/2.0/TCP b.example.com;branch=z9hG4bKb,\r\n SIP/2.0/TCP c.example.com;branch=z9hG4bKc",
                "Record-Route: <sip:b.example.com;lr>")
            .replace("Via:", "v:")
            .replace("Call-ID:", "CALL-id :")
            .replace("Content-Length:", "l:")
            .replace("From:", "f:");
    for (byte next : ("\r\n\r\n" + compact).getBytes(UTF_8)) {
      client.sends(new byte[] {next});
    }
    client.sends(
        (sbc.request("OPTIONS", "", "") + "BYE sip:a SIP/2.0\r\nl: 99999999999\r\n\r\n")
            .getBytes(UTF_8));

    assertThat(client.binaries).hasSize(3);
    assertThat(new String(client.binaries.get(1), UTF_8))
        .startsWith(OK)
        .containsSubsequence(
            "z9hG4bK1",
            "z9hG4bKb",
            "z9hG4bKc",
            "Record-Route: <sip:b.example.com;lr>",
            "transport=tcp");
    assertThat(client.closeCode).isEqualTo(1007);
    assertThat(rig.outcomes("call")).isEmpty();
  }

  @Test
  void mangledInvitesAreAnsweredOrRefusedAndNeverAFault() {
    Random random = new Random(1);
    String marks = "\r\n :;=<>\"/%0m-@,\0é";
    for (int i = 0; i < 600; i++) {
      sbc.turnTo("call" + i);
      byte[] bytes = sbc.request("INVITE", sdp(PCMU, "sendonly"), metadata(1)).getBytes(UTF_8);
      for (int changes = 1 + random.nextInt(12); changes > 0; changes--) {
        bytes[random.nextInt(bytes.length)] = (byte) marks.charAt(random.nextInt(marks.length()));
      }
      Client client = rig.connect(peer -> server.connection(Sbc.HOST, peer)).sends(bytes);
      String answer = client.binaries.isEmpty() ? "" : new String(client.binaries.get(0), UTF_8);
      if (answer.startsWith(OK)) {
        String dialog = answer.substring(answer.indexOf("\r\n"), answer.indexOf("CSeq:"));
        client.sends(("BYE sip:a@b SIP/2.0" + dialog + "CSeq: 9999 BYE\r\n\r\n").getBytes(UTF_8));
      }
    }
    assertThat(rig.gateway.load().faults()).isZero();
    assertThat(rig.gateway.load().refusals()).isPositive();
    assertThat(rig.gateway.load().calls()).isGreaterThan(40);
  }

  /** Moves the clock, and waits until the call has followed it. */
  private void pass(int ms) {
    long frames = (nowMs.addAndGet(ms) - 1_200) / 20;
    until(() -> frames(Party.CALLER).size() >= frames);
  }

  private List<Integer> frames(Party party) {
    return rig.chunks("call", party).stream()
        .map(chunk -> Byte.toUnsignedInt(chunk.getData().get(0)))
        .toList();
  }

  private List<Keypress> keys() {
    return rig.records("call", CallInput::getKeypress);
  }

  private Map<String, String> attributes() {
    return rig.records("call", CallInput::getStart).get(0).getAttributes();
  }

  private static void until(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(5)).atMost(Duration.ofMinutes(1)).until(condition);
  }

  private static List<String> threads() {
    return Thread.getAllStackTraces().keySet().stream().map(Thread::getName).toList();
  }

  private static boolean canBind(InetAddress address, int port) {
    try (DatagramSocket socket = new DatagramSocket(port, address)) {
      return socket.isBound();
    } catch (IOException e) {
      return false;
    }
  }
}
