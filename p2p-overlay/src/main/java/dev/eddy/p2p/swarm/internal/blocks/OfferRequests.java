package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.p2p.Role;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Planner;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.internal.plan.Rule;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides whom a want may go to, and keeps a seeking want's requests for offers. Times are the
 * {@link Ticker}'s.
 */
record OfferRequests(
    LatencyPolicy policy, PeerTable peerTable, Bitswap bitswap, Function<Peer, PeerWants> wantsAt) {
  /** The peers that the want may be sent to now. Null if it is lost. */
  @Nullable List<PeerWants> candidates(Want want, long now) {
    Claim.Terms terms = want.terms();
    boolean starved = now - want.since > terms.silence();
    List<Peer> sources = want.sources();
    List<Peer> holders =
        want.holders().stream()
            .filter(
                peer ->
                    !peer.meter.shunned()
                        || policy.hasNoOrigin()
                        || (starved && policy.usable(peer)))
            .toList();
    if (sources.isEmpty() && (starved || holders.isEmpty())) {
      return null;
    }
    List<Peer> worth =
        worthAsking(want, terms, Stream.concat(holders.stream(), sources.stream()).toList());
    List<Peer> others = worth.stream().filter(peer -> !sources.contains(peer)).toList();
    if (!want.seeking) {
      return (others.isEmpty() ? worth : others).stream().map(wantsAt).toList();
    }
    for (PeerWants at : List.copyOf(want.offers)) {
      if (!worth.contains(at.peer)) {
        withdraw(want, at);
      }
    }
    if (!want.offers.isEmpty()) {
      return List.copyOf(want.offers);
    }
    boolean pressing = terms.waits() && !want.urgent;
    want.urgent |= pressing;
    for (Peer peer : worth) {
      PeerWants at = wantsAt.apply(peer);
      boolean source = sources.contains(peer);
      if (source && !peer.member.paces()) {
        // One of revision 0 would offer every block to the whole crowd at once.
        if (starved || others.isEmpty()) {
          return List.of(at);
        }
      } else if (at.busyUntil <= now
          && (want.sought.add(at) || (pressing && peer.member.paces()))) {
        bitswap.wantOffer(at.connection, want.cid, want.urgent, source);
      }
    }
    return List.of();
  }

  private List<Peer> worthAsking(Want want, Claim.Terms terms, List<Peer> peers) {
    long best =
        peers.stream()
            .filter(peer -> peer.status.uploadRate() > 0)
            .mapToLong(peer -> time(want, peer))
            .min()
            .orElse(0);
    List<Peer> seeders =
        peers.stream().filter(peer -> isStrongSeeder(peer, peers, terms.streamRate())).toList();
    if (!seeders.isEmpty()
        && terms.takenAnyway() < 2 * terms.inTime()
        && terms.inTime() != Progress.NEVER) {
      return seeders;
    }
    want.hopeless =
        peers.stream().allMatch(peer -> !Planner.isInTime(time(want, peer), terms.inTime()));
    return peers.stream()
        .filter(
            peer ->
                Planner.isWorthAsking(time(want, peer), best, terms.takenAnyway(), terms.inTime()))
        .toList();
  }

  /**
   * Such a seeder is asked alone while it keeps up. On Wi-Fi its bytes cross the air once, and a
   * neighbour's twice.
   */
  private static boolean isStrongSeeder(Peer peer, List<Peer> holders, double streamRate) {
    return peer.member.role() == Role.SEEDER
        && peer.status.uploadRate() > holders.size() * streamRate
        && Rule.SEEDER_FIRST.isOn()
        && holders.stream()
            .allMatch(
                other ->
                    other.member.role() == Role.SEEDER
                        || 2 * other.status.uploadRate() < peer.status.uploadRate());
  }

  private long time(Want want, Peer peer) {
    Estimate estimate = peer.estimate();
    return new Estimate(estimate.delay(), peerTable.downlink.limit(estimate.rate()))
        .time(want.size);
  }

  /** Withdraws the requests for offers, but for the one at the peer that is chosen. */
  void cancel(Want want, @Nullable PeerWants chosen) {
    want.sought.remove(chosen);
    List.copyOf(want.sought).forEach(at -> withdraw(want, at));
    want.offers.clear();
  }

  private void withdraw(Want want, PeerWants at) {
    want.sought.remove(at);
    want.offers.remove(at);
    bitswap.cancel(at.connection, want.cid);
  }
}
