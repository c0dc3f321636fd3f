package dev.eddy.load;

import java.time.Duration;

/**
 * What one direction of a {@link Link} does to its bytes. It never loses or reorders them.
 *
 * @param jitter the most that is added to the delay, at random
 * @param bitsPerSecond {@link Long#MAX_VALUE} for no limit
 * @param silent whether it holds everything back, the connection's end too
 */
public record Shape(Duration delay, Duration jitter, long bitsPerSecond, boolean silent) {
  public static final Shape CLEAR = new Shape(Duration.ZERO, Duration.ZERO, Long.MAX_VALUE, false);
  public static final Shape SILENT = new Shape(Duration.ZERO, Duration.ZERO, Long.MAX_VALUE, true);

  public Shape {
    if (delay.isNegative() || jitter.isNegative() || bitsPerSecond <= 0) {
      throw new IllegalArgumentException("delay and jitter must not be negative, nor the rate 0");
    }
  }

  public Shape withDelay(Duration delay) {
    return new Shape(delay, jitter, bitsPerSecond, silent);
  }

  public Shape withJitter(Duration jitter) {
    return new Shape(delay, jitter, bitsPerSecond, silent);
  }

  public Shape withRate(long bitsPerSecond) {
    return new Shape(delay, jitter, bitsPerSecond, silent);
  }

  /** The shape of a path through this and then the other. */
  Shape then(Shape other) {
    return new Shape(
        delay.plus(other.delay),
        jitter.plus(other.jitter),
        Math.min(bitsPerSecond, other.bitsPerSecond),
        silent || other.silent);
  }
}
