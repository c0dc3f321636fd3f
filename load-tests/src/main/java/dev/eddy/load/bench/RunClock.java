package dev.eddy.load.bench;

import java.time.Duration;
import java.util.function.LongSupplier;

/** Nanoseconds since the start of a run, and 0 before it. Safe on any thread. */
final class RunClock implements LongSupplier {
  private volatile long startedAt;
  private volatile boolean started;

  void start() {
    startedAt = System.nanoTime();
    started = true;
  }

  boolean started() {
    return started;
  }

  @Override
  public long getAsLong() {
    return started ? System.nanoTime() - startedAt : 0;
  }

  Duration now() {
    return Duration.ofNanos(getAsLong());
  }
}
