package dev.eddy.p2p.internal.plan;

/**
 * What peers have lately done for the segments of one track, and so how much of the next to take
 * from the origin first. That share grows while blocks are late, and shrinks while they are not.
 */
public final class TrackRecord {
  /** A burst, as when a viewer starts, is over after fewer. */
  private static final int LASTING_SEGMENTS = 5;

  private final MovingAverage took = new MovingAverage();
  private double originFirst;

  /** The share that is kept from peers because this node's link is crowded. */
  private double crowding;

  /**
   * Peers are done with a segment.
   *
   * @param late the share of it that they were left, and did not bring
   * @param spent out of the time that was {@code allowed}
   */
  public void add(double late, long spent, long allowed) {
    took.add((double) spent);
    double ofHalfTime = Math.max(Margins.OPTIMISM, 2.0 * spent / Math.max(1, allowed));
    if (late == 0 && ofHalfTime < 1) {
      // Peers are left as much as they would have brought in half of the time.
      originFirst =
          Math.min(originFirst * (1 - Margins.WEIGHT), 1 - (1 - originFirst) / ofHalfTime);
    } else {
      originFirst +=
          Margins.GAIN * (Math.min(late, Margins.MOST_LATE) - Margins.LATE_PER_EARLY * originFirst);
    }
    originFirst = Math.max(0, originFirst - Margins.OPTIMISM);
    crowding = Math.max(0, crowding - Margins.OPTIMISM);
  }

  /** Peers' share starts again from nothing, so that the queues drain, and grows slowly. */
  public void crowded() {
    crowding = 1;
  }

  public void uncrowded() {
    crowding = 0;
  }

  /** Whether the link was crowded some segments ago, and the origin has not been quick since. */
  public boolean staysCrowded() {
    return crowding > 0 && crowding <= 1 - LASTING_SEGMENTS * Margins.OPTIMISM;
  }

  double originFirst() {
    return Math.max(originFirst, crowding);
  }

  /** How long a segment takes; 0 at first. */
  public long usualTime() {
    return (long) took.orElse(0);
  }
}
