package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.plan.Planner;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells where links, and not the stream's ladder, limit what this node's viewers play. On the
 * node's loop.
 */
public record LinkLimit(Supplier<@Nullable LiveSharing> swarm) {
  /** Players choose a rendition that needs at most this share of the rate that they measure. */
  private static final double USABLE_SHARE = 0.8;

  /** The link's rate in bytes a second, if the session's best rendition is beyond it; else 0. */
  public double rate(PlaylistEntry entry) {
    LiveSharing sharing = swarm.get();
    double link = sharing == null ? 0 : sharing.downloadRate();
    return topBitrate(entry) / 8.0 > USABLE_SHARE * link ? link : 0;
  }

  /** Whether peers would cost a viewer a rendition. */
  boolean rulesOutPeers(PlaylistEntry entry) {
    double link = rate(entry);
    return link > 0
        && Planner.isLinkFull(link, Objects.requireNonNull(swarm.get()).bestUploadRate());
  }

  private static long topBitrate(PlaylistEntry entry) {
    Placement place = entry.place();
    return place == null || !place.ladder().offersChoice() ? 0 : place.ladder().highest();
  }
}
