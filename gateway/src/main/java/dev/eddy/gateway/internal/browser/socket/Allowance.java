package dev.eddy.gateway.internal.browser.socket;

/** A token bucket, which may go into debt. Times are in nanoseconds. For one thread. */
final class Allowance {
  private final double perSecond;
  private final double burst;
  private double left;
  private long at;

  Allowance(double perSecond, double burst, long now) {
    this.perSecond = perSecond;
    this.burst = burst;
    this.left = burst;
    this.at = now;
  }

  /** Takes as much of the amount as is left, and gives that. */
  double takeUpTo(double amount, long now) {
    charge(0, now);
    double taken = Math.max(0, Math.min(amount, left));
    left -= taken;
    return taken;
  }

  boolean take(double amount, long now) {
    charge(0, now);
    boolean enough = left >= amount;
    left -= enough ? amount : 0;
    return enough;
  }

  /** For work that is already done. */
  void charge(double amount, long now) {
    left = Math.min(burst, left + perSecond * (now - at) / 1e9) - amount;
    at = now;
  }
}
