package dev.eddy.p2p.swarm.internal.sites;

import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import java.util.HashMap;
import java.util.Map;

/**
 * Counts all that comes on connections with members of other sites, parts of blocks that were given
 * up too. On the node's loop.
 */
public final class UplinkMeter implements Membership.Listener {
  private record Line(Peer peer, Connection connection) {}

  private final PeerTable peerTable;

  /** What each had received when it was last read. */
  private final Map<Line, Long> lines = new HashMap<>();

  private long total;

  public UplinkMeter(PeerTable peerTable) {
    this.peerTable = peerTable;
  }

  @Override
  public void connected(Peer peer, Connection connection) {
    lines.putIfAbsent(new Line(peer, connection), 0L);
  }

  @Override
  public void changed(Peer peer, boolean joining) {
    // Closed ones go when they are read, and nobody reads a simulated node's.
    if (lines.size() > 2 * peerTable.all().size()) {
      received();
    }
  }

  /** In bytes, since the start. */
  public long received() {
    lines.replaceAll(
        (line, before) -> {
          long now = line.connection.bytesReceived();
          total += line.peer.member.site().equals(peerTable.self.site()) ? 0 : now - before;
          return now;
        });
    lines.keySet().removeIf(line -> !line.connection.isOpen());
    return total;
  }
}
