package dev.eddy.p2p;

import java.util.List;

/**
 * How a node takes part in a swarm.
 *
 * @param announce what peers are told; empty for the addresses that are bound
 * @param peers where to join
 * @param scope the URLs that this node may fetch
 */
public record SwarmSettings(
    SwarmKey key,
    Identity identity,
    List<Multiaddr> listen,
    List<Multiaddr> announce,
    List<Multiaddr> peers,
    String site,
    Role role,
    boolean originAccess,
    OriginScope scope,
    Tuning tuning) {
  public SwarmSettings {
    listen = List.copyOf(listen);
    announce = List.copyOf(announce);
    peers = List.copyOf(peers);
  }
}
