package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Cid;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.swarm.internal.members.Peer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One block that is needed, by however many downloads. It is asked of one peer at a time. If that
 * one cannot send it at once, the want <em>seeks</em>: the holders are asked to offer it, and it
 * goes to one that does. Times are the {@link Ticker}'s.
 */
final class Want {
  final Cid cid;

  /** In bytes; a whole block's, if it is not known. */
  final int size;

  final SessionId session;
  final long since;
  final List<Claim> claims = new ArrayList<>();

  /** Peers that did not bring it. */
  final Set<Peer> tried = new HashSet<>();

  /** Those that have been asked for an offer, and those of them that have made one. */
  final Set<PeerWants> sought = new LinkedHashSet<>();

  final Set<PeerWants> offers = new LinkedHashSet<>();
  boolean seeking;

  /** Whether those asked for an offer were told that a viewer waits. */
  boolean urgent;

  /** Whether no peer could bring it in time, when that was last looked at. */
  boolean hopeless;

  /** Where the block itself is wanted now, if anywhere. */
  @Nullable PeerWants at;

  /** When the request left this node, which may be behind blocks for that peer. */
  long leftAt;

  Want(Cid cid, int size, SessionId session, long since) {
    this.cid = cid;
    this.size = size;
    this.session = session;
    this.since = since;
  }

  /** Those of its most pressing claim. */
  Claim.Terms terms() {
    return claims.stream()
        .map(Claim::terms)
        .min(Comparator.comparingLong(Claim.Terms::inTime))
        .orElseThrow();
  }

  boolean isSource(Peer peer) {
    return claims.stream().anyMatch(claim -> claim.source().equals(peer));
  }

  List<Peer> holders() {
    return claims.stream()
        .flatMap(claim -> claim.holders().stream())
        .distinct()
        .filter(peer -> isOpen(peer) && !isSource(peer))
        .toList();
  }

  List<Peer> sources() {
    return claims.stream().map(Claim::source).distinct().filter(this::isOpen).toList();
  }

  private boolean isOpen(Peer peer) {
    return peer.reachable() && !tried.contains(peer);
  }
}
