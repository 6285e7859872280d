package io.turnstream.app.offline.tune;

import io.turnstream.app.offline.eval.Span;
import io.turnstream.app.offline.eval.Turns;
import io.turnstream.app.offline.run.CallSpeech;
import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Feature;
import io.turnstream.engine.fusion.Fusion;
import io.turnstream.engine.fusion.Profile;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.plugin.EndpointSignal;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.schemas.Party;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Collects the evidence about every silence as calls run, and labels it by who spoke next. */
public final class SilenceLog implements EndpointSignal {
  public static final int MOST_SILENCES = 200_000;

  private static final String PROFILE = "tuning";

  /** A caller who goes on this soon after a reply began had not finished. */
  private static final int GOES_ON_WITHIN_MS = 1_500;

  private record Seen(Evidence evidence, long readyMs) {}

  private final Map<String, Map<Long, Seen>> seenByCall = new ConcurrentHashMap<>();
  private final List<Silence> silences = new ArrayList<>();

  /** Replies under which the caller went on, each with how long the caller had paused. */
  private final IdentityHashMap<Silence, Long> talkedOver = new IdentityHashMap<>();

  private final List<Long> replyGapsMs = new ArrayList<>();

  /** Returns the settings under which calls must run. The reply would give each turn's end away. */
  public static Map<String, String> settings() {
    return Map.of(
        CallSettings.HEAR_REPLY.key(),
        "false",
        CallSettings.PROFILE.key(),
        PROFILE,
        CallSettings.TURN_STOP.key(),
        "model",
        CallSettings.EAGERNESS.key(),
        "balanced",
        CallSettings.CUE_RATE.key(),
        "0");
  }

  /** Returns the models with this log among them, and a profile that has every feature measured. */
  public Models watching(Models models) {
    Map<Evidence.Sources, Fusion> fusions = new EnumMap<>(Evidence.Sources.class);
    Profile.SHIPPED
        .fusions()
        .forEach(
            (sources, shipped) -> {
              Map<Feature, Double> end = new EnumMap<>(shipped.end());
              Feature.PROSODY.forEach(feature -> end.putIfAbsent(feature, 0.0));
              fusions.put(
                  sources,
                  new Fusion(
                      end,
                      Map.of(),
                      shipped.pause(),
                      shipped.shape(),
                      shipped.price(),
                      shipped.doubt()));
            });
    return models.with(List.of(this)).with(Map.of(PROFILE, new Profile(Profile.VERSION, fusions)));
  }

  /** Holds each turn open until its evidence is final. */
  @Override
  public double logOdds(Pause pause) {
    long readyMs =
        pause.transcription() == EndpointSignal.Transcription.BEHIND
            ? Long.MAX_VALUE
            : pause.silenceMs();
    seenByCall
        .computeIfAbsent(pause.callId(), call -> new HashMap<>())
        .merge(
            pause.speechEndMs(),
            new Seen((Evidence) pause, readyMs),
            (old, now) ->
                new Seen(
                    now.evidence(),
                    old.evidence().text().equals(pause.text())
                        ? Math.min(old.readyMs(), readyMs)
                        : readyMs));
    return pause.silenceMs() < Evidence.FINAL_AFTER_MS ? Double.NEGATIVE_INFINITY : 0;
  }

  /** Labels the silences of a call that has ended. */
  public void add(String callId, CallSpeech speech) {
    Map<Long, Seen> seen = Objects.requireNonNullElse(seenByCall.remove(callId), Map.of());
    List<Span> caller = spans(speech, Party.CALLER);
    List<Span> agent = spans(speech, Party.AGENT);
    List<Span> replies = Turns.takingTheFloor(agent, caller);
    Set<Span> holding = new HashSet<>(Turns.takingTheFloor(caller, agent));
    for (int i = 0; i < caller.size() && silences.size() < MOST_SILENCES; i++) {
      Span stretch = caller.get(i);
      Seen silence = seen.get(stretch.end());
      Span reply = firstEndingAfter(replies, stretch.end());
      Span next =
          caller.subList(i + 1, caller.size()).stream()
              .filter(holding::contains)
              .findFirst()
              .orElse(null);
      if (silence == null
          || !holding.contains(stretch)
          || (reply != null && reply.start() < stretch.end() - Turns.END_OVERLAP_MS)) {
        continue;
      }
      long pauseMs = next == null ? Long.MAX_VALUE : caller.get(i + 1).start() - stretch.end();
      long replyMs = reply == null ? Long.MAX_VALUE : Math.max(0, reply.start() - stretch.end());
      if (next != null && (reply == null || next.start() < reply.start())) {
        // A reply that the caller talked over and stopped is as short as a backchannel.
        Span begun = firstEndingAfter(agent, next.start());
        boolean under =
            begun != null && begun.start() > stretch.end() && begun.start() < next.start();
        if (pauseMs <= Turns.LONGEST_PAUSE_MS) {
          keep(silence, pauseMs, begun != null && under ? begun.start() - stretch.end() : -1);
        }
      } else if (reply != null) {
        replyGapsMs.add(replyMs);
        Silence replied = keep(silence, -1, replyMs);
        if (next != null
            && next.start() < Math.min(reply.end(), reply.start() + GOES_ON_WITHIN_MS)) {
          talkedOver.put(replied, next.start() - stretch.end());
        }
      }
    }
  }

  /** People often reply within 300 ms, and a bot that waits for silence never does. */
  public boolean agentSeemsABot() {
    return replyGapsMs.stream().filter(ms -> ms < 300).count() < 0.03 * replyGapsMs.size();
  }

  /** Returns the silences. Only under a bot's reply is more speech a sign of a cut-off. */
  public List<Silence> silences(boolean bot) {
    return silences.stream()
        .map(
            each ->
                new Silence(
                    each.evidence(),
                    each.readyMs(),
                    bot ? talkedOver.getOrDefault(each, each.pauseMs()) : each.pauseMs(),
                    each.replyMs()))
        .toList();
  }

  private Silence keep(Seen seen, long pauseMs, long replyMs) {
    Silence silence = new Silence(seen.evidence(), seen.readyMs(), pauseMs, replyMs);
    silences.add(silence);
    return silence;
  }

  private static @Nullable Span firstEndingAfter(List<Span> spans, long ms) {
    return spans.stream().filter(span -> span.end() > ms).findFirst().orElse(null);
  }

  private static List<Span> spans(CallSpeech speech, Party party) {
    return Span.joined(
        speech.of(party).stream().map(span -> new Span(span.startMs(), span.endMs())).toList());
  }
}
