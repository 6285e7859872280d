package io.turnstream.connectors.gateway.playout;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The audio that an interruption kept from the caller, in case it proves to be false. */
final class DroppedReplies {
  private static final int KEPT_MS = 30_000;

  private final Map<Reply, List<float[]>> audio = new LinkedHashMap<>();
  private @Nullable Reply last;
  private long samples;
  private long droppedAtMs;

  void keep(Collection<Reply> replies, List<PlayoutItem> unheard, long nowMs) {
    forget();
    droppedAtMs = nowMs;
    for (Reply reply : replies) {
      audio.put(reply, new ArrayList<>());
      last = reply;
    }
    for (PlayoutItem item : unheard) {
      if (item instanceof PlayoutItem.Speech speech) {
        add(speech.reply(), Arrays.copyOf(speech.packet(), speech.length()));
      }
    }
  }

  /** Returns the response that the bot is still sending, if there is one. */
  @Nullable Reply open() {
    return last == null || last.complete() ? null : last;
  }

  void add(Reply reply, float[] more) {
    Objects.requireNonNull(audio.get(reply)).add(more);
    samples += more.length;
  }

  long samples() {
    return samples;
  }

  /** Returns each response's audio, in order, and forgets it. */
  Map<Reply, List<float[]>> take() {
    Map<Reply, List<float[]>> taken = new LinkedHashMap<>(audio);
    forget();
    return taken;
  }

  void forgetIfOld(long nowMs) {
    if (nowMs - droppedAtMs > KEPT_MS) {
      forget();
    }
  }

  void forget() {
    audio.clear();
    last = null;
    samples = 0;
  }
}
