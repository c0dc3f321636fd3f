package dev.eddy.gateway.delivery.internal.fetch;

import java.time.Duration;

/**
 * The rate of a body that may be sent as it is made, which shows only while its bytes come back to
 * back. No I/O; times are in nanoseconds.
 */
final class Bursts {
  /**
   * A longer pause is the encoder's: frames are 33 ms apart, and a TLS record takes 16 ms at 8
   * Mbit/s.
   */
  private static final long LONGEST_PAUSE = Duration.ofMillis(25).toNanos();

  /** A shorter burst says little about a rate. */
  private static final int LEAST_BYTES = 64 * 1024;

  private long beganAt;
  private long lastAt;

  /** Of the present burst, less its first bytes, whose time is not known; -1 before any. */
  private long bytes = -1;

  private long longest = LEAST_BYTES;
  private double rate;

  void add(int count, long now) {
    boolean follows = bytes >= 0 && now - lastAt <= LONGEST_PAUSE;
    bytes = follows ? bytes + count : 0;
    beganAt = follows ? beganAt : now;
    lastAt = now;
    if (bytes >= longest && now > beganAt) {
      longest = bytes;
      rate = bytes * 1e9 / (now - beganAt);
    }
  }

  /** Of the longest, in bytes a second; 0 if none was long enough. */
  double rate() {
    return rate;
  }
}
