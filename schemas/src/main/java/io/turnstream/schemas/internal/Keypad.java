package io.turnstream.schemas.internal;

import java.util.List;

/** The telephone's keys, and the two tones of each (ITU-T Q.23). */
public final class Keypad {
  /** Row after row. */
  public static final String KEYS = "123A456B789C*0#D";

  public static final List<Integer> ROW_HZ = List.of(697, 770, 852, 941);
  public static final List<Integer> COLUMN_HZ = List.of(1209, 1336, 1477, 1633);

  /** A carrier may both play a key's tones and report the key, this far apart. */
  public static final int SAME_PRESS_MS = 700;

  private Keypad() {}
}
