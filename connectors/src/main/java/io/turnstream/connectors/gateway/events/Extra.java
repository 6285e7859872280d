package io.turnstream.connectors.gateway.events;

/** What a reader may ask for with {@code include}, besides events, cues and signals. */
public enum Extra {
  PROJECTIONS,
  TRANSCRIPTS,
  /** What the agent reports of itself, with the text that it speaks. */
  ACTIVITY,
  /** On the feed: CALL_STARTED again for each call that is already under way. */
  LIVE,
  /** For a bot: the caller's audio. */
  AUDIO
}
