package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps this node connected to its {@code --peer}s and to every member of its site. */
public final class ConnectionKeeper implements Membership.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(ConnectionKeeper.class);

  /** How long a fetch may wait for a first dial, apart from the latency threshold. */
  private static final long ALLOWANCE = Duration.ofSeconds(1).toNanos();

  /** About an hour. A member that comes back after that dials this node itself. */
  private static final int MAX_FAILURES = 500;

  private static final int WARN_AT = 3;

  /** What is under way between two that part has so long to finish. */
  private static final Duration PARTING = Duration.ofSeconds(5);

  /** The attempts to reach one member. */
  private static final class Redial {
    Loop.Timer timer = Loop.Timer.NONE;
    int failures;
    boolean awaited;
    long since;
  }

  private final Loop loop;
  private final PeerTable peerTable;
  private final Backoff backoff;
  private final Host host;
  private final Membership membership;

  private final PeerDiscovery bootstrap;

  private final Map<Peer, Redial> redials = new LinkedHashMap<>();

  /**
   * The connections that this node has made to its mesh. Each is closed when its peer is no longer
   * of that.
   */
  private final Map<Peer, Connection> meshed = new HashMap<>();

  private long startedAt;
  private boolean closed;

  public ConnectionKeeper(
      Loop loop,
      PeerTable peerTable,
      Backoff backoff,
      Host host,
      Membership membership,
      PeerDiscovery bootstrap) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.backoff = backoff;
    this.host = host;
    this.membership = membership;
    this.bootstrap = bootstrap;
  }

  public void join(Surroundings surroundings) {
    startedAt = loop.nanos();
    bootstrap.open(surroundings);
  }

  /** Stops dialling, and says goodbye. */
  public CompletableFuture<Void> leave() {
    closed = true;

    redials.values().forEach(redial -> redial.timer.cancel());
    redials.clear();
    return CompletableFuture.allOf(bootstrap.close(), membership.goodbye());
  }

  /** Whether a first dial, still within its allowance, may yet bring a member that matters. */
  public boolean joining(Predicate<Member> matters) {
    long now = loop.nanos();
    return (now - startedAt < ALLOWANCE && !bootstrap.tried())
        || redials.entrySet().stream()
            .anyMatch(
                entry ->
                    entry.getValue().awaited
                        && now - entry.getValue().since < ALLOWANCE
                        && matters.test(entry.getKey().member));
  }

  @Override
  public void connected(Peer peer, Connection connection) {
    drop(peer);
    peer.unreached = "";
    if (connection.dialled() && !peer.configured && peerTable.inSite(peer)) {
      meshed.put(peer, connection);
    } else {
      meshed.remove(peer);
    }
  }

  @Override
  public void changed(Peer peer, boolean joining) {
    drop(peer);
    Connection former = peerTable.inSite(peer) && peer.connected() ? null : meshed.remove(peer);
    if (former != null && former.isOpen()) {
      loop.schedule(PARTING, () -> part(peer, former));
    }
    if (wanted(peer)) {
      Redial redial = new Redial();
      redial.awaited = joining;
      redial.since = loop.nanos();
      redials.put(peer, redial);
      // The newcomer dials; the others give it time to, so that few pairs dial each other at once.
      Duration pause = joining ? Duration.ZERO : backoff.after(1);
      redial.timer = loop.schedule(pause, () -> dial(peer, redial, 0));
    }
  }

  private void part(Peer peer, Connection connection) {
    if (peerTable.inSite(peer) && connection.isOpen()) {
      meshed.put(peer, connection);
    } else {
      connection.close();
    }
  }

  private boolean wanted(Peer peer) {
    return !closed
        && !peer.connected()
        && !peer.member.gone()
        && !peer.member.addresses().isEmpty()
        && peerTable.inSite(peer)
        && peer.equals(peerTable.get(peer.id));
  }

  private void drop(Peer peer) {
    Redial redial = redials.remove(peer);
    if (redial != null) {
      redial.timer.cancel();
    }
  }

  private void dial(Peer peer, Redial redial, int index) {
    if (!wanted(peer) || redial.failures >= MAX_FAILURES) {
      drop(peer);
      return;
    }
    List<Multiaddr> addresses = peer.member.addresses();
    host.dial(addresses.get(index).withPeer(peer.id))
        .thenCompose(
            connection -> membership.greet(connection, false).thenApply(done -> connection))
        .whenComplete(
            (connection, failure) -> {
              if (!redial.equals(redials.get(peer))) {
                return;
              }
              if (connection != null) {
                connection.close();
              }
              if (index + 1 < addresses.size()) {
                dial(peer, redial, index + 1);
                return;
              }
              redial.awaited = false;
              boolean isApart = peer.member.nat().isApartFrom(peerTable.self.nat());
              String why =
                  failure == null ? "it does not answer as a member" : DialErrors.describe(failure);
              peer.unreached = isApart ? peer.unreached : why;
              // Behind two NATs, only a punched hole or a mapped port can help.
              redial.failures += isApart ? MAX_FAILURES / WARN_AT : 1;
              if (redial.failures == WARN_AT) {
                LOG.warn("cannot reach member {} at {}: {}; still trying", peer.id, addresses, why);
              }
              redial.timer =
                  loop.schedule(backoff.after(redial.failures), () -> dial(peer, redial, 0));
            });
  }
}
