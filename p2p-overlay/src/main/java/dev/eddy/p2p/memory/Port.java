package dev.eddy.p2p.memory;

/** One direction of a host's access to the network: a rate that its {@link Link}s share. */
public final class Port {
  private double bytesPerSecond = Double.POSITIVE_INFINITY;
  private long busyUntil;

  /** Unlimited at first. */
  public void rate(double bytesPerSecond) {
    this.bytesPerSecond = bytesPerSecond;
  }

  double rate() {
    return bytesPerSecond;
  }

  /** Takes the next turn, and says when it ends. A link takes one at a time, so shares are even. */
  long book(int bytes, long now) {
    busyUntil = Math.max(busyUntil, now) + (long) (bytes * 1e9 / bytesPerSecond);
    return busyUntil;
  }
}
