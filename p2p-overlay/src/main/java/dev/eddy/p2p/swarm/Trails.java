package dev.eddy.p2p.swarm;

import dev.eddy.p2p.SessionId;
import org.jspecify.annotations.Nullable;

/**
 * What searching has brought each session. A title that others hold keeps being found; at a live
 * edge nothing is, so ever fewer of its misses pay for a wide search.
 */
final class Trails {
  private static final int MAX_SESSIONS = 1024;

  /** So many searches in a row must fail before any is left out. */
  private static final int TRIES = 3;

  private static final int LONGEST_GAP = 32;

  private static final class Trail {
    @Nullable Peer source;
    int failures;
    int gap = 2;
    int skipped;
  }

  private final Recent<SessionId, Trail> trails = new Recent<>(MAX_SESSIONS);

  /** Whether this miss is worth a wide search. Called once for each. */
  boolean promising(SessionId session) {
    Trail trail = trail(session);
    if (trail.failures < TRIES) {
      return true;
    }
    if (trail.skipped++ < trail.gap) {
      return false;
    }
    trail.skipped = 0;
    trail.gap = Math.min(LONGEST_GAP, 2 * trail.gap);
    return true;
  }

  @Nullable Peer lastSource(SessionId session) {
    return trail(session).source;
  }

  void found(SessionId session, Peer source) {
    Trail trail = new Trail();
    trail.source = source;
    trails.put(session, trail);
  }

  void missed(SessionId session) {
    Trail trail = trail(session);
    trail.failures = Math.min(TRIES, trail.failures + 1);
  }

  private Trail trail(SessionId session) {
    Trail trail = trails.get(session);
    if (trail == null) {
      trail = new Trail();
      trails.put(session, trail);
    }
    return trail;
  }
}
