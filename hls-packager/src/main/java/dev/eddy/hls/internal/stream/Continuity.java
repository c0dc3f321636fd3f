package dev.eddy.hls.internal.stream;

import org.jspecify.annotations.Nullable;

/**
 * Follows one listing from reload to reload, and tells a server that lags from an encoder that has
 * begun again. Times are in milliseconds. Not thread-safe.
 */
public final class Continuity {
  /** A listing that stays behind for this many target durations is a new stream after all. */
  private static final int PATIENCE = 2;

  /** How a reload stands to those before it. */
  public enum Step {
    /** The first, or the first in so long that anything may have happened in between. */
    FIRST,
    /** The same stream, as far on or further. */
    ONWARD,
    /** The same stream, less far on. */
    BEHIND,
    /** Another stream: its names may hold other bytes than before. */
    RESTART
  }

  private @Nullable Presentation furthest;

  private long confirmedAt;
  private long behindSince = -1;
  private long restartedAt;

  /** Takes in a reload that was asked of the origin at this time. */
  public Step observe(Presentation next, long at) {
    Presentation held = furthest;
    Step step = held == null ? Step.FIRST : judge(held, next, at);
    if (step == Step.BEHIND) {
      behindSince = behindSince < 0 ? at : behindSince;
      return step;
    }
    if (step == Step.RESTART) {
      restartedAt = behindSince < 0 ? at : behindSince;
    }
    furthest = next;
    confirmedAt = at;
    behindSince = -1;
    return step;
  }

  private Step judge(Presentation held, Presentation next, long at) {
    long target = held.extent().target().toMillis();
    if (next.contradicts(held)) {
      return Step.RESTART;
    }
    boolean recent = at - confirmedAt <= (PATIENCE + 1) * target;
    if (!next.extent().isBehind(held.extent())) {
      return recent ? Step.ONWARD : Step.FIRST;
    }
    boolean touches = next.extent().next() >= held.extent().first();
    boolean patient = behindSince < 0 || at - behindSince < PATIENCE * target;
    return touches && recent && patient ? Step.BEHIND : Step.RESTART;
  }

  /** The reload that has reached furthest in the present stream. */
  public @Nullable Presentation furthest() {
    return furthest;
  }

  /** When the origin last gave a reload that was not behind. */
  public long confirmedAt() {
    return confirmedAt;
  }

  /** When the present stream was first seen in place of another; 0 if it never was. */
  public long restartedAt() {
    return restartedAt;
  }
}
