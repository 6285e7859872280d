package io.turnstream.app.offline.tune;

import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Feature;
import io.turnstream.engine.fusion.Fusion;
import io.turnstream.engine.fusion.Price;
import io.turnstream.engine.fusion.SilenceForecast;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Fits one fusion to silences by their likelihood, drawn toward the shipped weights.
 *
 * <p>A bot's reply hides the pauses that outlast it, unless the caller goes on under it. So a reply
 * is either the turn's end or a longer pause, and how often such callers go on is fitted too.
 */
@SuppressWarnings("EnumOrdinal") // A feature's place in the array of weights is never stored.
final class FusionFit {
  static final int FEWEST_CALLS = 5;

  private static final int STEPS = 250;
  private static final double STEP_SIZE = 0.04;

  /** How many silences' worth of trust the shipped weights get, and a phrase's weight of zero. */
  private static final double PRIOR = 6;

  private static final double PHRASE_PRIOR = 10;
  private static final int MOST_PHRASES = 5_000;
  private static final Feature[] FEATURES = Feature.values();
  private static final int PAUSE = FEATURES.length;
  private static final int LOG_SHAPE = 2 * PAUSE;
  private static final int GOES_ON = LOG_SHAPE + 1;
  private static final int PHRASES = GOES_ON + 1;

  /** What can be fitted, in the order that it is tried. */
  enum Part {
    FUSION,
    PAUSE_LENGTHS,
    PHRASES,
    PITCH_AND_LOUDNESS
  }

  private record Row(Silence silence, double[] values, int[] phrases) {}

  private final Fusion shipped;
  private final boolean bot;
  private final Map<Integer, Integer> places = new HashMap<>();
  private final double[] start;
  private final double[] weights;
  private final boolean[] free;

  FusionFit(Fusion shipped, List<Silence> silences, Set<Part> parts, boolean bot) {
    this.shipped = shipped;
    this.bot = bot;
    if (parts.contains(Part.PHRASES)) {
      choosePhrases(silences);
    }
    start = new double[PHRASES + places.size()];
    shipped.end().forEach((feature, weight) -> start[feature.ordinal()] = weight);
    shipped.pause().forEach((feature, weight) -> start[PAUSE + feature.ordinal()] = weight);
    start[LOG_SHAPE] = Math.log(shipped.shape());
    weights = start.clone();
    free = new boolean[weights.length];
    Arrays.fill(free, LOG_SHAPE, free.length, true);
    free[LOG_SHAPE] = parts.contains(Part.PAUSE_LENGTHS);
    for (Feature feature : FEATURES) {
      boolean prosodic = Feature.PROSODY.contains(feature);
      // Cut-offs in the archive were another bot's, or nobody's.
      boolean fitted =
          feature != Feature.JUST_CUT_OFF
              && silences.stream().anyMatch(each -> each.evidence().value(feature) != 0);
      free[feature.ordinal()] =
          fitted && parts.contains(prosodic ? Part.PITCH_AND_LOUDNESS : Part.FUSION);
      free[PAUSE + feature.ordinal()] = fitted && !prosodic && parts.contains(Part.PAUSE_LENGTHS);
    }
    climb(silences.stream().map(this::row).toList());
  }

  Fusion fusion() {
    Map<Feature, Double> end = new EnumMap<>(Feature.class);
    Map<Feature, Double> pause = new EnumMap<>(Feature.class);
    for (Feature feature : FEATURES) {
      end.put(feature, rounded(weights[feature.ordinal()]));
      pause.put(feature, rounded(weights[PAUSE + feature.ordinal()]));
    }
    Map<Integer, Double> phrases = new HashMap<>();
    places.forEach((hash, place) -> phrases.put(hash, rounded(weights[place])));
    List.of(end, pause, phrases).forEach(table -> table.values().removeIf(weight -> weight == 0));
    double shape = rounded(Math.exp(weights[LOG_SHAPE]));
    // Forecasts that were fitted to these calls need no allowance for being wrong about them.
    return free[Feature.BIAS.ordinal()]
        ? new Fusion(end, phrases, pause, shape, new Price(shipped.price().ofOneSecond(), 1), 0)
        : new Fusion(end, phrases, pause, shape, shipped.price(), shipped.doubt());
  }

  /** Returns the share of the callers who, when cut off, went on under the reply. */
  double goesOn() {
    return bot ? sigmoid(weights[GOES_ON]) : 1;
  }

