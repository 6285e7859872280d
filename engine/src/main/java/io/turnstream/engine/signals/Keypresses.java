package io.turnstream.engine.signals;

import io.turnstream.engine.context.CallContext;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.internal.Keypad;
import java.util.ArrayList;
import java.util.List;

/** Reports keypresses, once each even when the carrier both plays and reports them. */
public final class Keypresses {

  private static final int REMEMBERED = 16;

  private record Press(char key, Reason source, long atMs) {}

  private final List<Press> unmatched = new ArrayList<>();

  /** Emits DTMF and returns true, unless the press has already been reported the other way. */
  public boolean pressed(CallContext call, Party party, char key, Reason source) {
    if (party == Party.CALLER && pairUp(new Press(key, source, call.nowMs()))) {
      return false;
    }
    call.emit(CallContext.signal(SignalType.DTMF, party, source).setKey(String.valueOf(key)));
    return true;
  }

  private boolean pairUp(Press press) {
    unmatched.removeIf(earlier -> press.atMs() - earlier.atMs() > Keypad.SAME_PRESS_MS);
    for (int i = 0; i < unmatched.size(); i++) {
      if (unmatched.get(i).key() == press.key() && unmatched.get(i).source() != press.source()) {
        unmatched.remove(i);
        return true;
      }
    }
    if (unmatched.size() < REMEMBERED) {
      unmatched.add(press);
    }
    return false;
  }
}
