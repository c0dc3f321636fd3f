package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.internal.plan.Rule;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/**
 * Tells the site what this node has measured of its links, and hears the same of the others. On the
 * node's loop.
 */
public final class LinkGossip implements Membership.Listener {
  /**
   * A node that stands down uploads little, so it has itself measured again after this, and then
   * ever less often.
   */
  private static final long FIRST_RECHECK = Duration.ofSeconds(2).toNanos();

  private static final long LAST_RECHECK = Duration.ofSeconds(128).toNanos();
  private static final Duration TICK = Duration.ofMillis(100);

  /** A change of rate alone is told no sooner than this after the last. */
  private static final long QUIET = Duration.ofSeconds(2).toNanos();

  private final Loop loop;
  private final PeerTable peerTable;
  private final Membership membership;
  private final Bitswap bitswap;
  private final LatencyPolicy policy;
  private final RandomGenerator random;
  private final Consumer<Peer> measure;
  private final OriginCapacity origin;

  private long toldAt;
  private long recheckAfter = FIRST_RECHECK;
  private boolean rechecking;
  private boolean due;

  /** {@code measure} wants the probe block of a peer that has asked for that. */
  public LinkGossip(
      Loop loop,
      RandomGenerator random,
      Consumer<Peer> measure,
      PeerTable peerTable,
      LatencyPolicy policy,
      Membership membership,
      Bitswap bitswap) {
    this.loop = loop;
    this.policy = policy;
    this.origin = policy.origin;
    this.random = random;
    this.measure = measure;
    this.peerTable = peerTable;
    this.membership = membership;
    this.bitswap = bitswap;
    this.toldAt = loop.nanos() - QUIET;
  }

  /** Something may have changed. */
  public void review() {
    if (!due) {
      due = true;
      loop.schedule(TICK, this::update);
    }
  }

  private void update() {
    due = false;
    LinkStatus told = peerTable.ownStatus;
    double rate = peerTable.downlink.limit(bitswap.uploadRate());
    List<Double> others =
        peerTable.site().stream()
            .filter(
                peer ->
                    peer.reachable()
                        && peer.member.mayOwn(scope -> true)
                        && peerTable.trustsAsOwner(peer.id))
            .map(peer -> peer.status.uploadRate())
            .toList();
    // The operator has chosen a seeder.
    boolean down =
        peerTable.self.role() == Role.PEER
            && Rule.STAND_DOWN.isOn()
            && (LinkStatus.shouldStandDown(rate, others) || isFar());
    if (rate == 0 || down) {
      askToBeMeasured(rate == 0);
    } else {
      recheckAfter = FIRST_RECHECK;
    }
    LinkStatus now = new LinkStatus(rate, origin.ownRate(), down);
    if (!now.differsFrom(told)) {
      return;
    }
    if (down == told.standsDown()
        && told.uploadRate() > 0
        && rate > 0
        && loop.nanos() - toldAt < QUIET) {
      review();
      return;
    }

    peerTable.ownStatus = now;
    toldAt = loop.nanos();
    List.copyOf(peerTable.site()).forEach(this::introduced);
  }

  private boolean isFar() {
    return LinkStatus.isFar(
        peerTable.site().stream()
            .filter(Peer::reachable)
            .mapToLong(peer -> peer.meter.roundTrip())
            .toArray(),
        policy.tuning().threshold().toNanos());
  }

  /** Only once the site is fetching something, so an idle one sends no blocks. */
  private void askToBeMeasured(boolean atOnce) {
    boolean busy =
        origin.ownRate() > 0
            || peerTable.site().stream().anyMatch(peer -> peer.status.originRate() > 0);
    if (rechecking || !busy || peerTable.self.role() == Role.CONSUMER) {
      return;
    }
    rechecking = true;
    Runnable ask =
        () -> {
          List<Peer> peers =
              peerTable.site().stream()
                  .filter(peer -> peer.reachable() && peer.member.paces())
                  .toList();
          if (!peers.isEmpty()) {
            membership.post(
                peers.get(random.nextInt(peers.size())),
                SwarmProto.Gossip.newBuilder().setMeasureMe(true));
          }
        };
    if (atOnce) {
      ask.run();
    }
    loop.schedule(
        Duration.ofNanos(recheckAfter),
        () -> {
          rechecking = false;
          recheckAfter = Math.min(LAST_RECHECK, 2 * recheckAfter);
          if (!atOnce && peerTable.ownStatus.standsDown()) {
            ask.run();
          }
          review();
        });
  }

  @Override
  public void introduced(Peer peer) {

    if (peerTable.inSite(peer)) {
      membership.post(
          peer, SwarmProto.Gossip.newBuilder().setStatus(peerTable.ownStatus.toProto()));
    }
  }

  /** One that has moved here, or that this node has moved to, has heard nothing yet. */
  @Override
  public void changed(Peer peer, boolean joining) {
    if (peer.connected() && !peerTable.ownStatus.equals(LinkStatus.UNKNOWN)) {
      introduced(peer);
    }
  }

  @Override
  public void heard(Peer from, SwarmProto.Gossip gossip) {
    if (gossip.getMeasureMe()) {
      measure.accept(from);
    }
    if (gossip.hasStatus()) {
      from.status = LinkStatus.fromProto(gossip.getStatus());
      review();
    }
  }
}
