package io.turnstream.connectors.gateway.plain;

import io.turnstream.connectors.gateway.events.Extra;
import io.turnstream.connectors.gateway.wire.AudioFormat;
import io.turnstream.connectors.gateway.wire.Parameters;
import io.turnstream.connectors.gateway.wire.Refusal;
import io.turnstream.schemas.Encoding;
import java.util.Map;
import java.util.Set;

/** What a bot's query string asks for. */
public record BotOptions(
    AudioFormat format, Set<Extra> extras, boolean hold, int waitMs, boolean exclusive) {
  /** The parameters that the gateway which a bot dials acts on, and does not pass to another. */
  public static final Set<String> FOR_ROUTING = Set.of("wait", "exclusive");

  private static final int MAX_WAIT_MS = 600_000;

  public static BotOptions of(Map<String, String> query) {
    Parameters given = new Parameters(query);
    BotOptions options =
        new BotOptions(
            new AudioFormat(given.choice("encoding", Encoding.PCM16), given.whole("rate", 16_000)),
            given.choices("include", Extra.class),
            given.flag("hold", false),
            given.whole("wait", 0),
            given.flag("exclusive", false));
    given.requireNoMore();
    if (options.waitMs < 0 || options.waitMs > MAX_WAIT_MS) {
      throw Refusal.invalid("wait must be from 0 to " + MAX_WAIT_MS + " milliseconds");
    }
    return options;
  }
}
