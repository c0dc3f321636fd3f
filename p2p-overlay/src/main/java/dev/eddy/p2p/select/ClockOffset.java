package dev.eddy.p2p.select;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * How far a peer's clock is ahead of this node's, from the exchange with the shortest round trip
 * (RFC 5905, section 8). A slower exchange moves it only by proving it impossible, as after a clock
 * has drifted or been set. So a delay that is added later shows as a delay, not as an offset.
 */
public final class ClockOffset {
  private static final Duration JITTER = Duration.ofMillis(1);

  private @Nullable Duration offset;
  private Duration shortest = Duration.ZERO;

  /** This node asked and was answered by its own clock; in between, the peer read its clock. */
  public void exchange(Instant asked, Instant peerTime, Instant answered) {
    Duration roundTrip = Duration.between(asked, answered);
    if (roundTrip.isNegative()) {
      return;
    }
    Duration least = Duration.between(answered, peerTime);
    Duration most = Duration.between(asked, peerTime);
    Duration middle = least.plusNanos(roundTrip.toNanos() / 2);
    if (offset == null || roundTrip.compareTo(shortest) < 0) {
      offset = middle;
      shortest = roundTrip;
    } else if (offset.compareTo(least) < 0 || offset.compareTo(most) > 0) {
      boolean quick = roundTrip.compareTo(shortest.multipliedBy(2).plus(JITTER)) <= 0;
      Duration nearest = offset.compareTo(least) < 0 ? least : most;
      offset = quick ? middle : nearest;
    }
  }

  public boolean known() {
    return offset != null;
  }

  /** The peer's time by this node's clock; null if either is unknown. */
  public @Nullable Instant toLocal(@Nullable Instant peerTime) {
    return offset == null || peerTime == null ? null : peerTime.minus(offset);
  }
}
