package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.util.Arrays;
import java.util.List;

/**
 * What a member has measured of its own links, in bytes a second; 0 for unknown.
 *
 * @param standsDown others upload so much faster, or are so much nearer to each other, that they
 *     are to pass it over as an owner
 */
public record LinkStatus(double uploadRate, double originRate, boolean standsDown) {
  public static final LinkStatus UNKNOWN = new LinkStatus(0, 0, false);

  /** Beyond this, in bytes a second, an upload is as good as any other: 50 Mbit/s. */
  public static final double AMPLE = 6.25e6;

  /** A rate is told again when it has changed by this factor; a very high one, by its cube. */
  private static final double NEWS = 1.3;

  static LinkStatus fromProto(SwarmProto.LinkStatus proto) {
    return new LinkStatus(
        (double) Math.max(0, proto.getUploadRate()),
        (double) Math.max(0, proto.getOriginRate()),
        proto.getStandsDown());
  }

  SwarmProto.LinkStatus toProto() {
    return SwarmProto.LinkStatus.newBuilder()
        .setUploadRate((long) uploadRate)
        .setOriginRate((long) originRate)
        .setStandsDown(standsDown)
        .build();
  }

  /** Whether others would decide differently for knowing this instead of that. */
  boolean differsFrom(LinkStatus told) {
    return standsDown != told.standsDown
        || differ(uploadRate, told.uploadRate)
        || differ(originRate, told.originRate);
  }

  private static boolean differ(double one, double other) {
    double factor = Math.min(one, other) > 2 * AMPLE ? NEWS * NEWS * NEWS : NEWS;
    return one > factor * other || other > factor * one;
  }

  /** Whether a rate is known to be far below the best. */
  public static boolean isSlow(double rate, double best) {
    return rate > 0 && rate < Math.min(AMPLE, best) / Margins.SLOWER;
  }

  /**
   * Whether a node should leave owning to others. One that is not yet measured does so in a site
   * that is known to be mixed.
   *
   * @param others the upload rates of the other members that may own
   */
  static boolean shouldStandDown(double own, List<Double> others) {
    double best = others.stream().mapToDouble(rate -> rate).max().orElse(0);
    long slow = others.stream().filter(rate -> isSlow(rate, best)).count();
    long known = others.stream().filter(rate -> rate > 0).count();
    return own == 0 ? slow > 1 && 3 * slow > known : isSlow(own, best);
  }

  /**
   * Whether all of the site is nearly a threshold away, which among three or more is this node's
   * doing. In nanoseconds.
   */
  static boolean isFar(long[] roundTrips, long threshold) {
    return roundTrips.length >= 3
        && Arrays.stream(roundTrips).allMatch(each -> each > threshold * 3 / 4);
  }
}
