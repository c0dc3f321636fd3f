package dev.eddy.p2p;

import java.time.Duration;

/** The swarm's settings that can be changed while a node runs. */
public record Tuning(Duration threshold, Fallback fallback, Select select) {
  public Tuning {
    if (threshold.isNegative() || threshold.isZero()) {
      throw new IllegalArgumentException("the latency threshold must be more than zero");
    }
  }
}
