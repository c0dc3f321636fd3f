package dev.eddy.p2p;

import java.util.List;
import java.util.Set;

/**
 * How a node takes part in a swarm.
 *
 * @param announce what peers are told; empty for the addresses that are bound
 * @param peers where to join
 * @param scope the URLs that this node may fetch
 * @param trusted the only peers whose records count; empty for every member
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
    Tuning tuning,
    Set<PeerId> trusted,
    Discovery discovery) {
  /** Trusting every member, with the default discovery. */
  public SwarmSettings(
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
    this(
        key,
        identity,
        listen,
        announce,
        peers,
        site,
        role,
        originAccess,
        scope,
        tuning,
        Set.of(),
        Discovery.DEFAULT);
  }

  public SwarmSettings {
    listen = List.copyOf(listen);
    announce = List.copyOf(announce);
    peers = List.copyOf(peers);
    trusted = Set.copyOf(trusted);
  }
}
