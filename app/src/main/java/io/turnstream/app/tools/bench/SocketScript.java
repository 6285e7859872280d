package io.turnstream.app.tools.bench;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.models.audio.G711;
import io.turnstream.models.audio.Pcm;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Encoding;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.Party;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A call as the messages of the plain protocol. Each is a String or a byte array.
 *
 * @param caller for each tick, what goes to {@code /calls/{id}}
 * @param bot for each tick, what goes to {@code /calls/{id}/bot}
 */
record SocketScript(List<List<Object>> caller, List<List<Object>> bot) {
  /** -40 dBFS, between the noise of a telephone line and quiet speech on it. */
  private static final int SPEECH_PEAK = 328;

  private static final int REPLY_PAUSE_TICKS = 500 / EncodedCall.TICK_MS;
  private static final int LONGEST_REPLY_TICKS = 20_000 / EncodedCall.TICK_MS;

  /**
   * With a bot, the caller's socket carries one track, and the bot sends each stretch of the
   * agent's speech whole, at the moment when it began in the recording.
   */
  static SocketScript of(EncodedCall call, boolean withBot) {
    List<List<Object>> caller = new ArrayList<>();
    List<List<Object>> bot = new ArrayList<>();
    List<byte[]> agentTrack = new ArrayList<>();
    for (List<CallInput> tick : call.ticks()) {
      List<Object> messages = new ArrayList<>();
      tick.stream()
          .filter(input -> input.getTranscript() != null)
          .map(SocketScript::transcript)
          .forEach(messages::add);
      byte[] callers = audio(tick, Party.CALLER);
      byte[] agents = audio(tick, Party.AGENT);
      messages.add(withBot ? callers : interleave(callers, agents));
      caller.add(messages);
      bot.add(List.of());
      agentTrack.add(agents);
    }
    for (int tick = 0; withBot && tick < agentTrack.size(); tick++) {
      if (isSpeech(agentTrack.get(tick))) {
        int last = lastOfReply(agentTrack, tick);
        bot.set(tick, reply(agentTrack.subList(tick, last + 1)));
        tick = last;
      }
    }
    return new SocketScript(caller, bot);
  }

  private static int lastOfReply(List<byte[]> track, int first) {
    int last = first;
    int limit = Math.min(track.size(), first + LONGEST_REPLY_TICKS);
    for (int tick = first; tick < limit && tick - last <= REPLY_PAUSE_TICKS; tick++) {
      last = isSpeech(track.get(tick)) ? tick : last;
    }
    return last;
  }

  /** The mark tells the caller that the silence which follows is meant. */
  private static List<Object> reply(List<byte[]> packets) {
    ByteArrayOutputStream speech = new ByteArrayOutputStream();
    packets.forEach(speech::writeBytes);
    return List.of(
        "{\"type\":\"say\"}",
        speech.toByteArray(),
        "{\"type\":\"mark\",\"name\":\"over\"}",
        "{\"type\":\"done\"}");
  }

  private static boolean isSpeech(byte[] packet) {
    return IntStream.range(0, packet.length)
        .anyMatch(i -> Math.abs(G711.fromMuLaw(packet[i])) > SPEECH_PEAK);
  }

  private static String transcript(CallInput input) {
    ObjectNode message = Json.parse(EventJson.of(input.getTranscript())).put("type", "transcript");
    return (input.getAtMs() == null ? message : message.put("atMs", input.getAtMs())).toString();
  }

  /** A party that the recording lacks is silent. */
  private static byte[] audio(List<CallInput> tick, Party party) {
    return tick.stream()
        .map(CallInput::getAudio)
        .filter(chunk -> chunk != null && chunk.getParty() == party)
        .map(chunk -> chunk.getData().array())
        .findFirst()
        .orElseGet(() -> Pcm.encode(Encoding.MULAW, new float[EncodedCall.TICK_BYTES]));
  }

  private static byte[] interleave(byte[] first, byte[] second) {
    byte[] both = new byte[2 * first.length];
    for (int i = 0; i < first.length; i++) {
      both[2 * i] = first[i];
      both[2 * i + 1] = second[i];
    }
    return both;
  }
}
