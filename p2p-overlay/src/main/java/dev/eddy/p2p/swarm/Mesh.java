package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps this node connected to its {@code --peer}s and to every member of its site. */
final class Mesh implements Membership.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(Mesh.class);

  /** How long a fetch may wait for a first dial, apart from the latency threshold. */
  private static final long ALLOWANCE = Duration.ofSeconds(1).toNanos();

  /** About an hour. A member that comes back after that dials this node itself. */
  private static final int MAX_FAILURES = 500;

  private static final int WARN_AT = 3;

  /** The attempts to reach one member. */
  private static final class Pursuit {
    Loop.Timer timer = Loop.Timer.NONE;
    int failures;
    boolean awaited;
    long since;
  }

  private final Node node;
  private final Host host;
  private final Membership membership;
  private final Clocks clocks;
  private final Entrances entrances;
  private final DialBack dialBack;
  private final Map<Peer, Pursuit> pursuits = new LinkedHashMap<>();
  private long startedAt;
  private boolean closed;

  Mesh(Node node, Host host) {
    this.node = node;
    this.host = host;
    this.clocks = new Clocks(node, host);
    this.membership = new Membership(node, host, this);
    this.entrances = new Entrances(node, host, membership);
    this.dialBack = new DialBack(node, host, membership);
    node.strangers.greetWith(connection -> membership.greet(connection, false));
  }

  void join(Surroundings surroundings) {
    startedAt = node.loop.nanos();
    entrances.open(surroundings);
    dialBack.start();
  }

  /** Introduces this node on a connection that it has made to another site. */
  CompletableFuture<Void> greet(Connection connection) {
    return membership.greet(connection, false);
  }

  Orders orders() {
    return membership.orders;
  }

  /** Stops dialling, and says goodbye. */
  CompletableFuture<Void> leave() {
    closed = true;
    node.dht.close();
    dialBack.close();
    pursuits.values().forEach(pursuit -> pursuit.timer.cancel());
    pursuits.clear();
    return CompletableFuture.allOf(entrances.close(), membership.goodbye());
  }

  /** Whether a first dial, still within its allowance, may yet bring a member that matters. */
  boolean joining(Predicate<Member> matters) {
    long now = node.loop.nanos();
    return (now - startedAt < ALLOWANCE && !entrances.tried())
        || pursuits.entrySet().stream()
            .anyMatch(
                entry ->
                    entry.getValue().awaited
                        && now - entry.getValue().since < ALLOWANCE
                        && matters.test(entry.getKey().member));
  }

  @Override
  public void connected(Peer peer, Connection connection) {
    drop(peer);
    clocks.follow(peer, connection);
  }

  @Override
  public void changed(Peer peer, boolean joining) {
    drop(peer);
    if (wanted(peer)) {
      Pursuit pursuit = new Pursuit();
      pursuit.awaited = joining;
      pursuit.since = node.loop.nanos();
      pursuits.put(peer, pursuit);
      // The newcomer dials; the others give it time to, so that few pairs dial each other at once.
      Duration pause = joining ? Duration.ZERO : Backoff.after(1, node.random);
      pursuit.timer = node.loop.schedule(pause, () -> dial(peer, pursuit, 0));
    }
  }

  private boolean wanted(Peer peer) {
    return !closed
        && !peer.connected()
        && !peer.member.gone()
        && !peer.member.addresses().isEmpty()
        && node.roster.inSite(peer)
        && peer.equals(node.roster.get(peer.id));
  }

  private void drop(Peer peer) {
    Pursuit pursuit = pursuits.remove(peer);
    if (pursuit != null) {
      pursuit.timer.cancel();
    }
  }

  private void dial(Peer peer, Pursuit pursuit, int index) {
    if (!wanted(peer) || pursuit.failures >= MAX_FAILURES) {
      drop(peer);
      return;
    }
    List<Multiaddr> addresses = peer.member.addresses();
    host.dial(addresses.get(index).withPeer(peer.id))
        .thenCompose(
            connection -> membership.greet(connection, false).thenApply(done -> connection))
        .whenComplete(
            (connection, failure) -> {
              if (!pursuit.equals(pursuits.get(peer))) {
                return;
              }
              if (connection != null) {
                connection.close();
              }
              if (index + 1 < addresses.size()) {
                dial(peer, pursuit, index + 1);
                return;
              }
              pursuit.awaited = false;
              if (++pursuit.failures == WARN_AT) {
                LOG.warn(
                    "cannot reach member {} at {}: {}; still trying",
                    peer.id,
                    addresses,
                    failure == null ? "it does not answer as a member" : describe(failure));
              }
              pursuit.timer =
                  node.loop.schedule(
                      node.redialPause(pursuit.failures), () -> dial(peer, pursuit, 0));
            });
  }

  /** A failure's cause, on one line. */
  static String describe(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    String message = cause.getMessage();
    return message == null
        ? cause.getClass().getSimpleName()
        : message.replaceAll("\\p{Cntrl}+", " ");
  }
}
