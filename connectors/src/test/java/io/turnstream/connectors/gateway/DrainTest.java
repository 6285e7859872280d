package io.turnstream.connectors.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.turnstream.schemas.Outcome;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEventType;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The rig's clock moves only when told, so a drain that should not wait would wait for ever. */
class DrainTest {
  private static final int LIMIT_MS = 20_000;
  private static final byte[] SECOND = new byte[32_000];

  private final Rig rig = new Rig();
  private final Thread drain = new Thread(() -> rig.gateway.drain(LIMIT_MS));

  @AfterEach
  void close() {
    drain.interrupt();
    rig.close();
  }

  @Test
  void readersAndBotsOfOtherGatewaysCallsAreNotWaitedFor() throws InterruptedException {
    rig.feed("");
    rig.emit("far", Rig.signal("far", SignalType.CALL_STARTED, 0).build());
    rig.bot("far", "");
    beginDrain();
    awaitDrained();
    assertThat(rig.gateway.trouble()).hasValue("the gateway is stopping");
  }

  @Test
  void anOpenCallIsServedToItsEndWhileNewOnesAreRefused() throws InterruptedException {
    rig.plain("c", "").sends(SECOND).connection.closed(false);
    beginDrain();

    assertThat(rig.plain("new", "").closeCode).isEqualTo(1013);
    assertThat(rig.twilio("new", "").closeReason).contains("stopping");
    assertThat(rig.records("new")).isEmpty();

    Client back = rig.plain("c", "").sends(SECOND);
    Client bot = rig.bot("c", "");
    rig.emit("c", Rig.event("c", TurnEventType.TURN_ENDED, 1_800));
    back.says("{'type':'end'}");
    rig.pass(1_000);
    assertThat(rig.offsets("c", Party.CALLER)).hasSize(2);
    assertThat(drain.isAlive()).as("waits for CALL_ENDED").isTrue();

    rig.emit("c", Rig.signal("c", SignalType.CALL_ENDED, 2_000).build());
    rig.pass(10);
    awaitDrained();
    rig.close();
    assertThat(back.kinds()).containsSubsequence("TURN_ENDED", "CALL_ENDED");
    assertThat(bot.kinds()).containsSubsequence("TURN_ENDED", "CALL_ENDED");
    assertThat(rig.outcomes("c")).containsExactly(Outcome.ENDED);
  }

  @Test
  void aCallThatOutlastsTheLimitIsCancelled() throws InterruptedException {
    Client caller = rig.plain("c", "");
    beginDrain();
    rig.pass(LIMIT_MS - 10);
    assertThat(rig.outcomes("c")).isEmpty();
    assertThat(drain.isAlive()).isTrue();

    rig.pass(10);
    awaitDrained();
    rig.close();
    assertThat(rig.outcomes("c")).containsExactly(Outcome.CANCELLED);
    assertThat(caller.closeCode).isEqualTo(1013);
  }

  @Test
  void aClosedGatewayDoesNotWaitForTheCallsThatItCancelled() throws InterruptedException {
    rig.plain("c", "");
    rig.close();
    beginDrain();
    awaitDrained();
  }

  private void beginDrain() {
    drain.start();
    await().atMost(Duration.ofMinutes(1)).until(() -> rig.gateway.trouble().isPresent());
  }

  private void awaitDrained() throws InterruptedException {
    drain.join(60_000);
    assertThat(drain.isAlive()).isFalse();
  }
}
