package io.turnstream.app.tools.bench;

import java.util.Map;

/**
 * What happened between two readings.
 *
 * @param records that the benchmark wrote to Kafka itself
 * @param cpuSeconds of the processes in each role
 * @param lateAudioShare of the bots' packets, or NaN if there were none
 * @param delaysMs of every event read, in rising order
 */
record Window(
    int calls,
    double seconds,
    double callSeconds,
    long records,
    double stolenShare,
    Scrape before,
    Scrape after,
    Map<String, Double> cpuSeconds,
    double lateAudioShare,
    double[] delaysMs) {
  /** A load holds while events stay this prompt at p99, and it is all being sent and read. */
  static final int HOLDING_P99_MS = 200;

  private static final double LEAST_SHARE_SENT = 0.97;

  double rise(String series) {
    return after.sum(series) - before.sum(series);
  }

  /** An instance that falls behind has not paid for what it has yet to read. */
  double callSecondsRead() {
    return records == 0
        ? callSeconds - calls * Math.max(0, rise("turnstream_lag_seconds"))
        : callSeconds * rise("turnstream_input_records_total") / records;
  }

  double delayMs(double quantile) {
    return delaysMs.length == 0
        ? Double.NaN
        : delaysMs[(int) Math.ceil(quantile * delaysMs.length) - 1];
  }

  boolean holds() {
    return !(delayMs(0.99) > HOLDING_P99_MS)
        && after.lagSeconds() < 1
        && callSeconds >= LEAST_SHARE_SENT * calls * seconds;
  }
}
