package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tries addresses that no operator gave. Many are stale, so a failure is no cause to warn. */
final class Leads {
  private static final Logger LOG = LoggerFactory.getLogger(Leads.class);
  private static final int MAX_PEERS = 512;
  private static final int MAX_ADDRESSES = 24;
  private static final Duration REST = Duration.ofSeconds(2);

  private final Node node;
  private final Host host;
  private final Membership membership;

  /** Those being tried, or tried a moment ago. */
  private final Set<PeerId> busy = new HashSet<>();

  private boolean closed;

  Leads(Node node, Host host, Membership membership) {
    this.node = node;
    this.host = host;
    this.membership = membership;
  }

  /** Groups addresses that all have a peer ID. */
  static Map<PeerId, List<Multiaddr>> byPeer(List<Multiaddr> addresses) {
    return addresses.stream()
        .collect(Collectors.groupingBy(Multiaddr::peer, LinkedHashMap::new, Collectors.toList()));
  }

  void close() {
    closed = true;
  }

  /** Greets the peer, unless nothing would be gained. Completes when the attempt is over. */
  CompletableFuture<Void> follow(PeerId id, List<Multiaddr> addresses) {
    CompletableFuture<Void> over = new CompletableFuture<>();
    if (wanted(id) && busy.size() < MAX_PEERS && busy.add(id)) {
      over.thenRun(() -> node.loop.schedule(REST, () -> busy.remove(id)));
      dial(id, addresses.subList(0, Math.min(MAX_ADDRESSES, addresses.size())), over);
    } else {
      over.complete(null);
    }
    return over;
  }

  private boolean wanted(PeerId id) {
    Peer peer = node.roster.get(id);
    return !closed
        && !id.equals(host.id())
        && (peer == null || peer.member.gone() || (node.roster.inSite(peer) && !peer.connected()));
  }

  private void dial(PeerId id, List<Multiaddr> addresses, CompletableFuture<Void> over) {
    if (addresses.isEmpty() || !wanted(id)) {
      over.complete(null);
      return;
    }
    host.dial(addresses.get(0))
        .whenComplete(
            (connection, failure) -> {
              if (failure != null) {
                LOG.debug("{}", Mesh.describe(failure));
                dial(id, addresses.subList(1, addresses.size()), over);
                return;
              }
              membership
                  .greet(connection, false)
                  .thenRun(
                      () -> {
                        if (node.roster.get(id) == null) {
                          connection.close();
                        }
                        over.complete(null);
                      });
            });
  }
}
