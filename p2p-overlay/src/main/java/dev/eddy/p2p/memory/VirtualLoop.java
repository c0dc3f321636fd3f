package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A loop whose time moves only by hand. Unlike a real one, it is for a single thread. */
public final class VirtualLoop implements Loop {
  private static final Instant START = Instant.parse("2025-01-01T00:00:00Z");

  /** Time is cut into slots of 2^24 ns, about 17 ms, and only the present one is kept in order. */
  private static final int SLOT_BITS = 24;

  private static final class Task implements Timer, Comparable<Task> {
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

    @Override
    public int compareTo(Task other) {
      return at != other.at ? Long.compare(at, other.at) : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Task> tasks = new PriorityQueue<>();

  /** The tasks of later slots, unsorted. Most are time limits, and cancelled before their slot. */
  private final NavigableMap<Long, List<Task>> later = new TreeMap<>();

  private long slot;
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
    if (task.at >> SLOT_BITS <= slot) {
      tasks.add(task);
    } else {
      later.computeIfAbsent(task.at >> SLOT_BITS, unused -> new ArrayList<>()).add(task);
    }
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
      Task next = next(end);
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

  private @Nullable Task next(long end) {
    while (tasks.isEmpty() && !later.isEmpty() && later.firstKey() <= end >> SLOT_BITS) {
      slot = later.firstKey();
      for (Task task : later.pollFirstEntry().getValue()) {
        if (task.action != null) {
          tasks.add(task);
        }
      }
    }
    return tasks.peek();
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
