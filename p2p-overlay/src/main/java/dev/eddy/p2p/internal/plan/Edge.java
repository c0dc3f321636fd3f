package dev.eddy.p2p.internal.plan;

/**
 * A piece at a low-latency stream's live edge, which is asked for before it is whole. Times are the
 * loop's.
 *
 * @param beginsAt when the origin begins to make it
 * @param step the origin has more of it after each such time
 */
public record Edge(long beginsAt, long step, long endsAt) {
  public Edge {
    step = Math.max(step, Margins.CHUNK_PERIOD.toNanos());
  }

  /** When the first of it can be had. */
  public long readyAt() {
    return Math.min(beginsAt + step, endsAt);
  }

  /**
   * How much later than the piece's start a chunk of it plays, at the least. A chunk holds what was
   * made in the step before it was named, unless it was named late.
   */
  public long offset(int index, long namedAt) {
    return Math.max(0, Math.min(index * step, namedAt - step - beginsAt));
  }
}
