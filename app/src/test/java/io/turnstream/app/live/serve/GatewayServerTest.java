package io.turnstream.app.live.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.app.CliRun;
import io.turnstream.app.common.Cleanups;
import io.turnstream.app.config.SettingSources;
import io.turnstream.app.live.screening.EngineScreening;
import io.turnstream.connectors.audio.WavHeader;
import io.turnstream.connectors.gateway.Gateway;
import io.turnstream.connectors.gateway.claims.ClaimLog;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.input.InputSink;
import io.turnstream.connectors.gateway.net.TcpPort;
import io.turnstream.connectors.gateway.net.WebSocketRoutes;
import io.turnstream.connectors.gateway.tcp.AudioSocket;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The gateway on real sockets, with a list in place of Kafka. */
class GatewayServerTest implements InputSink {
  private static final String TOKEN = "a-token-for-the-tests";

  private final Cleanups cleanups = new Cleanups();
  private final List<CallInput> written = new CopyOnWriteArrayList<>();
  private GatewayPlan plan;
  private WebServer web;
  private Gateway gateway;
  private String url;

  @AfterEach
  void stop() {
    cleanups.close();
  }

  @ParameterizedTest
  @CsvSource({
    "gateway.grace.ms=1, set gateway.token",
    "gateway.token=short, 16 characters",
    "gateway.telnyx.token=t gateway.audiosocket.port=0, set gateway.tcp.allow",
    "gateway.telnyx.token=t gateway.vap.in.port=0, set gateway.tcp.allow",
    "gateway.audiohook.api.key=k gateway.audiohook.secret=not~base64, must be Base64",
    "gateway.telnyx.token=t gateway.tcp.allow=10.0.0.0/99, gateway.tcp.allow",
    "gateway.telnyx.token=t gateway.public.url=example.com, gateway.public.url",
    "gateway.telnyx.token=t gateway.background.file=pom.xml, not a WAV file"
  })
  void unsafeSettingsAreRefusedOffLoopback(String settings, String reason) {
    assertThatThrownBy(() -> GatewayPlan.of(settings(settings.split(" ", -1)), "0.0.0.0"))
        .isInstanceOf(SettingException.class)
        .hasMessageContaining(reason)
        .hasMessageNotContaining("not~base64");
  }

  @ParameterizedTest
  @CsvSource({
    "--port=99999, is not a port",
    "--broker-port=-1, is not a port",
    "--data-dir=pom.xml, is a file"
  })
  void aWrongPortOrFolderIsAMistakeOfUse(String option, String reason) {
    CliRun run = CliRun.of("serve", option);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(reason);
  }

  @Test
  void aGatewayAloneNeedsABroker() {
    CliRun run = CliRun.of("serve", "--port=0", "--only=gateway");
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("--bootstrap-servers");
  }

  @Test
  void everyRouteButHealthNeedsTheToken() throws Exception {
    serve("gateway.token=" + TOKEN);
    for (String route :
        List.of(
            "/events", "/calls/c", "/calls/c/bot", "/twilio", "/telnyx", "/plivo", "/audiohook")) {
      assertThat(TestSocket.status(url + route)).as(route).isEqualTo(401);
      assertThat(TestSocket.status(url + route + "?token=" + TOKEN)).as(route).isEqualTo(101);
    }
    assertThat(get("/").statusCode()).isEqualTo(401);
    assertThat(get("/health/live").statusCode()).isEqualTo(200);
  }

  @Test
  void audioConnectorAddsItsIdToThePath() throws Exception {
    serve("gateway.audiohook.api.key=k");
    assertThat(TestSocket.status(url + "/audiohook/my-bot")).isEqualTo(401);
    try (TestSocket genesys = TestSocket.open(url + "/audiohook/my%20bot", "x-api-key", "k")) {
      genesys.say(
          "{'version':'2','id':'s','type':'open','seq':1,'position':'PT0S','parameters':{'conversationId':'c','media':[{'type':'audio','format':'PCMU','channels':['external'],'rate':8000}]}}");
      soon().until(() -> !written.isEmpty());
      assertThat(written.get(0).getStart().getAttributes()).containsEntry("connector.id", "my bot");
    }
  }

