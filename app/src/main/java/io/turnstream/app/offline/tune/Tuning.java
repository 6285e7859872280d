package io.turnstream.app.offline.tune;

import io.turnstream.app.offline.tune.FusionFit.Part;
import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Fusion;
import io.turnstream.engine.fusion.Profile;
import io.turnstream.engine.fusion.SilenceForecast;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Fits a profile to an archive's silences, and keeps only the parts that help on held-out calls.
 */
public final class Tuning {
  private static final int FEWEST_CALLS = 10;
  private static final int FEWEST_PAUSES = 40;
  private static final int FEWEST_ENDS = 40;
  private static final int FOLDS = 5;

  /** A profile, and what the user should read about it. */
  public record Outcome(Profile profile, List<String> report) {}

  /** Each silence's fit from the folds that it is not in. */
  private record HeldOut(
      IdentityHashMap<Silence, FusionFit> fits, Map<String, Double> likelihoodByCall) {}

  private final List<Silence> silences;
  private final boolean bot;
  private final int mostWaitMs;
  private final Map<String, Integer> folds = new HashMap<>();
  private final List<String> report = new ArrayList<>();

  public Tuning(List<Silence> silences, boolean bot, int mostWaitMs) {
    this.silences = silences;
    this.bot = bot;
    this.mostWaitMs = mostWaitMs;
    silences.stream()
        .map(Tuning::call)
        .distinct()
        .sorted()
        .forEach(call -> folds.put(call, folds.size() % FOLDS));
  }

  public Outcome run(Goal goal) throws IOException {
    long pauses = silences.stream().filter(Silence::isPause).count();
    say(
        "%d calls, with %d turn ends and %d pauses. The agent is taken for a %s.",
        folds.size(), silences.size() - pauses, pauses, bot ? "bot" : "person");
    Map<Evidence.Sources, Fusion> fusions = new EnumMap<>(Profile.SHIPPED.fusions());
    IdentityHashMap<Silence, FusionFit> heldOut = new IdentityHashMap<>();
    for (Evidence.Sources sources : Evidence.Sources.values()) {
      List<Silence> own =
          silences.stream()
              .filter(each -> each.isDecidable() && each.evidence().sources() == sources)
              .toList();
      if (isEnough(own)) {
        fusions.put(sources, fit(sources, own, heldOut));
      }
    }
    if (heldOut.isEmpty()) {
      throw new IOException(
          "too few calls to tune on: it takes at least %d calls with %d turn ends and %d pauses of 300 ms or more, all with words or all without. These are %s"
              .formatted(FEWEST_CALLS, FEWEST_ENDS, FEWEST_PAUSES, report.get(0)));
    }
    Trial before = trial(heldOut, false);
    Trial after = trial(heldOut, true);
    double factor = after.factorFor(goal);
    Trial.Result tuned = after.at(factor);
    int waitMs = (int) Math.round(tuned.meanWaitMs());
    say("%nOn held-out calls              pauses cut off [95%% interval]   mean wait");
    show("the defaults", before.at(1));
    show(
        "the defaults, at this wait",
        before.at(before.factorFor(new Goal(Math.max(200, Math.min(5_000, waitMs)), null))));
    show("a fixed timer", after.timer(waitMs));
    show("this profile", tuned);
    if (goal.waitMs() != null
        ? Math.abs(waitMs - goal.waitMs()) > 50
        : tuned.cutOff() > Objects.requireNonNull(goal.budget())) {
      say("%nThat is the nearest to your goal that the words' lag and turn.max.wait.ms allow.");
    }
    fusions.replaceAll((sources, fusion) -> fusion.priceTimes(factor));
    return new Outcome(new Profile(Profile.VERSION, fusions), report);
  }

