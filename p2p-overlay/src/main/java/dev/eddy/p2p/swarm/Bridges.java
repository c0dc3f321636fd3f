package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The connections that this node makes to other sites: few, and closed when idle. On its loop. */
final class Bridges {
  static final int MAX_OPEN = 24;

  private static final int MAX_REMEMBERED = 4096;
  private static final long IDLE = Duration.ofSeconds(30).toNanos();

  /** When all are taken, one that has been idle this long makes room. */
  private static final long SPARE = Duration.ofSeconds(2).toNanos();

  /** How long after its start a dial is worth waiting for. */
  private static final long ALLOWANCE = Duration.ofSeconds(1).toNanos();

  private static final long REST_AFTER_FAILURE = Duration.ofSeconds(10).toNanos();

  private static final class Bridge {
    final List<Runnable> waiting = new ArrayList<>();

    /** Null while it is being dialled. */
    @Nullable Connection connection;

    long dialledAt;
    long usedAt;
    long traffic;
  }

  private final Node node;
  private final Host host;
  private final Function<Connection, CompletableFuture<Void>> greet;
  private final Map<Peer, Bridge> bridges = new LinkedHashMap<>();
  private final Recent<Peer, Long> failedAt = new Recent<>(MAX_REMEMBERED);

  /** The last argument introduces this node on a new connection. */
  Bridges(Node node, Host host, Function<Connection, CompletableFuture<Void>> greet) {
    this.node = node;
    this.host = host;
    this.greet = greet;
  }

  /** Whether a dial worth waiting for is under way; if so, {@code ended} is run at its end. */
  boolean dial(Peer peer, Runnable ended) {
    if (!dialling(peer)) {
      if (node.roster.inSite(peer) || peer.banned() || failing(peer) || !makeRoom()) {
        return false;
      }
      Bridge bridge = new Bridge();
      bridge.dialledAt = node.loop.nanos();
      bridges.put(peer, bridge);
      tryAddress(peer, bridge, peer.member.addresses(), 0);
    }
    Bridge bridge = bridges.get(peer);
    return bridge != null && awaited(peer) && bridge.waiting.add(ended);
  }

  boolean dialling(Peer peer) {
    Bridge bridge = bridges.get(peer);
    return bridge != null && bridge.connection == null;
  }

  boolean awaited(Peer peer) {
    Bridge bridge = bridges.get(peer);
    return bridge != null
        && bridge.connection == null
        && node.loop.nanos() - bridge.dialledAt < ALLOWANCE;
  }

  /** Whether it is not connected, and a dial would be in vain for now. */
  boolean failing(Peer peer) {
    Long at = failedAt.get(peer);
    return !peer.connected()
        && (peer.member.addresses().isEmpty()
            || (at != null && node.loop.nanos() - at < REST_AFTER_FAILURE));
  }

  void used(Peer peer) {
    Bridge bridge = bridges.get(peer);
    if (bridge != null) {
      bridge.usedAt = node.loop.nanos();
    }
  }

  void closeIdle() {
    idleFor(IDLE).forEach(this::close);
  }

  private boolean makeRoom() {
    List<Peer> spare = idleFor(SPARE);
    if (bridges.size() >= MAX_OPEN && !spare.isEmpty()) {
      close(spare.get(0));
    }
    return bridges.size() < MAX_OPEN;
  }

  /** The longest idle first. Blocks that pass, either way, count as use. */
  private List<Peer> idleFor(long nanos) {
    long now = node.loop.nanos();
    bridges.values().removeIf(bridge -> bridge.connection != null && !bridge.connection.isOpen());
    bridges.forEach(
        (peer, bridge) -> {
          if (bridge.traffic != peer.sent + peer.received) {
            bridge.traffic = peer.sent + peer.received;
            bridge.usedAt = now;
          }
        });
    return bridges.entrySet().stream()
        .filter(entry -> entry.getValue().connection != null)
        .filter(entry -> now - entry.getValue().usedAt >= nanos)
        .sorted(Comparator.comparingLong(entry -> entry.getValue().usedAt))
        .map(Map.Entry::getKey)
        .toList();
  }

  private void close(Peer peer) {
    Bridge bridge = bridges.remove(peer);
    if (bridge != null && bridge.connection != null) {
      bridge.connection.close();
    }
  }

  private void tryAddress(Peer peer, Bridge bridge, List<Multiaddr> addresses, int index) {
    host.dial(addresses.get(index).withPeer(peer.id))
        .thenCompose(connection -> greet.apply(connection).thenApply(done -> connection))
        .whenComplete(
            (connection, failure) -> {
              if (connection != null && peer.connected()) {
                bridge.connection = connection;
                bridge.usedAt = node.loop.nanos();
              } else {
                if (connection != null) {
                  connection.close();
                }
                if (index + 1 < addresses.size()) {
                  tryAddress(peer, bridge, addresses, index + 1);
                  return;
                }
                bridges.remove(peer);
                failedAt.put(peer, node.loop.nanos());
              }
              List<Runnable> waiting = List.copyOf(bridge.waiting);
              bridge.waiting.clear();
              waiting.forEach(Runnable::run);
            });
  }
}
