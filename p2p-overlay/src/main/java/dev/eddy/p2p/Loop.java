package dev.eddy.p2p;

import io.netty.util.concurrent.EventExecutor;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * The one thread on which a node's fetches and its swarm live, with its clocks. Tests hand in one
 * whose time they move by hand.
 */
public interface Loop extends Executor, InstantSource {
  /** A monotonic clock, for durations. */
  long nanos();

  /** Runs the task later on the loop, never inside this call. Any thread may call it. */
  @Override
  void execute(Runnable task);

  Timer schedule(Duration delay, Runnable task);

  /** A scheduled task. */
  interface Timer {
    Timer NONE = () -> {};

    void cancel();
  }

  /** A loop in real time. */
  static Loop of(EventExecutor executor, InstantSource clock) {
    return new Loop() {
      @Override
      public long nanos() {
        return System.nanoTime();
      }

      @Override
      public Instant instant() {
        return clock.instant();
      }

      @Override
      public void execute(Runnable task) {
        executor.execute(task);
      }

      @Override
      public Timer schedule(Duration delay, Runnable task) {
        Future<?> scheduled = executor.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
        return () -> scheduled.cancel(false);
      }
    };
  }
}
