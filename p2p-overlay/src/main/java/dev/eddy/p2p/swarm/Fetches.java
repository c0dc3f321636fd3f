package dev.eddy.p2p.swarm;

import dev.eddy.cache.Cid;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.dht.Providers;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The fetches in progress, and what they share. */
final class Fetches {
  private static final int MAX_OPEN = 8192;

  final Mesh mesh;
  final Wants wants;
  final Leases leases;
  final Sites sites;
  final Providers providers;
  final Trails trails = new Trails();
  private final Node node;
  private final Runnable onChange;
  private final Set<Fetch> open = new LinkedHashSet<>();
  private boolean closed;

  /** The last argument is run after each fetch. */
  Fetches(
      Node node,
      Mesh mesh,
      Wants wants,
      Leases leases,
      Sites sites,
      Providers providers,
      Runnable onChange) {
    this.node = node;
    this.mesh = mesh;
    this.wants = wants;
    this.leases = leases;
    this.sites = sites;
    this.providers = providers;
    this.onChange = onChange;
  }

  Swarm.Download start(Ask ask, @Nullable Question relayed, Swarm.Receiver receiver) {
    Fetch fetch = new Fetch(node, this, ask, relayed, receiver);
    if (closed || open.size() >= MAX_OPEN) {
      fetch.useOrigin(OriginReason.NO_PEERS);
    } else {
      open.add(fetch);
      node.fetching.add(fetch.key());
      fetch.start();
    }
    return fetch;
  }

  /**
   * Whether the block may be on its way. A later asker can hear a CID, and want it here, before
   * this node has heard it.
   */
  boolean expects(Cid cid) {
    return wants.isWanted(cid) || open.stream().anyMatch(Fetch::naming);
  }

  void ended(Fetch fetch) {
    if (open.remove(fetch)) {
      node.fetching.remove(fetch.key());
    }
    onChange.run();
  }

  /** Sends every fetch to the origin, later ones too. */
  void close() {
    closed = true;
    List.copyOf(open).forEach(fetch -> fetch.useOrigin(OriginReason.NO_PEERS));
  }
}
