package dev.eddy.p2p.swarm.internal.census;

import dev.eddy.p2p.Role;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Profile;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the member that this node reports to, and knows who reports to it.
 *
 * <p>Each reports to the first in rank of its mesh, the head. A head reports to a member of its
 * {@code --peer} list, if that ranks before it or reports to nobody. Whoever is left is a
 * collector, and says so in its record. All of this runs over connections that exist anyway.
 */
final class ReportingLine implements Membership.Listener {
  /** Those that anyone can dial come first, and then those that stay on. */
  private static final Comparator<Member> RANK =
      Comparator.<Member, Boolean>comparing(
              member -> !member.dialable() || !member.nat().outside().isEmpty())
          .thenComparing(member -> member.role() != Role.SEEDER)
          .thenComparing(Member::id);

  private final PeerTable peerTable;
  private final Membership membership;
  private final Set<Peer> connected = new LinkedHashSet<>();
  private final Set<Peer> below = new LinkedHashSet<>();
  private @Nullable Peer above;
  private boolean wasAlone;

  ReportingLine(PeerTable peerTable, Membership membership) {
    this.peerTable = peerTable;
    this.membership = membership;
  }

  @Nullable Peer above() {
    return above;
  }

  List<Peer> below() {
    return below.stream().filter(Peer::reachable).toList();
  }

  boolean isHead() {
    return above == null || !peerTable.inSite(above);
  }

  /** Every second or so. A newcomer is no collector until it has had time to meet its site. */
  void review() {
    choose();
    collect(above == null && wasAlone);
    wasAlone = above == null;
  }

  private void collect(boolean collects) {
    Profile own = peerTable.self.profile();
    membership.describe(new Profile(own.name(), own.release(), collects));
  }

  private void choose() {
    reportTo(connected.stream().filter(this::suits).min(preference()).orElse(null));
  }

  private boolean suits(Peer peer) {
    if (!peer.reachable() || !peer.member.knowsCensus()) {
      return false;
    }
    boolean ranksBefore = RANK.compare(peer.member, peerTable.self) < 0;
    return peerTable.inSite(peer)
        ? ranksBefore
        : peer.isOwnBootstrap() && (ranksBefore || peer.member.profile().collects());
  }

  private Comparator<Peer> preference() {
    return Comparator.<Peer, Boolean>comparing(peer -> !peerTable.inSite(peer))
        .thenComparing(peer -> peer.member, RANK);
  }

  private void reportTo(@Nullable Peer next) {
    Peer last = above;
    if (!Objects.equals(next, last)) {
      above = next;
      if (last != null) {
        tell(last, false);
      }
      if (next != null) {
        tell(next, true);
        wasAlone = false;
        collect(false);
      }
    }
  }

  private void tell(Peer peer, boolean reports) {
    membership.post(peer, SwarmProto.Gossip.newBuilder().setReportsToYou(reports));
  }

  @Override
  public void introduced(Peer peer) {
    connected.add(peer);
    if (peer.equals(above)) {
      tell(peer, true);
    }
    changed(peer, false);
  }

  @Override
  public void changed(Peer peer, boolean joining) {
    if (!peer.connected()) {
      connected.remove(peer);
      below.remove(peer);
    }
    if (peer.equals(above)) {
      choose();
    } else if (suits(peer) && (above == null || preference().compare(peer, above) < 0)) {
      reportTo(peer);
    }
  }

  @Override
  public void heard(Peer from, SwarmProto.Gossip gossip) {
    if (gossip.getReportsToYou()) {
      below.add(from);
    } else if (gossip.hasReportsToYou()) {
      below.remove(from);
    }
  }
}
