package dev.eddy.gateway.report;

import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * The statistics of any number of samples, in at most 64 KiB. Mean and deviation are exact.
 * Percentiles are right to 1% or 0.001, and count a negative sample as 0. What too few samples
 * leave undefined is NaN.
 */
public final class Distribution {
  private static final double STEPS_PER_UNIT = 1_000;
  private static final double Z = 1.959964;

  /** Student's t at 97.5%, for 1 to 9 degrees of freedom. */
  private static final double[] T = {
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262
  };

  private final Histogram histogram = new Histogram(2);
  private long count;
  private double mean;
  private double squares;
  private double max = Double.NEGATIVE_INFINITY;

  public void add(double sample) {
    add(sample, 1);
  }

  /** By Welford's method, which keeps its precision where a sum of squares would not. */
  public void add(double sample, long times) {
    if (times == 0) {
      return;
    }
    count += times;
    double step = sample - mean;
    mean += step * times / count;
    squares += times * step * (sample - mean);
    max = Math.max(max, sample);
    histogram.recordValueWithCount(
        Math.max(0, Math.min(1L << 52, Math.round(sample * STEPS_PER_UNIT))), times);
  }

  public long count() {
    return count;
  }

  public double mean() {
    return count == 0 ? Double.NaN : mean;
  }

  /** The sample standard deviation. */
  public double deviation() {
    return count < 2 ? Double.NaN : Math.sqrt(Math.max(0, squares) / (count - 1));
  }

  /** Half the width of the mean's 95% confidence interval, for independent samples. */
  public double margin95() {
    return count < 2 ? Double.NaN : t(count - 1) * deviation() / Math.sqrt((double) count);
  }

  /** For a percent from 0 to 100. */
  public double percentile(double percent) {
    return count == 0
        ? Double.NaN
        : Math.min(max, histogram.getValueAtPercentile(percent) / STEPS_PER_UNIT);
  }

  /** The percent of samples (y) at or under each value (x), up to the 99th percentile. */
  public Plot.Series cumulative(String name) {
    List<Plot.Point> points = new ArrayList<>();
    for (int percent = 0; count > 0 && percent <= 99; percent++) {
      points.add(new Plot.Point(percentile(percent), percent));
    }
    return new Plot.Series(name, points);
  }

  /** Past the table, the Cornish-Fisher expansion, which is right to 0.001 there. */
  private static double t(long freedom) {
    if (freedom <= T.length) {
      return T[(int) freedom - 1];
    }
    double inverse = 1.0 / freedom;
    return Z + inverse * (2.37227 + inverse * (2.82250 + inverse * 2.55585));
  }
}