  private Fusion fit(
      Evidence.Sources sources, List<Silence> own, IdentityHashMap<Silence, FusionFit> heldOut) {
    Fusion shipped = Profile.SHIPPED.fusion(sources);
    Set<Part> kept = EnumSet.noneOf(Part.class);
    HeldOut best = crossValidate(shipped, own, kept);
    for (Part part : Part.values()) {
      kept.add(part);
      HeldOut tried = crossValidate(shipped, own, kept);
      if (isSurelyBetter(tried, best)) {
        best = tried;
      } else {
        kept.remove(part);
      }
    }
    heldOut.putAll(best.fits());
    FusionFit whole = new FusionFit(shipped, own, kept, bot);
    String names = kept.stream().map(Tuning::plain).collect(Collectors.joining(", "));
    say(
        "For %d silences scored by %s, %s.",
        own.size(),
        plain(sources),
        kept.isEmpty() ? "nothing did better than the shipped weights" : "these helped: " + names);
    if (bot) {
      say(
          "About %.0f%% of the callers who were cut off went on under the reply; the figures count the rest too.",
          100 * whole.goesOn());
    }
    return whole.fusion();
  }

  private HeldOut crossValidate(Fusion shipped, List<Silence> own, Set<Part> parts) {
    List<FusionFit> fits =
        IntStream.range(0, FOLDS)
            .parallel()
            .mapToObj(
                fold ->
                    new FusionFit(
                        shipped,
                        own.stream().filter(each -> fold(each) != fold).toList(),
                        parts,
                        bot))
            .toList();
    HeldOut result = new HeldOut(new IdentityHashMap<>(), new TreeMap<>());
    for (Silence silence : own) {
      FusionFit fit = fits.get(fold(silence));
      result.fits().put(silence, fit);
      result.likelihoodByCall().merge(call(silence), fit.logLikelihood(silence), Double::sum);
    }
    return result;
  }

  /** The gain over calls must be more than its own standard error. */
  private static boolean isSurelyBetter(HeldOut tried, HeldOut best) {
    double[] gains =
        tried.likelihoodByCall().entrySet().stream()
            .mapToDouble(
                call -> call.getValue() - best.likelihoodByCall().getOrDefault(call.getKey(), 0.0))
            .toArray();
    double mean = Arrays.stream(gains).average().orElse(0);
    double variance =
        Arrays.stream(gains).map(gain -> (gain - mean) * (gain - mean)).sum() / (gains.length - 1);
    return mean > Math.sqrt(variance / gains.length) + 1e-6;
  }

  private Trial trial(IdentityHashMap<Silence, FusionFit> heldOut, boolean tuned) {
    Map<FusionFit, Fusion> fitted = new HashMap<>();
    List<Trial.Case> cases = new ArrayList<>();
    for (Silence silence : silences) {
      FusionFit fit = heldOut.get(silence);
      Fusion shipped = Profile.SHIPPED.fusion(silence.evidence().sources());
      Fusion own = fit == null ? shipped : fitted.computeIfAbsent(fit, FusionFit::fusion);
      SilenceForecast best = own.forecast(silence.evidence());
      double goesOn = fit == null ? 1 : fit.goesOn();
      double pauses = silence.wasCutOff() ? 1 / goesOn : silence.isPause() ? 1 : 0;
      double ends =
          silence.isPause() || !silence.isDecidable()
              ? 0
              : best.plus(-Math.log(1 - goesOn + 1e-9)).probability(silence.replyMs());
      cases.add(
          new Trial.Case(
              silence,
              tuned ? best : shipped.forecast(silence.evidence()),
              (tuned ? own : shipped).priceIn(silence.evidence()),
              pauses,
              ends));
    }
    return new Trial(cases, mostWaitMs);
  }

  private static boolean isEnough(List<Silence> some) {
    long pauses = some.stream().filter(Silence::isPause).count();
    return some.stream().map(Tuning::call).distinct().count() >= FEWEST_CALLS
        && pauses >= FEWEST_PAUSES
        && some.size() - pauses >= FEWEST_ENDS;
  }

  private void show(String what, Trial.Result result) {
    say(
        "  %-28s %12.1f%% [%4.1f, %4.1f] %11.0f ms",
        what, result.cutOff(), result.low(), result.high(), result.meanWaitMs());
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on this module's class path.
  private void say(String format, Object... values) {
    report.add(String.format(Locale.ROOT, format, values));
  }

  private int fold(Silence silence) {
    return folds.getOrDefault(call(silence), 0);
  }

  private static String call(Silence silence) {
    return silence.evidence().callId();
  }

  private static String plain(Enum<?> name) {
    return name == Evidence.Sources.NEITHER
        ? "sound alone"
        : name.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
