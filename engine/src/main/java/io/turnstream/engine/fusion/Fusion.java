package io.turnstream.engine.fusion;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Joins the evidence about a silence into a forecast. models/cards/fusion.md explains it.
 *
 * @param end the weights of the log-odds that the turn is over
 * @param phrases more such weights, by a phrase's hash
 * @param pause the weights of the logarithm of a pause's median length
 * @param shape how tightly pauses gather around that median
 * @param doubt how steeply the price rises where words have said little at turn ends
 */
public record Fusion(
    Map<Feature, Double> end,
    Map<Integer, Double> phrases,
    Map<Feature, Double> pause,
    double shape,
    Price price,
    double doubt) {
  private static final double MOST_WEIGHT = 100;

  public Fusion {
    end = new TreeMap<>(end);
    phrases = new TreeMap<>(phrases);
    pause = new TreeMap<>(pause);
    boolean sane =
        Stream.of(end, phrases, pause)
            .flatMap(weights -> weights.values().stream())
            .allMatch(weight -> Math.abs(weight) <= MOST_WEIGHT);
    if (!sane || !(shape > 0 && shape <= MOST_WEIGHT && doubt >= 0 && doubt <= 4)) {
      throw new IllegalArgumentException("a weight is out of range");
    }
  }

  public boolean weighs(Feature feature) {
    return end.containsKey(feature);
  }

  public SilenceForecast forecast(Evidence evidence) {
    double logOdds = sum(end, evidence);
    for (int phrase : phrases.isEmpty() ? List.<Integer>of() : evidence.phrases()) {
      logOdds += phrases.getOrDefault(phrase, 0.0);
    }
    return new SilenceForecast(logOdds, sum(pause, evidence), shape);
  }

  /** Without the rise, a price that suits service calls would make small talk wait too long. */
  public Price priceIn(Evidence evidence) {
    return price.times(StrictMath.exp(-doubt * evidence.value(Feature.CALLER_END_TEXT)));
  }

  public Fusion priceTimes(double factor) {
    return new Fusion(end, phrases, pause, shape, price.times(factor), doubt);
  }

  private static double sum(Map<Feature, Double> weights, Evidence evidence) {
    double sum = 0;
    for (Map.Entry<Feature, Double> weight : weights.entrySet()) {
      sum += weight.getValue() * evidence.value(weight.getKey());
    }
    return sum;
  }
}
