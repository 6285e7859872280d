package io.turnstream.connectors.gateway.events;

import java.util.Set;

/** Brings transcripts to the hub only while they are wanted, since all audio comes with them. */
public interface TranscriptSource {
  /** Returns once no later transcript will be missed. Running the result gives up the claim. */
  Runnable claim();

  default Runnable claimIf(Set<Extra> extras) {
    return extras.contains(Extra.TRANSCRIPTS) || extras.contains(Extra.ACTIVITY)
        ? claim()
        : () -> {};
  }
}
