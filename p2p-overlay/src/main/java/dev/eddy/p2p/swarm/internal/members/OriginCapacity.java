package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.internal.plan.MovingAverage;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is expected of the origin: by this node's own fetches or, with none, by the other members'.
 * On the node's loop; rates are in bytes a second.
 */
public final class OriginCapacity {

  /** The site's figures are worked out again after so long. */
  private static final long REMEMBERED = Duration.ofMillis(250).toNanos();

  private final PeerTable peerTable;
  private final LongSupplier clock;
  private final MovingAverage delay = new MovingAverage();

  /** Of answers too short to show a rate, which stand in until a longer one has been timed. */
  private final MovingAverage shortDelay = new MovingAverage();

  private final MovingAverage secondsPerByte = new MovingAverage();
  private final double[] latest = new double[3];
  private int next;
  private double streamRate;
  private double siteRate;
  private boolean thin;
  private long judgedAt;

  /** The clock gives nanoseconds. */
  public OriginCapacity(PeerTable peerTable, LongSupplier clock) {
    this.peerTable = peerTable;
    this.clock = clock;
    this.judgedAt = clock.getAsLong();
  }

  /** A stream that needs this rate is being watched. */
  public void watching(double rate) {
    streamRate = Math.max(rate, 0.99 * streamRate);
  }

  /** Players start on a low rendition, so a stream is taken to need at least the usual rate. */
  public double streamRate() {
    return Math.max(BlockLatency.USUAL_RATE, streamRate);
  }

  /** As {@link dev.eddy.p2p.internal.LiveSharing#originTimed}. */
  public void timed(@Nullable Duration answeredAfter, double rate) {
    if (answeredAfter != null) {
      (rate == 0 ? shortDelay : delay).add((double) answeredAfter.toNanos());
    }
    if (rate == 0) {
      return;
    }
    secondsPerByte.add(1 / rate);
    latest[next] = rate;
    next = (next + 1) % latest.length;
  }

  /**
   * The best of this node's last few fetches, the others having shared its link; 0 if it has made
   * none.
   */
  double ownRate() {
    return Arrays.stream(latest).max().orElse(0);
  }

  public boolean isMeasured() {
    return ownRate() > 0;
  }

  /** 0 if no member has measured it. */
  public double rate() {
    judge();
    return ownRate() > 0 && !thin ? 1 / secondsPerByte.orElse(1) : siteRate;
  }

  Estimate estimate() {
    return new Estimate(
        (long) delay.orElse(shortDelay.orElse((double) Margins.UNMEASURED_ORIGIN_DELAY)),
        rate() > 0 ? rate() : Margins.UNMEASURED_ORIGIN_SPEED * streamRate());
  }

  /** Much slower than the peers, and with room for few copies of the stream. */
  boolean isThin() {
    judge();
    return thin;
  }

  private void judge() {
    if (clock.getAsLong() - judgedAt < REMEMBERED) {
      return;
    }
    judgedAt = clock.getAsLong();
    List<LinkStatus> site =
        Stream.concat(
                Stream.of(peerTable.ownStatus),
                peerTable.site().stream().filter(Peer::connected).map(peer -> peer.status))
            .toList();
    siteRate = median(site, LinkStatus::originRate);
    // A member's own link may be what is slow, but then it is slow to its peers too.
    double timesSlower =
        median(site, each -> each.originRate() > 0 ? each.uploadRate() / each.originRate() : 0);
    thin =
        timesSlower > Margins.SLOWER
            && siteRate < Math.min(Margins.AMPLE_COPIES, site.size()) * streamRate();
  }

  /** Of those that are known; 0 if none is. */
  private static double median(List<LinkStatus> site, ToDoubleFunction<LinkStatus> rate) {
    double[] rates = site.stream().mapToDouble(rate).filter(each -> each > 0).sorted().toArray();
    return rates.length == 0 ? 0 : rates[rates.length / 2];
  }
}
