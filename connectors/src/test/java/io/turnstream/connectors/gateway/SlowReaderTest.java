package io.turnstream.connectors.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.turnstream.connectors.gateway.net.BatchingConnector;
import io.turnstream.connectors.gateway.net.TcpPort;
import io.turnstream.connectors.gateway.tcp.AudioSocket;
import io.turnstream.connectors.gateway.wire.Peer;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.eclipse.jetty.server.Server;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Clients on real sockets that stop reading what they are sent. */
class SlowReaderTest {
  private final Rig rig = new Rig(null, 1 << 30, 1 << 20);
  private final Server server = new Server();
  private final BlockingQueue<Peer> peers = new LinkedBlockingQueue<>();

  @AfterEach
  void stop() throws Exception {
    server.stop();
    rig.close();
  }

  @Test
  void oneIsDroppedAtTheGatewaysLimitAndAnotherIsStillServed() throws Exception {
    TcpPort port =
        new TcpPort(
            "test",
            rig.gateway,
            client -> true,
            (client, peer) -> {
              peers.add(peer);
              return new AudioSocket(rig.gateway.calls(), peer);
            });
    BatchingConnector connector = new BatchingConnector(server, null, port);
    connector.setHost("127.0.0.1");
    server.addConnector(connector);
    server.start();
    try (Socket stuck = new Socket(InetAddress.getLoopbackAddress(), connector.getLocalPort())) {
      Peer toStuck = peers.take();
      for (int sent = 0; sent < 1_000 && rig.gateway.load().refusals() == 0; sent++) {
        toStuck.send(new byte[100_000]);
        assertThat(rig.gateway.memory().heldBytes()).isLessThanOrEqualTo(1 << 20);
      }
      assertThat(rig.gateway.load().refusals()).isOne();
      await().until(() -> rig.gateway.memory().heldBytes() == 0);
      assertThat(stuck.getInputStream().transferTo(OutputStream.nullOutputStream()))
          .as("what came before the socket was closed")
          .isLessThan(100_000_000);
    }
    try (Socket reader = new Socket(InetAddress.getLoopbackAddress(), connector.getLocalPort())) {
      peers.take().send(new byte[500_000]);
      assertThat(reader.getInputStream().readNBytes(500_000)).hasSize(500_000);
    }
  }
}
