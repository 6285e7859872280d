package io.turnstream.connectors.gateway.siprec;

import io.turnstream.connectors.gateway.call.Leg;
import io.turnstream.connectors.gateway.rtp.JitterBuffer;
import io.turnstream.connectors.gateway.rtp.RtpKeys;
import io.turnstream.connectors.gateway.rtp.RtpPacket;
import io.turnstream.connectors.gateway.sip.MediaLine;
import io.turnstream.connectors.gateway.siprec.FirstPackets.Arrival;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.Party;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/** Writes a session's two streams to its call in step, with silence wherever nothing came. */
final class RecordedAudio {
  private static final int FRAME = 160;

  /** How long missing audio is waited for. Audio that is whole goes on at once. */
  private static final int WAIT_MS = 200;

  /** The call's time begins with its first audio, or this long after the answer. */
  private static final int START_MS = 1_000;

  /** Packets in a row of a type that was not agreed on: a second's worth. */
  private static final int MAX_STRANGE = 50;

  /** How far audio may put the call's clock forward, besides a hundredth of the call's length. */
  private static final int MAX_GAIN_MS = 10_000;

  private static final int COMFORT_NOISE = 13;

  private final Leg leg;
  private final List<Party> parties;
  private final AudioFormat format;
  private final List<JitterBuffer> buffers;
  private final List<RtpKeys> keys = List.of(new RtpKeys(), new RtpKeys());
  private final int[] strange = new int[2];
  private final SortedSet<Integer> offered = new TreeSet<>();
  private final FirstPackets first = new FirstPackets();
  private long zeroMs;
  private long gainedMs;
  private long written;

  RecordedAudio(Leg leg, List<Party> parties, Encoding encoding, long nowMs) {
    this.leg = leg;
    this.parties = parties;
    format = new AudioFormat(encoding, 8_000);

    buffers = List.of(new JitterBuffer(format), new JitterBuffer(format));
    zeroMs = nowMs + START_MS;
  }

  /** Has a track written from now on, because the call's clock would wait for one that stopped. */
  void offer(int track) {
    offered.add(track);
  }

  /** Throws a Refusal if the stream goes on in a codec that was not agreed on. */
  void receive(int track, PayloadTypes types, RtpPacket packet, long nowMs) {
    Encoding encoding = types.codecs().get(packet.type());
    if (encoding != null) {
      strange[track] = 0;
      byte[] samples =
          encoding == format.encoding()
              ? packet.payload()
              : format.encode(new AudioFormat(encoding, format.rate()).decode(packet.payload()));
      Arrival arrival = new Arrival(track, packet, samples, nowMs);
      if (written > 0) {
        place(arrival);
      } else if (!first.add(arrival)) {
        begin();
      }
    } else if (types.keys().contains(packet.type())) {
      keys.get(track).pressed(packet).ifPresent(key -> leg.key(parties.get(track), key));
    } else if (packet.type() != COMFORT_NOISE
        && !types.noise().contains(packet.type())
        && ++strange[track] >= MAX_STRANGE) {
      throw Refusal.malformed(
          "a stream has RTP payload type " + packet.type() + ", which was not agreed on");
    }
  }

  /** Writes what is whole, and what has been waited for long enough. */
  void tick(long nowMs) {
    if (first.isWaiting(nowMs)) {
      return;
    }
    begin();
    keepUp(nowMs);
    long due = format.sampleAt(nowMs - zeroMs - WAIT_MS);
    while (written < due || offered.stream().allMatch(track -> buffers.get(track).has(FRAME))) {
      writeFrame();
    }
  }

  /** Writes all that has come, for the call's end. */
  void flush(long nowMs) {
    begin();
    long due = format.sampleAt(nowMs - zeroMs);
    while (written < due || buffers.stream().anyMatch(JitterBuffer::holdsAudio)) {
      writeFrame();
    }
  }

  /**
   * A stream runs ahead if its first packets were held up, or its clock is fast. Moving it back
   * would lose audio, so the call's clock follows it.
   */
  private void keepUp(long nowMs) {
    long leadMs = format.msOf(Math.max(buffers.get(0).lead(), buffers.get(1).lead()));
    if (gainedMs + leadMs <= MAX_GAIN_MS + (nowMs - zeroMs) / 100) {
      gainedMs += leadMs;
      zeroMs -= leadMs;
      buffers.forEach(buffer -> buffer.clockGained(format.sampleAt(leadMs)));
    }
  }

  private void begin() {
    List<Arrival> arrivals = first.release();
    arrivals.forEach(arrival -> zeroMs = Math.min(zeroMs, arrival.atMs()));
    arrivals.forEach(this::place);
  }

  private void place(Arrival arrival) {
    buffers
        .get(arrival.track())
        .add(arrival.packet(), arrival.samples(), format.sampleAt(arrival.atMs() - zeroMs));
  }

  private void writeFrame() {
    List<byte[]> frames = buffers.stream().map(buffer -> buffer.take(FRAME)).toList();
    leg.audio(
        offered.stream().map(parties::get).toList(),
        format,
        written,
        offered.stream().map(frames::get).toArray(byte[][]::new));
    written += FRAME;
  }

  /** What a stream's payload types were agreed to mean. */
  record PayloadTypes(Map<Integer, Encoding> codecs, List<Integer> keys, List<Integer> noise) {
    PayloadTypes(MediaLine line) {
      this(line.codecs(), line.keyTypes(), line.noiseTypes());
    }
  }
}
