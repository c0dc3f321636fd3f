package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.internal.plan.MovingAverage;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * Keeps the time by which peers are judged, and measures this node's lack of CPU. That time stands
 * still while the node's own loop does: an answer that lay unread is no fault of its sender. It
 * beats only while something is waited for.
 */
public final class Ticker {
  private static final long SHORTEST = Duration.ofMillis(2).toNanos();
  private static final long LONGEST = Duration.ofMillis(25).toNanos();

  private final Loop loop;
  private final LongSupplier threshold;
  private final Set<Runnable> listeners = new LinkedHashSet<>();
  private final MovingAverage lag = new MovingAverage();
  private boolean running;
  private long dueAt;

  /** The next beat is late after this. */
  private long lateAt;

  private long lost;
  private long readAt;
  private long interval;

  public Ticker(Loop loop, LongSupplier threshold) {
    this.loop = loop;
    this.threshold = threshold;
  }

  /** In nanoseconds. */
  public long now() {
    long raw = loop.nanos();
    if (running && raw - lateAt > 0) {
      // A loop that has missed a whole beat may have stood still since the last one.
      lost += raw - lateAt + (raw - lateAt > interval ? Math.max(0, lateAt - readAt) : 0);
      lateAt = raw;
    }
    readAt = raw;
    return raw - lost;
  }

  /** How late the loop runs what is due, in nanoseconds. */
  public long lag() {
    return (long) lag.orElse(0);
  }

  /** Beats, and runs the listener each time, until cancelled. */
  public Loop.Timer each(Runnable listener) {
    listeners.add(listener);
    if (!running) {
      schedule();
    }
    return () -> listeners.remove(listener);
  }

  private void schedule() {
    interval = Math.max(SHORTEST, Math.min(LONGEST, threshold.getAsLong() / Margins.LOOKS));
    readAt = loop.nanos();
    running = true;
    dueAt = loop.nanos() + interval;
    lateAt = dueAt;
    loop.schedule(Duration.ofNanos(interval), this::beat);
  }

  private void beat() {
    now();
    lag.add((double) (loop.nanos() - dueAt));
    running = false;
    if (!listeners.isEmpty()) {
      schedule();
      for (Runnable listener : List.copyOf(listeners)) {
        if (listeners.contains(listener)) {
          listener.run();
        }
      }
    }
  }
}
