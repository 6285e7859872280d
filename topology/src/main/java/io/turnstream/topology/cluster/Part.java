package io.turnstream.topology.cluster;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an instance can run. */
public enum Part {
  GATEWAY,
  TOPOLOGY;

  /** Returns the one part, or both if there is none. */
  public static Set<Part> of(@Nullable Part only) {
    return only == null ? Set.of(values()) : Set.of(only);
  }
}
