package io.turnstream.app.offline.tune;

import io.turnstream.engine.fusion.Price;
import io.turnstream.engine.fusion.SilenceForecast;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * How a way of waiting would have done on some silences, each judged by a fusion not fitted on it.
 */
final class Trial {
  private static final int RESAMPLES = 400;

  /**
   * One silence with its forecast.
   *
   * @param pauses how many pauses it stands for, which is over one if others like it were hidden
   * @param ends the probability that it was a turn's end
   */
  record Case(Silence silence, SilenceForecast forecast, Price price, double pauses, double ends) {}

  /** The share of pauses cut off, in percent, with its 95% interval, and the mean wait. */
  record Result(double cutOff, double low, double high, double meanWaitMs) {}

  private final List<Case> cases;
  private final int mostWaitMs;

  Trial(List<Case> cases, int mostWaitMs) {
    this.cases = cases;
    this.mostWaitMs = mostWaitMs;
  }

  /**
   * Returns the factor on every price that comes nearest a mean wait, or else a share of cut-offs.
   */
  double factorFor(Goal goal) {
    double low = -12;
    double high = 12;
    for (int i = 0; i < 16; i++) {
      double middle = (low + high) / 2;
      double[] sums = sums(cases, each -> waitMs(each, Math.exp(middle)));
      boolean tooEager =
          goal.waitMs() != null
              ? sums[2] / sums[3] < goal.waitMs()
              : 100 * sums[0] / sums[1] > Objects.requireNonNull(goal.budget());
      low = tooEager ? low : middle;
      high = tooEager ? middle : high;
    }
    return Math.exp(low);
  }

  Result at(double factor) {
    return result(each -> waitMs(each, factor));
  }

  Result timer(double waitMs) {
    return result(each -> waitMs);
  }

  private double waitMs(Case each, double factor) {
    return Math.max(
        each.silence().readyMs(),
        each.forecast().cheapestWaitMs(each.price().times(factor), mostWaitMs));
  }

  /** Resamples whole calls, since one caller's silences are alike. */
  private Result result(ToDoubleFunction<Case> wait) {
    List<double[]> calls =
        cases.stream()
            .collect(
                Collectors.groupingBy(
                    each -> each.silence().evidence().callId(), TreeMap::new, Collectors.toList()))
            .values()
            .stream()
            .map(call -> sums(call, wait))
            .toList();
    Random random = new Random(0);
    double[] shares = new double[RESAMPLES];
    for (int i = 0; i < RESAMPLES; i++) {
      double cut = 0;
      double pauses = 0;
      for (int drawn = 0; drawn < calls.size(); drawn++) {
        double[] call = calls.get(random.nextInt(calls.size()));
        cut += call[0];
        pauses += call[1];
      }
      shares[i] = 100 * cut / Math.max(1, pauses);
    }
    Arrays.sort(shares);
    double[] all = sums(cases, wait);
    return new Result(
        100 * all[0] / all[1],
        shares[RESAMPLES / 40],
        shares[RESAMPLES - 1 - RESAMPLES / 40],
        all[2] / all[3]);
  }

  /** Returns the pauses cut off, all pauses, the total wait, and the turn ends. */
  private static double[] sums(List<Case> some, ToDoubleFunction<Case> wait) {
    double[] sums = new double[4];
    for (Case each : some) {
      double waitMs = wait.applyAsDouble(each);
      sums[0] += each.silence().pauseMs() > waitMs ? each.pauses() : 0;
      sums[1] += each.pauses();
      sums[2] += each.ends() > 0 ? each.ends() * waitMs : 0;
      sums[3] += each.ends();
    }
    return sums;
  }
}
