package io.turnstream.connectors.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.turnstream.connectors.gateway.call.MediaProtocol;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.connectors.gateway.net.BatchingConnector;
import io.turnstream.connectors.gateway.net.TcpPort;
import io.turnstream.connectors.gateway.playout.AudioOutput;
import io.turnstream.connectors.gateway.tcp.AudioSocket;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Peer;
import io.turnstream.schemas.Party;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.server.Server;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** AudioSocket on a real port that has one selector. */
class BatchingConnectorTest {
  private static final int PACKET_BYTES = 320;

  private final Rig rig = new Rig();
  private final Server server = new Server();
  private final CompletableFuture<Void> waiting = new CompletableFuture<>();
  private final CompletableFuture<Void> released = new CompletableFuture<>();
  private volatile boolean nextCallWaits;
  private BatchingConnector connector;

  @BeforeEach
  void start() throws Exception {
    TcpPort port =
        new TcpPort(
            "test",
            rig.gateway,
            client -> true,
            (client, peer) ->
                nextCallWaits ? new SlowToBegin(peer) : new AudioSocket(rig.gateway.calls(), peer));
    connector = new BatchingConnector(server, null, port);
    connector.setHost("127.0.0.1");
    server.addConnector(connector);
    server.start();
  }

  @AfterEach
  void stop() throws Exception {
    released.complete(null);
    server.stop();
    rig.close();
  }

  @Test
  void aBurstFarBeyondWhatTheSelectorReadsItselfArrivesWholeAndInOrder() throws IOException {
    try (Socket socket = dial()) {
      String callId = begin(socket);
      ByteArrayOutputStream audio = send(socket, 2_000);

      awaitPackets(callId, 2_000);
      ByteArrayOutputStream written = new ByteArrayOutputStream();
      rig.chunks(callId, Party.CALLER)
          .forEach(chunk -> written.writeBytes(chunk.getData().array()));
      assertThat(written.toByteArray()).isEqualTo(audio.toByteArray());
    }
  }

  @Test
  void aCallThatIsSlowToBeginHoldsUpNoOther() throws IOException {
    try (Socket running = dial()) {
      String callId = begin(running);
      nextCallWaits = true;
      try (Socket slow = dial()) {
        slow.getOutputStream().write(0);
        await().atMost(Duration.ofMinutes(1)).until(waiting::isDone);
        send(running, 3);

        awaitPackets(callId, 3);
      }
    }
  }

  private Socket dial() throws IOException {
    return new Socket(InetAddress.getLoopbackAddress(), connector.getLocalPort());
  }

  private String begin(Socket socket) throws IOException {
    socket
        .getOutputStream()
        .write(ByteBuffer.allocate(19).put((byte) 1).putShort((short) 16).array());
    String callId = new UUID(0, 0).toString();
    await().atMost(Duration.ofMinutes(1)).until(() -> !rig.records(callId).isEmpty());
    return callId;
  }

  private static ByteArrayOutputStream send(Socket socket, int packets) throws IOException {
    Random noise = new Random(1);
    ByteArrayOutputStream audio = new ByteArrayOutputStream();
    ByteBuffer messages = ByteBuffer.allocate(packets * (3 + PACKET_BYTES));
    byte[] samples = new byte[PACKET_BYTES];
    while (messages.hasRemaining()) {
      noise.nextBytes(samples);
      audio.writeBytes(samples);
      messages.put((byte) 0x10).putShort((short) PACKET_BYTES).put(samples);
    }
    socket.getOutputStream().write(messages.array());
    return audio;
  }

  private void awaitPackets(String callId, int packets) {
    await().atMost(Duration.ofMinutes(1)).until(() -> rig.records(callId).size() == 1 + packets);
  }

  private final class SlowToBegin extends MediaProtocol {
    SlowToBegin(Peer peer) {
      super(rig.gateway.calls(), peer);
    }

    @Override
    public void binary(ByteBuffer bytes) {
      waiting.complete(null);
      released.join();
    }

    @Override
    public AudioOutput.Shape shape() {
      return null;
    }

    @Override
    public void play(AudioFormat format, byte[] packet) {}

    @Override
    public void event(Event event) {}
  }
}
