package dev.eddy.p2p.select;

import java.util.Arrays;
import java.util.List;

/** A moving average of block latencies, which one late block cannot put over a threshold. */
final class LatencyAverage {
  private static final double WEIGHT = 0.3;

  private final long[] latest = new long[3];
  private int next;
  private double mean;
  private boolean measured;

  void add(long latency) {
    mean = measured ? mean + WEIGHT * (latency - mean) : latency;
    measured = true;
    latest[next] = latency;
    next = (next + 1) % latest.length;
  }

  /** Forgets the past, and starts from this value. */
  void reset(long latency) {
    Arrays.fill(latest, 0);
    mean = latency;
    measured = true;
  }

  boolean measured() {
    return measured;
  }

  long mean() {
    return (long) mean;
  }

  /** The mean, were the unanswered wants of these ages answered now. A young one says nothing. */
  long meanWith(List<Long> ages) {
    double result = mean;
    for (long age : ages) {
      result += WEIGHT * Math.max(0, age - result);
    }
    return (long) result;
  }

  boolean over(long threshold, List<Long> ages) {
    if (meanWith(ages) <= threshold) {
      return false;
    }
    long late =
        Arrays.stream(latest).filter(latency -> latency > threshold).count()
            + ages.stream().filter(age -> age > threshold).count();
    return late >= 2;
  }
}
