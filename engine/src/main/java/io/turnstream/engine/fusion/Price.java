package io.turnstream.engine.fusion;

/**
 * What it costs to keep a finished caller waiting, counted in cut-offs.
 *
 * @param ofOneSecond the cost of a wait of one second
 * @param power of the wait. One gives the fewest cut-offs for a mean wait if forecasts are right,
 *     and more keeps waits near a timer's in case they are not.
 */
public record Price(double ofOneSecond, double power) {
  public Price {
    if (!(ofOneSecond > 0 && Double.isFinite(ofOneSecond) && power >= 1 && power <= 4)) {
      throw new IllegalArgumentException("a price is out of range");
    }
  }

  public Price times(double factor) {
    return new Price(ofOneSecond * factor, power);
  }

  double of(int waitMs) {
    return ofOneSecond * StrictMath.pow(waitMs / 1000.0, power);
  }
}
