package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.Cid;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.swarm.internal.dial.ConnectionKeeper;
import dev.eddy.p2p.swarm.internal.sites.RemoteSites;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Starts downloads, and keeps those in progress. */
public final class SwarmDownloads {
  private static final int MAX_OPEN = 8192;

  private final ConnectionKeeper mesh;
  private final Leases leases;
  private final ResolveClient client;
  private final HolderSearch.Factory searches;
  private final RemoteSites sites;
  private final boolean originAccess;
  private final Runnable onEnd;
  private final Set<SwarmDownload> open = new LinkedHashSet<>();
  private boolean closed;

  /** The last argument is run after each download. */
  public SwarmDownloads(
      ConnectionKeeper mesh,
      Leases leases,
      ResolveClient client,
      HolderSearch.Factory searches,
      RemoteSites sites,
      boolean originAccess,
      Runnable onEnd) {
    this.mesh = mesh;
    this.leases = leases;
    this.client = client;
    this.searches = searches;
    this.sites = sites;
    this.originAccess = originAccess;
    this.onEnd = onEnd;
  }

  public Demand.Running start(
      Ask ask, Swarm.@Nullable Relayed relayed, Swarm.Receiver receiver, Demand demand) {
    ResolveRequest request = relayed instanceof ResolveRequest known ? known : null;
    SwarmDownload download =
        new SwarmDownload(
            mesh, leases, client, searches, sites, originAccess, ask, request, receiver, demand);
    if (closed || open.size() >= MAX_OPEN) {
      download.useOrigin(OriginReason.NO_PEERS);
    } else {
      open.add(download);
      client.downloads().add(download.key());
      download.start(
          () -> {
            open.remove(download);
            client.downloads().remove(download.key());
            onEnd.run();
          });
    }
    return download;
  }

  /**
   * Whether the block may be on its way. A later asker can hear a CID, and want it here, before
   * this node has heard it.
   */
  public boolean expects(Cid cid) {
    return client.wants().isWanted(cid) || open.stream().anyMatch(SwarmDownload::naming);
  }

  /** Sends every download to the origin, later ones too. */
  public void close() {
    closed = true;
    List.copyOf(open).forEach(download -> download.useOrigin(OriginReason.NO_PEERS));
  }
}
