package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.plan.Edge;
import dev.eddy.p2p.internal.plan.Need;
import java.util.concurrent.TimeUnit;

/**
 * What is known of the viewer for whom an object is fetched. Times are in milliseconds.
 *
 * @param asksAt when the viewer is expected to ask for it; 0 if it has
 * @param stallsAt when the viewer would stall without it; 0 if that is not known
 */
public record Expectation(long asksAt, long stallsAt) {
  public static final Expectation NONE = new Expectation(0, 0);

  /**
   * By the loop's clock, how long a piece that is here may be kept from the viewer: no longer than
   * it plays, and never into a stall.
   */
  public long latest(PlaylistEntry entry, Loop loop) {
    return Math.min(need(entry, loop).neededBy(), loop.nanos() + Need.nanos(entry.duration()));
  }

  /** As the planner takes it. */
  Need need(PlaylistEntry entry, Loop loop) {
    Placement place = entry.place();
    long now = loop.nanos();
    LowLatency low = place == null ? null : place.atEdge(loop.millis(), equals(NONE));
    if (place != null && low != null) {
      Edge edge =
          new Edge(
              now + nanosUntil(place.beginsAt(), loop),
              low.part().toNanos(),
              now + nanosUntil(place.endsAt(), loop));
      return Need.atEdge(asksAt == 0, edge, low.holdBack().toNanos());
    }
    Need.Viewing viewing =
        new Need.Viewing(
            entry.duration(),
            stallsAt == 0 ? Need.NO_BUFFER : Math.max(1, nanosUntil(stallsAt, loop)),
            place == null ? 0 : place.ladder().ofBest());
    return asksAt == 0
        ? Need.waiting(now, viewing)
        : Need.ahead(now, now + Math.max(0, nanosUntil(asksAt, loop)), viewing);
  }

  private static long nanosUntil(long millis, Loop loop) {
    return TimeUnit.MILLISECONDS.toNanos(millis - loop.millis());
  }
}
