package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A loop whose time moves only by hand. Unlike a real one, it is for a single thread. */
public final class VirtualLoop implements Loop {
  private static final Instant START = Instant.parse("2025-01-01T00:00:00Z");

  private static final class Task implements Timer {
    final long at;
    final long order;
    @Nullable Runnable action;

    Task(long at, long order, Runnable action) {
      this.at = at;
      this.order = order;
      this.action = action;
    }

    @Override
    public void cancel() {
      action = null;
    }
  }

  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(
          Comparator.<Task>comparingLong(task -> task.at).thenComparingLong(task -> task.order));
  private long now;
  private long scheduled;

  @Override
  public long nanos() {
    return now;
  }

  @Override
  public Instant instant() {
    return START.plusNanos(now);
  }

  @Override
  public void execute(Runnable task) {
    schedule(Duration.ZERO, task);
  }

  @Override
  public Timer schedule(Duration delay, Runnable action) {
    Task task = new Task(now + Math.max(0, delay.toNanos()), scheduled++, action);
    tasks.add(task);
    return task;
  }

  /** Runs everything that falls due in this time. */
  public void advance(Duration time) {
    advanceUntil(() -> false, time);
  }

  /** Runs until the condition holds, or the limit has passed; says whether it holds. */
  public boolean advanceUntil(BooleanSupplier condition, Duration limit) {
    long end = now + limit.toNanos();
    while (!condition.getAsBoolean()) {
      Task next = tasks.peek();
      if (next == null || next.at > end) {
        now = Math.max(now, end);
        return false;
      }
      tasks.remove();
      now = Math.max(now, next.at);
      if (next.action != null) {
        next.action.run();
      }
    }
    return true;
  }

  /** Lets time pass with nothing run, as in a pause for garbage collection. */
  public void freeze(Duration time) {
    now += time.toNanos();
  }

  /** This loop, as seen by a node whose wall clock is ahead by so much. */
  public Loop skewed(Duration ahead) {
    return new Loop() {
      @Override
      public long nanos() {
        return now;
      }

      @Override
      public Instant instant() {
        return VirtualLoop.this.instant().plus(ahead);
      }

      @Override
      public void execute(Runnable task) {
        VirtualLoop.this.execute(task);
      }

      @Override
      public Timer schedule(Duration delay, Runnable task) {
        return VirtualLoop.this.schedule(delay, task);
      }
    };
  }
}
