package io.turnstream.connectors.gateway.rtp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.turnstream.connectors.gateway.wire.AudioFormat;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RtpTest {
  private static final int FRAME = 160;
  private static final int WAIT = 1_600;

  private record Arrival(long at, RtpPacket packet) {}

  @Test
  void lossJitterDuplicatesSilenceAndWrappingMoveNoAudio() {
    Random random = new Random(1);
    List<Arrival> arrivals = new ArrayList<>();
    int[] expected = new int[2_000];
    for (int i = 0; i < expected.length; i++) {
      if (i == 0 || (random.nextInt(20) > 0 && i % 500 < 300)) {
        expected[i] = value(i);
        for (int copies = 1 + random.nextInt(2); copies > 0; copies--) {
          int jitter = i == 0 ? 0 : random.nextInt(800);
          arrivals.add(
              new Arrival(
                  (long) i * FRAME + jitter, packet(i, Integer.MAX_VALUE - 8_000 + i * FRAME, 1)));
        }
      }
    }
    int[] played = play(arrivals, expected.length);
    for (int i = 1; i < expected.length - 2; i++) {
      if (expected[i] == 0 && expected[i - 1] > 0 && expected[i + 1] + expected[i + 2] > 0) {
        assertThat(played[i]).as("concealed frame %d", i).isPositive();
        expected[i] = played[i];
      }
    }
    assertThat(played).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"2, 12345, 100", "1, 900000, 100", "1, -900000, 105"})
  void aNewSourceOrTimeBaseGoesOnWhereItArrives(int ssrc, int jump, int wholeFrom) {
    List<Arrival> arrivals =
        IntStream.range(0, 200)
            .mapToObj(
                i ->
                    new Arrival(
                        (long) i * FRAME,
                        packet(i, i * FRAME + (i < 100 ? 0 : jump), i < 100 ? 1 : ssrc)))
            .toList();
    assertThat(play(arrivals, 200))
        .endsWith(IntStream.range(wholeFrom, 200).map(RtpTest::value).toArray());
  }

  @Test
  void aLostPacketOfAVowelIsBridgedAtItsPitch() {
    float[] vowel = new float[5 * FRAME];
    for (int i = 0; i < vowel.length; i++) {
      vowel[i] = (float) (Math.sin(2 * Math.PI * i / 67) + Math.sin(6 * Math.PI * i / 67)) / 4;
    }
    byte[] sent = AudioFormat.TELEPHONE.encode(vowel);
    JitterBuffer buffer = new JitterBuffer(AudioFormat.TELEPHONE);
    for (int i : new int[] {0, 1, 3, 4}) {
      buffer.add(
          packet(i, i * FRAME, 1),
          Arrays.copyOfRange(sent, i * FRAME, (i + 1) * FRAME),
          (long) i * FRAME);
    }
    buffer.take(2 * FRAME);
    assertThat(AudioFormat.TELEPHONE.decode(buffer.take(FRAME)))
        .containsExactly(Arrays.copyOfRange(vowel, 2 * FRAME, 3 * FRAME), within(0.02f));
  }

  @Test
  void aBurstAfterAStallShiftsNothing() {
    int[] played = play(stream(300, i -> (i >= 100 && i < 150 ? 150 : i) * FRAME), 300);
    assertThat(played).endsWith(IntStream.range(141, 300).map(RtpTest::value).toArray());
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 1})
  void aDriftingClockStaysNearTheCalls(int drift) {
    int[] played = play(stream(8_000, i -> i * (FRAME + drift)), 7_500);
    int sent = 7_499 * FRAME / (FRAME + drift);
    assertThat(played[7_499])
        .isIn(IntStream.rangeClosed(sent - 4, sent + 4).mapToObj(RtpTest::value).toList());
  }

  @Test
  void sourcesExtensionsAndPaddingAreNotAudio() {
    byte[] bytes =
        HexFormat.of().parseHex("b1880001000000020000000300000004bede00010000000055660002");
    RtpPacket packet = RtpPacket.read(bytes).orElseThrow();
    assertThat(packet.payload()).containsExactly(0x55, 0x66);
    assertThat(packet.type()).isEqualTo(8);
    bytes[1] = (byte) 200;
    assertThat(RtpPacket.read(bytes)).as("RTCP").isEmpty();
  }

  @Test
  void anyBytesAreAPacketOrNothing() {
    Random random = new Random(1);
    JitterBuffer buffer = new JitterBuffer(AudioFormat.TELEPHONE);
    RtpKeys keys = new RtpKeys();
    int read = 0;
    for (int i = 0; i < 100_000; i++) {
      byte[] bytes = new byte[random.nextInt(100)];
      random.nextBytes(bytes);
      for (RtpPacket packet : RtpPacket.read(bytes).stream().toList()) {
        buffer.add(packet, packet.payload(), i);
        keys.pressed(packet).ifPresent(key -> assertThat(key).matches("[0-9*#A-D]"));
        read++;
      }
    }
    assertThat(read).isPositive();
  }

  private static List<Arrival> stream(int packets, IntUnaryOperator arrival) {
    return IntStream.range(0, packets)
        .mapToObj(i -> new Arrival(arrival.applyAsInt(i), packet(i, i * FRAME, 1)))
        .toList();
  }

  private static int value(int number) {
    return 1 + number % 126;
  }

  private static RtpPacket packet(int number, int timestamp, int ssrc) {
    byte[] payload = new byte[FRAME];
    Arrays.fill(payload, (byte) value(number));
    return new RtpPacket(0, false, (short) (65_500 + number), timestamp, ssrc, payload);
  }

  /** Returns the first sample of each frame, taken when its wait is over. */
  private static int[] play(List<Arrival> arrivals, int frames) {
    Deque<Arrival> waiting =
        new ArrayDeque<>(arrivals.stream().sorted(Comparator.comparingLong(Arrival::at)).toList());
    JitterBuffer buffer = new JitterBuffer(AudioFormat.TELEPHONE);
    int[] played = new int[frames];
    for (int i = 0; i < frames; i++) {
      while (!waiting.isEmpty() && waiting.peek().at <= (long) i * FRAME + WAIT) {
        Arrival next = waiting.remove();
        buffer.add(next.packet, next.packet.payload(), next.at);
      }
      played[i] = Byte.toUnsignedInt(buffer.take(FRAME)[0]) % 255; // Silence is 255.
    }
    return played;
  }
}
