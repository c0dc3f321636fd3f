package dev.eddy.p2p.swarm.internal.sites;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.NatView;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Tells the swarm where this node is. With {@code --site auto}, a site is named after the least of
 * the networks that are within a LAN's round trip of each other. The name belongs to a network and
 * not to a node, so a laptop takes nothing along when it moves. On the node's loop.
 */
public final class SiteFinder {
  /** Wi-Fi at both ends stays under this, and two towns seldom do. */
  private static final Duration LAN = Duration.ofMillis(10);

  private static final int PINGS = 5;
  private static final Duration TICK = Duration.ofMillis(500);

  /** A network that seemed far is measured again after this, and then ever less often. */
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(30);

  private record Measured(int times, long at) {}

  private final Loop loop;
  private final PeerTable peerTable;
  private final Host host;
  private final Membership membership;
  private final Map<String, Measured> measured = new LruMap<>(4096);
  private Loop.Timer timer = Loop.Timer.NONE;
  private Whereabouts given;

  /** This node's network, and the least name that it has found near. */
  private String own = "";

  private String least = "";
  private boolean measuring;

  public SiteFinder(Loop loop, PeerTable peerTable, Host host, Membership membership) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.host = host;
    this.membership = membership;
    this.given = peerTable.self.place();
  }

  public void moveTo(Whereabouts place) {
    given = place;
    timer.cancel();
    if (place.network().isEmpty()) {
      own = "";
      membership.moveTo(place);
    } else {
      tick();
    }
  }

  public void close() {
    timer.cancel();
  }

  /** Homes use the same private subnets, and are told apart by their NATs. */
  private static String nameOf(String network, NatView nat) {
    return nat.outside().isEmpty() ? network : network + "@" + nat.outside();
  }

  private static String networkOf(Member member) {
    return member.gone() || member.place().network().isEmpty()
        ? ""
        : nameOf(member.place().network(), member.nat());
  }

  private void tick() {
    timer = loop.schedule(TICK, this::tick);
    String now = nameOf(given.network(), peerTable.self.nat());
    if (!now.equals(own)) {
      own = now;
      least = now;
      measured.clear();
    }
    boolean measures = true;
    Peer candidate = null;
    for (Peer peer : peerTable.all()) {
      String network = networkOf(peer.member);
      if (network.equals(own)) {
        adopt(peer.member.site());
        // One node measures for its network.
        measures &= !peer.connected() || peerTable.self.id().compareTo(peer.id) < 0;
      } else if (isWorthMeasuring(peer, network)
          && (candidate == null || network.compareTo(networkOf(candidate.member)) >= 0)) {
        candidate = peer;
      }
    }
    membership.moveTo(given.withSite(least));
    if (measures && !measuring && candidate != null) {
      measure(candidate);
    }
  }

  private void adopt(String name) {
    least = name.compareTo(least) < 0 ? name : least;
  }

  private boolean isWorthMeasuring(Peer peer, String network) {
    Measured last = measured.get(network);
    return !network.isEmpty()
        && network.compareTo(least) < 0
        && !peer.member.addresses().isEmpty()
        && peer.member.nat().outside().equals(peerTable.self.nat().outside())
        && (last == null
            || loop.nanos() - last.at
                > FIRST_PAUSE.toNanos() << Math.min(10, 2 * (last.times - 1)));
  }

  private void measure(Peer peer) {
    String from = own;
    String network = networkOf(peer.member);
    Measured next =
        measured.merge(
            network,
            new Measured(1, loop.nanos()),
            (last, now) -> new Measured(last.times + 1, now.at));
    List<Multiaddr> addresses = peer.member.addresses();
    measuring = true;
    host.dial(addresses.get((next.times - 1) % addresses.size()).withPeer(peer.id))
        .thenCompose(
            connection ->
                isNear(connection, PINGS).whenComplete((near, failure) -> connection.close()))
        .whenComplete(
            (near, failure) -> {
              measuring = false;
              if (failure == null
                  && near
                  && from.equals(own)
                  && network.equals(networkOf(peer.member))) {
                adopt(network);
              }
            });
  }

  private static CompletableFuture<Boolean> isNear(Connection connection, int pings) {
    return connection
        .ping()
        .thenCompose(
            trip ->
                trip.compareTo(LAN) <= 0 || pings == 1
                    ? CompletableFuture.completedFuture(trip.compareTo(LAN) <= 0)
                    : isNear(connection, pings - 1));
  }
}
