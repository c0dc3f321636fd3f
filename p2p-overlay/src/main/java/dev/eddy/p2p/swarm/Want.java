package dev.eddy.p2p.swarm;

import dev.eddy.cache.Cid;
import dev.eddy.p2p.SessionId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One block that is needed, by however many downloads. Times are the {@link Pulse}'s. */
final class Want {
  final Cid cid;
  final SessionId session;
  final List<Wants.Claim> claims = new ArrayList<>();

  /** Peers that did not bring it. */
  final Set<Peer> tried = new HashSet<>();

  /** A holder has cost it a threshold, so only a source is asked from now on. */
  boolean hurried;

  /** Where it is wanted now, if anywhere. */
  @Nullable Lane lane;

  long sentAt;

  /** That peer is itself waiting for the block. */
  boolean coming;

  /** When it was first wanted of that peer; {@link #sentAt} moves with each reminder. */
  long placedAt;

  Want(Cid cid, SessionId session) {
    this.cid = cid;
    this.session = session;
  }

  boolean isSource(Peer peer) {
    return claims.stream().anyMatch(claim -> claim.source().equals(peer));
  }

  /** Whether a source has an upload limit, which is better spent on blocks that nobody has yet. */
  boolean limited() {
    return claims.stream().anyMatch(Wants.Claim::limited);
  }

  /** The least that a source has lately taken for a block. */
  long sourceLatency() {
    return claims.stream().mapToLong(claim -> claim.source().meter.latency()).min().orElse(0);
  }

  /** Gives the holders another chance: they may have the block by now. */
  void reopen() {
    hurried = false;
    tried.removeIf(peer -> !isSource(peer));
  }

  /** Whom to choose among: the holders or, with none left, the sources. */
  List<Peer> peers(Predicate<Peer> worthAsking) {
    List<Peer> holders =
        hurried
            ? List.of()
            : claims.stream()
                .flatMap(claim -> claim.holders().stream())
                .distinct()
                .filter(peer -> open(peer) && worthAsking.test(peer))
                .toList();
    return holders.isEmpty()
        ? claims.stream().map(Wants.Claim::source).distinct().filter(this::open).toList()
        : holders;
  }

  private boolean open(Peer peer) {
    return peer.reachable() && !tried.contains(peer);
  }
}
