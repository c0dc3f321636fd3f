package dev.eddy.p2p;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * A token bucket, as for the blocks that a node sends to all its peers. In any span it allows the
 * rate, plus a quarter of a second's worth that was saved up, plus one block. Lives on the loop.
 */
public final class RateBudget {
  private static final double SAVED_SECONDS = 0.25;

  /** An asker that comes back this soon notices a raised limit. */
  public static final Duration LONGEST_PAUSE = Duration.ofMillis(500);

  private final LongSupplier clock;
  private double bytesPerSecond;

  /** In bytes; negative while the last block is being paid off. */
  private double credit;

  private long countedAt;

  /** The clock gives nanoseconds. There is no limit at first. */
  public RateBudget(LongSupplier clock) {
    this.clock = clock;
  }

  /** 0 for none. A new limit starts with no debt. */
  public void limit(long bitsPerSecond) {
    double rate = bitsPerSecond / 8.0;
    if (rate != bytesPerSecond) {
      bytesPerSecond = rate;
      credit = rate * SAVED_SECONDS;
      countedAt = clock.getAsLong();
    }
  }

  /** Zero if a block may go now; otherwise when to ask again, in whole milliseconds. */
  public Duration pause() {
    count();
    if (credit >= 0) {
      return Duration.ZERO;
    }
    double millis = Math.ceil(-credit / bytesPerSecond * 1000);
    return Duration.ofMillis(Math.min(LONGEST_PAUSE.toMillis(), (long) millis));
  }

  /** A negative number gives back what was set aside and not sent. */
  public void spend(int bytes) {
    if (bytesPerSecond > 0) {
      count();
      credit -= bytes;
    }
  }

  private void count() {
    long now = clock.getAsLong();
    double earned = (now - countedAt) / 1e9 * bytesPerSecond;
    credit = Math.min(bytesPerSecond * SAVED_SECONDS, credit + earned);
    countedAt = now;
  }
}
