package dev.eddy.load;

/** A rate that bytes queue for, in the order in which they are booked. Safe on any thread. */
final class Bottleneck {
  /** How late a timer may fire without costing any of the rate. */
  private static final long SLACK_NANOS = 5_000_000;

  private long bitsPerSecond = Long.MAX_VALUE;
  private long busyUntil = System.nanoTime();

  /** Forgets what was booked at the old rate. */
  synchronized void limit(long rate) {
    bitsPerSecond = rate;
    busyUntil = System.nanoTime();
  }

  synchronized long bytesIn(int millis) {
    return bitsPerSecond / Byte.SIZE / 1_000 * millis;
  }

  /** Books bytes that were ready at a time, and says when they are through. */
  synchronized long book(int size, long readyAt, long now) {
    long start = Math.max(Math.max(readyAt, busyUntil), now - SLACK_NANOS);
    busyUntil = start + size * 8_000_000_000L / bitsPerSecond;
    return busyUntil;
  }
}
