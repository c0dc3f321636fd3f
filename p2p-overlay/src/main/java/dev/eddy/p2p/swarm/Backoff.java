package dev.eddy.p2p.swarm;

import java.time.Duration;
import java.util.random.RandomGenerator;

/** Pauses between dials: doubling, with jitter so that a site does not redial in step. */
final class Backoff {
  private static final long FIRST_MILLIS = 200;
  private static final long LONGEST_MILLIS = 10_000;

  private Backoff() {}

  static Duration after(int failures, RandomGenerator random) {
    long most = Math.min(LONGEST_MILLIS, FIRST_MILLIS << Math.min(failures, 16));
    return Duration.ofMillis(most / 2 + random.nextLong(most / 2));
  }
}
