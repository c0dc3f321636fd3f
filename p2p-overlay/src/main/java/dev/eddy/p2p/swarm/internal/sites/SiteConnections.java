package dev.eddy.p2p.swarm.internal.sites;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The connections that this node makes to other sites: few, and closed when idle. On its loop. */
public final class SiteConnections {
  static final int MAX_OPEN = 24;

  private static final int MAX_REMEMBERED = 4096;
  private static final long IDLE = Duration.ofSeconds(30).toNanos();

  /** When all are taken, one that has been idle this long makes room. */
  private static final long SPARE = Duration.ofSeconds(2).toNanos();

  /** How long after its start a dial is worth waiting for. */
  private static final long ALLOWANCE = Duration.ofSeconds(1).toNanos();

  private static final long REST_AFTER_FAILURE = Duration.ofSeconds(10).toNanos();

  private static final class Usage {
    final List<Runnable> waiting = new ArrayList<>();

    /** Null while it is being dialled. */
    @Nullable Connection connection;

    long dialledAt;
    long usedAt;
    long traffic;
  }

  private final Loop loop;
  private final PeerTable peerTable;
  private final Host host;
  private final Membership membership;
  private final int mostOpen;
  private final Map<Peer, Usage> usages = new LinkedHashMap<>();
  private final LruMap<Peer, Long> failedAt = new LruMap<>(MAX_REMEMBERED);

  public SiteConnections(Loop loop, PeerTable peerTable, Host host, Membership membership) {
    this(loop, peerTable, host, membership, MAX_OPEN);
  }

  public SiteConnections(
      Loop loop, PeerTable peerTable, Host host, Membership membership, int mostOpen) {
    this.mostOpen = mostOpen;
    this.loop = loop;
    this.peerTable = peerTable;
    this.host = host;
    this.membership = membership;
  }

  /** Whether a dial worth waiting for is under way; if so, {@code ended} is run at its end. */
  public boolean dial(Peer peer, Runnable ended) {
    if (!dialling(peer)) {
      if (peerTable.inSite(peer) || peer.banned() || failing(peer) || !makeRoom()) {
        return false;
      }
      Usage usage = new Usage();
      usage.dialledAt = loop.nanos();
      usages.put(peer, usage);
      tryAddress(peer, usage, peer.member.addresses(), 0);
    }
    Usage usage = usages.get(peer);
    return usage != null && awaited(peer) && usage.waiting.add(ended);
  }

  boolean dialling(Peer peer) {
    Usage usage = usages.get(peer);
    return usage != null && usage.connection == null;
  }

  public boolean awaited(Peer peer) {
    Usage usage = usages.get(peer);
    return usage != null && usage.connection == null && loop.nanos() - usage.dialledAt < ALLOWANCE;
  }

  /** Whether it is not connected, and a dial would be in vain for now. */
  boolean failing(Peer peer) {
    Long at = failedAt.get(peer);
    return !peer.connected()
        && (peer.member.addresses().isEmpty()
            || (at != null && loop.nanos() - at < REST_AFTER_FAILURE));
  }

  /** Gossip seldom crosses between sites, so their lists of members are compared now and then. */
  void compareMembers(Peer peer) {
    membership.compareWith(peer);
  }

  public void used(Peer peer) {
    Usage usage = usages.get(peer);
    if (usage != null) {
      usage.usedAt = loop.nanos();
    }
  }

  public void closeIdle() {
    idleFor(IDLE).forEach(this::close);
  }

  private boolean makeRoom() {
    List<Peer> spare = idleFor(SPARE);
    if (usages.size() >= mostOpen && !spare.isEmpty()) {
      close(spare.get(0));
    }
    return usages.size() < mostOpen;
  }

  /** The longest idle first. Blocks that pass, either way, count as use. */
  private List<Peer> idleFor(long nanos) {
    long now = loop.nanos();
    usages.values().removeIf(usage -> usage.connection != null && !usage.connection.isOpen());
    usages.forEach(
        (peer, usage) -> {
          if (usage.traffic != peer.sent + peer.received) {
            usage.traffic = peer.sent + peer.received;
            usage.usedAt = now;
          }
        });
    return usages.entrySet().stream()
        .filter(each -> each.getValue().connection != null)
        .filter(each -> now - each.getValue().usedAt >= nanos)
        .sorted(Comparator.comparingLong(each -> each.getValue().usedAt))
        .map(Map.Entry::getKey)
        .toList();
  }

  private void close(Peer peer) {
    Usage usage = usages.remove(peer);
    if (usage != null && usage.connection != null) {
      usage.connection.close();
    }
  }

  private void tryAddress(Peer peer, Usage usage, List<Multiaddr> addresses, int index) {
    host.dial(addresses.get(index).withPeer(peer.id))
        .thenCompose(
            connection -> membership.greet(connection, false).thenApply(done -> connection))
        .whenComplete(
            (connection, failure) -> {
              if (connection != null && peer.connected()) {
                usage.connection = connection;
                usage.usedAt = loop.nanos();
              } else {
                if (connection != null) {
                  connection.close();
                }
                if (index + 1 < addresses.size()) {
                  tryAddress(peer, usage, addresses, index + 1);
                  return;
                }
                usages.remove(peer);
                failedAt.put(peer, loop.nanos());
              }
              List<Runnable> waiting = List.copyOf(usage.waiting);
              usage.waiting.clear();
              waiting.forEach(Runnable::run);
            });
  }
}