  @Test
  void asteriskAndExotelShowTheCallTokenAsAPassword() throws Exception {
    serve("gateway.call.token=bring");
    String basic = "Basic dXNlcjpicmluZw==";
    for (String route : List.of("/asterisk", "/exotel")) {
      assertThat(TestSocket.status(url + route)).as(route).isEqualTo(401);
      assertThat(TestSocket.status(url + route, "authorization", basic)).as(route).isEqualTo(101);
    }
    WebSocket asterisk =
        TestSocket.HTTP
            .newWebSocketBuilder()
            .header("authorization", basic)
            .subprotocols("media")
            .buildAsync(
                URI.create(url.replaceFirst("^http", "ws") + "/asterisk"),
                new WebSocket.Listener() {})
            .join();
    assertThat(asterisk.getSubprotocol()).isEqualTo("media");
    asterisk.abort();
  }

  @Test
  void theCallTokenBringsACallAndReachesNoOther() throws Exception {
    serve("gateway.token=" + TOKEN, "gateway.call.token=bring");
    for (String route : List.of("/events", "/calls/c/bot", "/twilio", "/")) {
      assertThat(TestSocket.status(url + route + "?token=bring")).as(route).isEqualTo(401);
    }
    TestSocket own = TestSocket.open(url + "/calls/own?token=bring");
    soon().until(() -> own.types().contains("CONNECTED"));
    own.close();
    TestSocket.open(url + "/calls/other?token=" + TOKEN).close();
    soon().until(() -> gateway.load().connections() == 0);
    assertThat(TestSocket.open(url + "/calls/own?token=bring").closed.join()).isEqualTo(4409);
    assertThat(TestSocket.open(url + "/calls/other?token=bring&resume=").closed.join())
        .isEqualTo(4409);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gateway.twilio.auth.token=t", "gateway.public.url=wss://example.com"})
  void aPlainProxyLetsNobodyIn(String setting, @TempDir Path folder) throws Exception {
    serve(setting);
    String proxy = cleanups.add(new Nginx(folder, Nginx.PLAIN, url)).url();
    assertThat(TestSocket.status(proxy + "/health/live")).isEqualTo(200);
    for (String route : List.of("/", "/events", "/calls/c", "/calls/c/bot")) {
      assertThat(TestSocket.status(proxy + route)).as(route).isEqualTo(401);
    }
  }

  @Test
  void theManualsProxyPassesOnlyCallsWithACredential(@TempDir Path folder) throws Exception {
    serve("gateway.token=" + TOKEN, "gateway.call.token=bring");
    String proxy = cleanups.add(new Nginx(folder, Nginx.fromTheManual(), url)).url();
    assertThat(TestSocket.status(proxy + "/calls/c")).isEqualTo(401);
    assertThat(TestSocket.status(proxy + "/calls/c?token=bring")).isEqualTo(101);
    assertThat(TestSocket.status(proxy + "/twilio?token=" + TOKEN)).isEqualTo(101);
    for (String route : List.of("/metrics", "/events", "/calls/c/bot")) {
      assertThat(TestSocket.status(proxy + route + "?token=" + TOKEN)).as(route).isEqualTo(404);
    }
  }

  @Test
  void aBrowserTradesTheTokenForACookieThatOnlyOurPagesCanUse() throws Exception {
    serve("gateway.token=" + TOKEN);
    HttpResponse<String> signedIn = get("/?token=" + TOKEN);
    String header = signedIn.headers().firstValue("set-cookie").orElseThrow();
    String cookie = header.split(";", -1)[0];

    assertThat(signedIn.statusCode()).isEqualTo(303);
    assertThat(header).contains("HttpOnly", "Max-Age=43200").doesNotContain(TOKEN);
    assertThat(get("/?token=old", "Cookie", cookie).headers().firstValue("set-cookie")).isEmpty();
    assertThat(TestSocket.status(url + "/events", "Cookie", cookie, "Origin", url)).isEqualTo(101);
    assertThat(
            TestSocket.status(url + "/events", "Cookie", cookie, "Origin", "https://other.example"))
        .isEqualTo(403);
    assertThat(get("/test-page.css").statusCode()).isEqualTo(401);
    HttpResponse<String> file = get("/test-page.css", "Cookie", cookie);
    assertThat(file.body()).contains("color");
    assertThat(file.headers().firstValue("content-type")).hasValue("text/css; charset=utf-8");
    assertThat(get("/%2e%2e/demo/sample-call.ctm", "Cookie", cookie).statusCode())
        .isBetween(400, 404);
  }

  @Test
  void aBadFrameClosesOnlyItsOwnConnectionAndStaysOutOfTheLog() throws Exception {
    serve("gateway.max.frame.bytes=2000", "gateway.token=" + TOKEN);
    PrintStream before = System.err;
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    System.setErr(new PrintStream(log, true, UTF_8));
    cleanups.add(() -> System.setErr(before));
    TestSocket good = TestSocket.open(url + "/calls/good%20one?token=" + TOKEN);
    TestSocket broken = TestSocket.open(url + "/calls/broken?token=" + TOKEN);
    TestSocket large = TestSocket.open(url + "/calls/large?token=" + TOKEN);
    broken.say("{'type':'transcript','text':mycardnumber}");
    large.send(new byte[2_002]);

    assertThat(broken.closed.join()).isEqualTo(1007);
    assertThat(large.closed.join()).isEqualTo(1009);
    good.send(new byte[640]);
    soon().until(() -> written.stream().anyMatch(record -> record.getAudio() != null));
    assertThat(good.closed).isNotDone();
    assertThat(good.texts.get(0).get("callId").asText()).isEqualTo("good one");
    assertThat(log.toString(UTF_8)).doesNotContain("mycardnumber", TOKEN);
  }

  @Test
  void aBotWaitsForItsCallAndSendsALongWavInOneFrame() throws Exception {
    serve();
    assertThat(TestSocket.open(url + "/calls/never/bot?wait=1").closed.join()).isEqualTo(4404);
    assertThat(TestSocket.open(url + "/calls/c/bot?wait=9999&rate=1").closed.join())
        .isEqualTo(4400);
    try (TestSocket bot = TestSocket.open(url + "/calls/c/bot?wait=600000")) {
      bot.say("{'type':'say'}");
      assertThat(bot.await("REFUSED", 1).toString()).contains("has not begun");
      TestSocket caller = cleanups.add(TestSocket.open(url + "/calls/c?rate=8000"));
      bot.await("CONNECTED", 1);

      bot.send(WavHeader.wrap(Encoding.PCM16, 24_000, 1, new byte[48_000 * 60]));
      bot.say("{'type':'clear'}");

      JsonNode played = bot.await("PLAYED", 1);
      assertThat(played.get("heardMs").asInt() + played.get("droppedMs").asInt())
          .isBetween(59_998, 60_000);
      soon().until(() -> caller.audioBytes.get() > 0);
    }
  }

  @Test
  void connectionsAreLimited() throws Exception {
    serve("gateway.max.connections=2");
    TestSocket first = TestSocket.open(url + "/events");
    cleanups.add(TestSocket.open(url + "/events"));
    assertThat(TestSocket.status(url + "/twilio")).isEqualTo(503);
    first.hangUp();
    soon().until(() -> TestSocket.status(url + "/twilio") == 101);
  }

  @Test
  void aSlowReaderIsDropped() throws Exception {
    serve();
    WebSocket.Listener neverReads =
        new WebSocket.Listener() {
          @Override
          public void onOpen(WebSocket socket) {}
        };
    WebSocket slow =
        TestSocket.HTTP
            .newWebSocketBuilder()
            .buildAsync(URI.create(url.replace("http", "ws") + "/events"), neverReads)
            .join();
    cleanups.add(slow::abort);
    TurnEvent.Builder event =
        TurnEvent.newBuilder()
            .setCallId("c")
            .setType(TurnEventType.TURN_ENDED)
            .setParty(Party.CALLER)
            .setAtMs(0)
            .setText("a".repeat(8_000));
    for (int i = 0; i < 20_000 && gateway.load().refusals() == 0; i++) {
      gateway.events().publish("c", i, event.setEventId("e" + i).build());
    }
    soon().until(() -> gateway.load().connections() == 0);
  }

  @Test
  void aSenderThatIsSlowedLosesNothing() throws Exception {
    serve("gateway.max.speed=20");
    TestSocket fast = TestSocket.open(url + "/calls/c?encoding=mulaw&rate=8000");
    IntStream.range(0, 70).forEach(second -> fast.send(new byte[8_000]));
    fast.hangUp();
    soon().until(() -> written.size() == 72);
    assertThat(written.get(71).getEnd().getOutcome()).isEqualTo(Outcome.ENDED);
  }

  @Test
  void aTcpPortTakesOnlyListedAddresses() throws Exception {
    serve("gateway.tcp.allow=192.0.2.0/24");
    String address =
        web.listen(
            new TcpPort(
                "test",
                gateway,
                plan.tcpClients(),
                (client, peer) -> new AudioSocket(gateway.calls(), peer)),
            0);
    try (Socket socket =
        new Socket(InetAddress.getLoopbackAddress(), URI.create("tcp://" + address).getPort())) {
      assertThat(socket.getInputStream().read()).isEqualTo(-1);
    }
    assertThat(gateway.load().refusals()).isOne();
    assertThat(plan.tcpClients().test(InetAddress.getByAddress(new byte[] {(byte) 192, 0, 2, 7})))
        .isTrue();
  }

  @Test
  void tlsIsASetting(@TempDir Path folder) throws Exception {
    Path store = folder.resolve("server.p12");
    List<String> keytool =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-keystore",
                store.toString()));
    keytool.addAll(
        List.of(
            "-genkeypair -keyalg EC -storepass password -dname CN=test -ext san=ip:127.0.0.1"
                .split(" ", -1)));
    assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
    serve("gateway.tls.keystore=" + store, "gateway.tls.password=password");
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(KeyStore.getInstance(store.toFile(), "password".toCharArray()));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);

    assertThat(url).startsWith("https://");
    try (TestSocket socket =
        TestSocket.open(HttpClient.newBuilder().sslContext(context).build(), url + "/calls/c")) {
      soon().until(() -> socket.types().contains("CONNECTED"));
    }
  }

  private void serve(String... given) throws IOException {
    plan = GatewayPlan.of(settings(given), "127.0.0.1");
    web = cleanups.add(new WebServer("127.0.0.1", 0, plan.settings()));
    LongSupplier clock = () -> System.nanoTime() / 1_000_000;
    gateway =
        cleanups.add(
            new Gateway(
                plan.config(),
                this,
                () -> () -> {},
                new Claims(ClaimLog.NONE, "", clock),
                cleanups.add(new EngineScreening(plan.settings())),
                clock));
    gateway.start();
    web.mount(new WebSocketRoutes(gateway, plan.access(), web.webSockets()));
    web.mount(new ConsoleFiles(plan.access()));
    url = web.address();
  }

  private static Settings settings(String... given) {
    Map<String, String> values =
        Arrays.stream(given)
            .map(pair -> pair.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    return SettingSources.load(null, Map.of(), values).settings();
  }

  private HttpResponse<String> get(String path, String... headers) throws Exception {
    HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path));
    if (headers.length > 0) {
      request.headers(headers);
    }
    return TestSocket.HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  private static ConditionFactory soon() {
    return await().atMost(Duration.ofMinutes(1));
  }

  @Override
  public void check(String callId, CallInput input) {}

  @Override
  public CompletableFuture<Void> write(String callId, CallInput input) {
    written.add(input);
    return CompletableFuture.completedFuture(null);
  }
}
