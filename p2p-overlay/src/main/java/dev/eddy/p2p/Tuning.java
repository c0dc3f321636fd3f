package dev.eddy.p2p;

import java.time.Duration;

/**
 * The swarm's settings that can be changed while a node runs.
 *
 * @param uploadLimit in bits a second; 0 for none
 */
public record Tuning(Duration threshold, Fallback fallback, Select select, long uploadLimit) {
  /** With no upload limit. */
  public Tuning(Duration threshold, Fallback fallback, Select select) {
    this(threshold, fallback, select, 0);
  }

  public Tuning {
    if (threshold.isNegative() || threshold.isZero()) {
      throw new IllegalArgumentException("the latency threshold must be more than zero");
    }
  }
}
