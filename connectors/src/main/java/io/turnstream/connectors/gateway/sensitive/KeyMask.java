package io.turnstream.connectors.gateway.sensitive;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Keypress;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.internal.Keypad;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Masks the keys of a sensitive stretch, and knows the masks again when their events come back. */
final class KeyMask {
  private static final String DIGIT = "0";

  private static final int MAX_UNPAIRED = 16;
  private static final int MAX_AWAITED = 1_024;

  private record Press(String key, Reason source, long atMs) {}

  private final List<Press> unpaired = new ArrayList<>();
  private final NavigableSet<Long> awaitedMs = new TreeSet<>();
  private long lastMs = -1;

  /**
   * Returns the record that stands for a press, or null if the press has come the other way
   * already.
   */
  @Nullable CallInput mask(Keypress press, Reason source, long atMs) {
    if (press.getParty() == Party.CALLER && pairsUp(new Press(press.getKey(), source, atMs))) {
      return null;
    }
    // Masks are alike, and two equal records with one time would be taken for a redelivery.
    lastMs = Math.max(lastMs + 1, atMs);
    awaitedMs.add(lastMs);
    if (awaitedMs.size() > MAX_AWAITED) {
      awaitedMs.pollFirst();
    }
    String key = Character.isDigit(press.getKey().charAt(0)) ? DIGIT : press.getKey();
    return CallInput.newBuilder()
        .setAtMs(lastMs)
        .setKeypress(new Keypress(key, press.getParty()))
        .build();
  }

  /** Returns true, once, for the DTMF event of each mask. */
  boolean takeEcho(CallSignal dtmf) {
    return dtmf.getReason() == Reason.EXTERNAL && awaitedMs.remove(dtmf.getAtMs());
  }

  private boolean pairsUp(Press press) {
    unpaired.removeIf(earlier -> press.atMs() - earlier.atMs() > Keypad.SAME_PRESS_MS);
    for (int i = 0; i < unpaired.size(); i++) {
      if (unpaired.get(i).key().equals(press.key()) && unpaired.get(i).source() != press.source()) {
        unpaired.remove(i);
        return true;
      }
    }
    if (unpaired.size() < MAX_UNPAIRED) {
      unpaired.add(press);
    }
    return false;
  }
}
