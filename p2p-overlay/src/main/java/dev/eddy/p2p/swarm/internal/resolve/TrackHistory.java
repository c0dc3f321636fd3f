package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.plan.TrackRecord;
import dev.eddy.p2p.swarm.internal.members.Peer;
import java.util.Map;

/**
 * What the last objects of each track leave to the next: how peers did, and which of them sent
 * blocks.
 */
public final class TrackHistory {
  private static final int MAX_TRACKS = 1024;
  private static final int MAX_SUPPLIERS = 4;

  /** One track's. Peers can do less for a viewer who waits than for a fetch ahead. */
  static final class Past {
    final TrackRecord ahead = new TrackRecord();
    final TrackRecord waiting = new TrackRecord();
    final Map<Peer, Boolean> suppliers = new LruMap<>(MAX_SUPPLIERS);
  }

  private final Map<SessionId, Past> tracks = new LruMap<>(MAX_TRACKS);

  Past of(SessionId track) {
    return tracks.computeIfAbsent(track, unused -> new Past());
  }
}
