package io.turnstream.engine.fusion;

/**
 * What a silence will turn out to be: the turn's end, or a pause whose length is log-logistic.
 *
 * @param logOdds that the turn is over, once the silence has lasted {@link #SHORTEST_PAUSE_MS}
 * @param logMedian of the seconds by which a pause outlasts that
 */
public record SilenceForecast(double logOdds, double logMedian, double shape) {
  /** Shorter silences are over before their words have come, so nothing is fitted on them. */
  public static final int SHORTEST_PAUSE_MS = 290;

  /** Ending a turn at once also cuts off those, which are about this many for each longer pause. */
  private static final double SHORTER_PAUSES = 0.3;

  private static final int STEP_MS = 20;
  private static final int LONGEST_SEARCH_MS = 5_000;

  public SilenceForecast plus(double moreLogOdds) {
    return new SilenceForecast(logOdds + moreLogOdds, logMedian, shape);
  }

  /** Returns the share of such pauses that last longer than a time. */
  public double outlasting(double ms) {
    if (ms <= SHORTEST_PAUSE_MS) {
      return 1;
    }
    return 1
        / (1
            + StrictMath.exp(
                shape * (StrictMath.log((ms - SHORTEST_PAUSE_MS) / 1000) - logMedian)));
  }

  /** Returns the probability that the turn is over, given how long the silence has lasted. */
  public double probability(long silenceMs) {
    return 1 / (1 + StrictMath.exp(-logOdds) * outlasting((double) silenceMs));
  }

  /**
   * Returns the wait that minimises the expected cut-offs plus the price of the expected waiting.
   */
  public int cheapestWaitMs(Price price, int mostMs) {
    double odds = StrictMath.exp(logOdds);
    int best = 0;
    double least = 1 + SHORTER_PAUSES;
    for (int ms = SHORTEST_PAUSE_MS; ms <= LONGEST_SEARCH_MS; ms += STEP_MS) {
      double waiting = odds * price.of(ms);
      if (waiting >= least) {
        break;
      }
      double cost = outlasting(ms) + waiting;
      if (cost < least) {
        least = cost;
        best = ms;
      }
    }
    return Math.min(best, mostMs);
  }
}
