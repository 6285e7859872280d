package io.turnstream.app.live.serve;

import io.turnstream.app.config.GatewaySettings;
import io.turnstream.app.live.history.CallHistory;
import io.turnstream.app.live.history.HistoryRoute;
import io.turnstream.app.live.screening.EngineScreening;
import io.turnstream.connectors.gateway.Gateway;
import io.turnstream.connectors.gateway.call.Calls;
import io.turnstream.connectors.gateway.claims.ClaimLog;
import io.turnstream.connectors.gateway.claims.Claims;
import io.turnstream.connectors.gateway.net.TcpPort;
import io.turnstream.connectors.gateway.net.WebSocketRoutes;
import io.turnstream.connectors.gateway.siprec.SiprecConfig;
import io.turnstream.connectors.gateway.siprec.SiprecServer;
import io.turnstream.connectors.gateway.tcp.AudioSocket;
import io.turnstream.connectors.gateway.tcp.VapRealtime;
import io.turnstream.engine.settings.Setting;
import io.turnstream.engine.settings.Settings;
import io.turnstream.schemas.Topic;
import io.turnstream.topology.client.Deployment;
import java.io.IOException;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A gateway between a web server and a deployment's topics, with the console. */
public final class GatewayService implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(GatewayService.class);

  private final Deployment deployment;
  private final KafkaInput input;
  private final EngineScreening screening;
  private final Gateway gateway;
  private final int drainMs;
  private final Map<String, String> tcpAddresses = new LinkedHashMap<>();
  private final @Nullable KafkaClaims claimLog;
  private @Nullable TopicPump events;
  private @Nullable SiprecServer siprec;

  /** Needs the deployment's topics to exist. */
  public GatewayService(GatewayPlan plan, Deployment deployment, WebServer web) throws IOException {
    this(plan, deployment, web, openClaims(deployment));
  }

  private GatewayService(
      GatewayPlan plan, Deployment deployment, WebServer web, @Nullable KafkaClaims claimLog)
      throws IOException {
    this.claimLog = claimLog;
    this.deployment = deployment;
    drainMs = plan.settings().get(GatewaySettings.DRAIN_MS);
    if (plan.access().admitsNoOperator()) {
      LOG.warn("The console, /events and bots are shut out until gateway.token is set");
    }
    screening = new EngineScreening(plan.settings());
    input = new KafkaInput(deployment);
    LongSupplier clock = () -> TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    String address = plan.settings().get(GatewaySettings.PEER_URL);
    Claims claims =
        new Claims(
            claimLog == null ? ClaimLog.NONE : claimLog,
            address.isEmpty() ? web.socketAddress() : address,
            clock);
    gateway =
        new Gateway(
            plan.config(),
            input,
            new KafkaTranscripts(() -> pump(Set.of(Topic.CALL_INPUT))),
            claims,
            screening,
            clock);
    try {
      if (claimLog != null) {
        claimLog.start(claims);
      }
      events = pump(EnumSet.complementOf(EnumSet.of(Topic.CALL_INPUT)));
      CallHistory history = new CallHistory(deployment);
      history.recallOpenCalls(gateway.events(), plan.config().calls().sessionMs());
      gateway.start();
      openTcpPorts(plan, web);
      openSiprec(plan, web, clock);
      web.mount(new WebSocketRoutes(gateway, plan.access(), web.webSockets()));
      web.mount(new HistoryRoute(history, plan.access()));
      web.mount(new ConsoleFiles(plan.access()));
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  /**
   * Starts a gateway that shares its calls with no other, and so leaves no topic of its own behind.
   */
  public static GatewayService alone(GatewayPlan plan, Deployment deployment, WebServer web)
      throws IOException {
    return new GatewayService(plan, deployment, web, null);
  }

  /** A deployment whose topics were all made beforehand may lack this one, and must still start. */
  private static @Nullable KafkaClaims openClaims(Deployment deployment) {
    try {
      return new KafkaClaims(deployment);
    } catch (KafkaException e) {
      LOG.warn(
          "Calls will not outlive this gateway, nor bots reach them through another: {}",
          e.getMessage());
      return null;
    }
  }

  public Gateway gateway() {
    return gateway;
  }

  /** Returns the address of each TCP port that is open, by its protocol's name. */
  public Map<String, String> tcpAddresses() {
    return Collections.unmodifiableMap(tcpAddresses);
  }

  private TopicPump pump(Set<Topic> topics) {
    return new TopicPump(deployment, topics, gateway.events());
  }

  private void openTcpPorts(GatewayPlan plan, WebServer web) throws IOException {
    Settings settings = plan.settings();
    Calls calls = gateway.calls();
    VapRealtime vap =
        new VapRealtime(
            settings.get(GatewaySettings.VAP_FORM), settings.get(GatewaySettings.VAP_RATE));
    listen(
        plan,
        web,
        "AudioSocket",
        GatewaySettings.AUDIOSOCKET_PORT,
        (client, peer) -> new AudioSocket(calls, peer));
    listen(
        plan,
        web,
        "VAP input",
        GatewaySettings.VAP_IN_PORT,
        (client, peer) -> vap.input(client, calls, peer));
    listen(plan, web, "VAP output", GatewaySettings.VAP_OUT_PORT, vap::output);
  }

  private void openSiprec(GatewayPlan plan, WebServer web, LongSupplier clock) throws IOException {
    SiprecConfig config = plan.siprec();
    if (config != null) {
      siprec = new SiprecServer(config, gateway, plan.tcpClients(), clock);
      TcpPort tcp = new TcpPort("SIPREC", gateway, plan.tcpClients(), siprec::connection);
      tcpAddresses.put("SIPREC", web.listen(tcp, siprec.port()));
    }
  }

  private void listen(
      GatewayPlan plan,
      WebServer web,
      String name,
      Setting<Integer> setting,
      TcpPort.Protocols protocols)
      throws IOException {
    int port = plan.settings().get(setting);
    if (port != GatewaySettings.OFF) {
      tcpAddresses.put(
          name, web.listen(new TcpPort(name, gateway, plan.tcpClients(), protocols), port));
    }
  }

  /** Drains first, so the web server and any local pipeline must be closed after this. */
  @Override
  public void close() {
    gateway.drain(drainMs);
    gateway.close();
    if (siprec != null) {
      siprec.close();
    }
    if (events != null) {
      events.close();
    }
    if (claimLog != null) {
      claimLog.close();
    }
    input.close();
    screening.close();
  }
}