  double logLikelihood(Silence silence) {
    return score(row(silence), new double[weights.length]);
  }

  private void choosePhrases(List<Silence> silences) {
    Map<Integer, Set<String>> calls = new TreeMap<>();
    for (Silence silence : silences) {
      silence
          .evidence()
          .phrases()
          .forEach(
              hash ->
                  calls
                      .computeIfAbsent(hash, unused -> new HashSet<>())
                      .add(silence.evidence().callId()));
    }
    calls.entrySet().stream()
        .filter(phrase -> phrase.getValue().size() >= FEWEST_CALLS)
        .sorted(Comparator.comparingInt(phrase -> -phrase.getValue().size()))
        .limit(MOST_PHRASES)
        .forEach(phrase -> places.put(phrase.getKey(), PHRASES + places.size()));
  }

  private Row row(Silence silence) {
    Evidence evidence = silence.evidence();
    List<Integer> hashes = places.isEmpty() ? List.of() : evidence.phrases();
    return new Row(
        silence,
        Arrays.stream(FEATURES).mapToDouble(evidence::value).toArray(),
        hashes.stream().filter(places::containsKey).mapToInt(places::get).toArray());
  }

  /** Adam, on all rows at once. */
  private void climb(List<Row> rows) {
    double[] mean = new double[weights.length];
    double[] square = new double[weights.length];
    for (int step = 1; step <= STEPS; step++) {
      double[] slope = new double[weights.length];
      rows.forEach(row -> score(row, slope));
      for (int i = 0; i < weights.length; i++) {
        double rise =
            slope[i]
                - (i >= PHRASES ? PHRASE_PRIOR : i == GOES_ON ? 1 : PRIOR)
                    * (weights[i] - start[i]);
        mean[i] += 0.1 * (rise - mean[i]);
        square[i] += (rise * rise - square[i]) / Math.min(step, 50);
        weights[i] +=
            free[i]
                ? STEP_SIZE * (1 - (double) step / STEPS) * mean[i] / Math.sqrt(square[i] + 1e-9)
                : 0;
      }
    }
  }

  /** Returns a row's log-likelihood, and adds its slope for each weight. */
  private double score(Row row, double[] slope) {
    double logOdds = 0;
    double logMedian = 0;
    for (int i = 0; i < PAUSE; i++) {
      logOdds += weights[i] * row.values()[i];
      logMedian += weights[PAUSE + i] * row.values()[i];
    }
    for (int place : row.phrases()) {
      logOdds += weights[place];
    }
    Silence silence = row.silence();
    double over = sigmoid(logOdds);
    double shape = Math.exp(weights[LOG_SHAPE]);
    double goesOn = goesOn();
    long lastedMs = silence.isPause() ? silence.pauseMs() : silence.replyMs();
    double z =
        shape
            * (Math.log(Math.max(lastedMs - SilenceForecast.SHORTEST_PAUSE_MS, 5) / 1000.0)
                - logMedian);
    double longer = sigmoid(-z);
    double likelihood;
    double pauseShare;
    double byZ;
    if (silence.isPause()) {
      likelihood = (1 - over) * shape * longer * (1 - longer) * (silence.wasCutOff() ? goesOn : 1);
      pauseShare = 1;
      byZ = 2 * longer - 1;
      slope[LOG_SHAPE] += 1;
      slope[GOES_ON] += silence.wasCutOff() ? 1 - goesOn : 0;
    } else {
      double hidden = (1 - over) * longer * (1 - goesOn);
      likelihood = over + hidden;
      pauseShare = hidden / likelihood;
      byZ = -pauseShare * (1 - longer);
      slope[GOES_ON] -= pauseShare * goesOn;
    }
    double byLogOdds = 1 - pauseShare - over;
    slope[LOG_SHAPE] += byZ * z;
    for (int i = 0; i < PAUSE; i++) {
      slope[i] += byLogOdds * row.values()[i];
      slope[PAUSE + i] -= byZ * shape * row.values()[i];
    }
    for (int place : row.phrases()) {
      slope[place] += byLogOdds;
    }
    return Math.log(likelihood + 1e-12);
  }

  private static double sigmoid(double logOdds) {
    return 1 / (1 + Math.exp(-logOdds));
  }

  private static double rounded(double weight) {
    return Math.round(weight * 1000) / 1000.0;
  }
}
