package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.p2p.internal.LiveSharing;
import java.util.DoubleSummaryStatistics;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells where links, and not the stream's ladder, limit what this node's viewers play. On the
 * node's loop.
 */
public record LinkLimit(Supplier<@Nullable LiveSharing> swarm) {
  /** Players choose a rendition that needs at most this share of the rate that they measure. */
  private static final double USABLE_SHARE = 0.8;

  /** A peer this much faster than the link fills it as the origin does. */
  private static final int FAST_PEER = 2;

  /** The link's rate in bytes a second, if the session's best rendition is beyond it; else 0. */
  public double rate(PlaylistEntry entry) {
    LiveSharing sharing = swarm.get();
    double link = sharing == null ? 0 : sharing.downloadRate();
    return topBitrate(entry) / 8.0 > USABLE_SHARE * link ? link : 0;
  }

  /**
   * Whether taking segments from peers would cost a viewer a rendition: the player already fills
   * its link, or the site uploads less than it plays.
   */
  public boolean rulesOutPeers(PlaylistEntry entry) {
    LiveSharing sharing = swarm.get();
    double top = topBitrate(entry) / 8.0;
    double link = sharing == null || top == 0 ? 0 : sharing.downloadRate();
    if (sharing == null || link == 0) {
      return false;
    }
    DoubleSummaryStatistics uploads = sharing.uploadRates();
    return uploads.getCount() > 0
        && uploads.getMax() < FAST_PEER * link
        && top > USABLE_SHARE * Math.min(link, uploads.getAverage());
  }

  private static long topBitrate(PlaylistEntry entry) {
    Placement place = entry.place();
    return place == null || !place.ladder().offersChoice() ? 0 : place.ladder().highest();
  }
}
