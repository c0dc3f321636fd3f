package dev.eddy.p2p.internal.plan;

/**
 * What is expected of one source of bytes.
 *
 * @param delay from a request to its first byte
 * @param rate 0 if unmeasured, which counts as unlimited
 */
public record Estimate(long delay, double rate) {
  /** From a request for so many bytes to the last of them. */
  public long time(long bytes) {
    return delay + (rate == 0 ? 0 : (long) (bytes * 1e9 / rate));
  }
}
