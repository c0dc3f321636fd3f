package dev.eddy.p2p;

import java.util.Locale;

/** Why a node went to the origin. */
public enum OriginReason {
  /** This node fetches the object for its site: as owner, as backup, or under a lease. */
  OWNER,
  /** No member that could fetch it is connected. */
  NO_PEERS,
  /** The session's latency is over the threshold. */
  LATENCY,
  /** Through the swarm, the segment would not have been whole in time. */
  DEADLINE,
  /** The owner and its backup failed. */
  PEER_FAILED,
  /** What peers offered is not to be believed. */
  UNTRUSTED,
  /** The response may not be shared. */
  PRIVATE,
  /** Playlists come from the origin. */
  PLAYLIST,
  /** The node has no swarm key. */
  SWARM_OFF;

  private final String label = name().toLowerCase(Locale.ROOT).replace('_', '-');

  /** As in {@code Cache-Status} and the metrics. */
  public String label() {
    return label;
  }
}
