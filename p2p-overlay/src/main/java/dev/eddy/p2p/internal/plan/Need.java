package dev.eddy.p2p.internal.plan;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * When an object is needed, by the loop's clock.
 *
 * @param waits a viewer has asked for it; otherwise it is fetched ahead
 * @param wantedBy any later, and the player could choose a worse rendition than directly
 * @param neededBy any later, and the player could stall
 * @param edge null unless it is played as soon as it is made
 */
public record Need(boolean waits, long wantedBy, long neededBy, @Nullable Edge edge) {
  /** For a viewer who is not playing, or of whom nothing is known. */
  public static final long NO_BUFFER = 0;

  /**
   * One viewer's place at a segment.
   *
   * @param duration how long the segment plays; null if unknown
   * @param buffer how long the viewer can play on without it
   * @param ofBest its bitrate as a share of the best rendition's; 0 if the player has no choice
   */
  public record Viewing(@Nullable Duration duration, long buffer, double ofBest) {
    /** All that a released caller tells. */
    public static Viewing of(@Nullable Duration duration) {
      return new Viewing(duration, NO_BUFFER, 0);
    }
  }

  /** A viewer asks now. */
  public static Need waiting(long now, Viewing viewing) {
    return of(true, now, now, viewing);
  }

  /** A viewer is expected to ask at {@code askedAt}. */
  public static Need ahead(long now, long askedAt, Viewing viewing) {
    return of(false, now, askedAt, viewing);
  }

  /** A low-latency player plays {@code holdBack} behind the live edge, whenever it asks. */
  public static Need atEdge(boolean waits, Edge edge, long holdBack) {
    long neededBy = edge.beginsAt() + holdBack - Margins.EDGE_RESERVE;
    return new Need(waits, neededBy, neededBy, edge);
  }

  public Need later(long by) {
    return new Need(waits, wantedBy + by, neededBy + by, edge);
  }

  private static Need of(boolean waits, long now, long askedAt, Viewing viewing) {
    long segment = nanos(viewing.duration);
    long wait = (long) (segment * Margins.WAIT_SHARE);
    long reserve = Math.min(viewing.buffer / 2, (long) (segment * Margins.BUFFER_RESERVE));
    long neededBy =
        viewing.buffer == NO_BUFFER ? askedAt + segment : now + viewing.buffer - reserve;
    // A buffer is known only to within a segment, since a player may have started in the middle of
    // one.
    long wantedBy =
        viewing.ofBest > 0
            ? askedAt + (long) (wait * viewing.ofBest)
            : Math.max(askedAt + wait, neededBy - segment);
    return new Need(waits, Math.min(wantedBy, neededBy), neededBy, null);
  }

  /** How long a segment plays, as far as that says anything. */
  public static long nanos(@Nullable Duration duration) {
    return duration == null || duration.toNanos() < Margins.REMAINDER
        ? Margins.USUAL_SEGMENT
        : duration.toNanos();
  }

  /** The need of both. A request that has come replaces the guess of when it would. */
  public Need and(Need other) {
    return waits == other.waits
        ? new Need(
            waits,
            Math.min(wantedBy, other.wantedBy),
            Math.min(neededBy, other.neededBy),
            edge == null ? other.edge : edge)
        : waits ? this : other;
  }
}
