package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import java.util.List;
import java.util.Set;

/** What a peer says of itself by the identify protocol. The agent is the peer's own text. */
public record PeerInfo(Set<String> protocols, List<Multiaddr> addresses, String agent) {
  public PeerInfo {
    protocols = Set.copyOf(protocols);
    addresses = List.copyOf(addresses);
  }
}
