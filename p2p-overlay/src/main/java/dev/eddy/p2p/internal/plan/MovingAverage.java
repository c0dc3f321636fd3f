package dev.eddy.p2p.internal.plan;

/** An exponentially weighted moving average. */
public final class MovingAverage {
  private double mean = Double.NaN;

  public void add(double sample) {
    mean = Double.isNaN(mean) ? sample : mean + Margins.WEIGHT * (sample - mean);
  }

  public double orElse(double unmeasured) {
    return Double.isNaN(mean) ? unmeasured : mean;
  }
}
