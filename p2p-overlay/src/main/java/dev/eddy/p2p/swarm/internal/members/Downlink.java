package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.internal.plan.MovingAverage;
import dev.eddy.p2p.internal.plan.Rule;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Tells when this node's own link is what holds blocks up, so that it asks for fewer instead of
 * asking more peers. No I/O; times are nanoseconds, and rates bytes a second.
 */
public final class Downlink {
  /** One slow sender may be at fault itself; so many at once point to this node. */
  public static final int SLOW_SENDERS = 2;

  /** A block is slow when it comes so many times slower than its sender can upload. */
  private static final int SLOWER = 8;

  private static final long REMEMBERED = Duration.ofSeconds(10).toNanos();

  private final LongSupplier clock;
  private double rate;
  private long seenAt;
  private double best;
  private long crowdedUntil;
  private final MovingAverage use = new MovingAverage();

  Downlink(LongSupplier clock) {
    this.clock = clock;
    this.crowdedUntil = clock.getAsLong();
  }

  /**
   * Whether a block that comes at this rate is too slow for the stream, and far slower than its
   * sender has said.
   */
  public static boolean isSlow(double rate, double senderRate, double streamRate) {
    return rate < senderRate / SLOWER && rate < streamRate;
  }

  /** So many slow blocks are arriving, at this rate in all, and no others. */
  public void arriving(int slow, double total) {
    if (slow >= SLOW_SENDERS || (slow > 0 && isNarrow())) {
      rate = Math.max(1, total);
      seenAt = clock.getAsLong();
    }
  }

  /**
   * All that is arriving comes at this rate, of which the fastest sender alone could do {@code
   * stated}.
   */
  public void using(double total, double stated) {
    if (total > 0 && stated > 0) {
      use.add(Math.min(1, total / stated));
    }
  }

  /** The rate at which blocks have lately come, as a share of what their senders can upload. */
  public double used() {
    return use.orElse(1);
  }

  /** The planner has found the link crowded for several segments. */
  public void crowded() {
    crowdedUntil = clock.getAsLong() + REMEMBERED;
  }

  public boolean isCrowded() {
    return crowdedUntil - clock.getAsLong() > 0;
  }

  /** A whole block came at this rate. */
  public void arrived(double blockRate) {
    best = Math.max(blockRate, 0.9 * best);
    if (blockRate > 3 * rate) {
      rate = 0;
    }
  }

  /** The rate of the fastest block of late; 0 if none has come. */
  public double bestRate() {
    return best;
  }

  public boolean isNarrow() {
    return rate > 0 && clock.getAsLong() - seenAt < REMEMBERED && Rule.NARROW_DOWNLINK.isOn();
  }

  /** What this link leaves of a rate, either way: wants and receipts share it too. */
  public double limit(double other) {
    return isNarrow() && (other == 0 || rate < other) ? rate : other;
  }
}
