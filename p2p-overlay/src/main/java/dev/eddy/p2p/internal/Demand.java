package dev.eddy.p2p.internal;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.plan.Need;
import java.util.List;

/** What the planner needs of whoever has started a download. On the node's loop. */
public interface Demand {
  Need need();

  /** Objects with the same name here are expected to fare alike. */
  SessionId track();

  /** Whether it has just appeared in a live playlist, so that nobody can have it yet. */
  boolean isJustListed();

  /**
   * Fetches these blocks from the origin while the download goes on, and gives each to {@link
   * Running#fromOrigin}. False if the origin can only take over the whole.
   *
   * @param indexes rising
   */
  boolean takeFromOrigin(List<Integer> indexes);

  /** A download in progress. */
  interface Running extends Swarm.Download {
    default void needChanged() {}

    /** Borrows the block. */
    default void fromOrigin(Block block) {}
  }

  /** For a caller that says no more than its ask: somebody waits from now on. */
  static Demand of(Ask ask, long now) {
    Need need = Need.waiting(now, Need.Viewing.of(ask.duration()));
    return new Demand() {
      @Override
      public Need need() {
        return need;
      }

      @Override
      public SessionId track() {
        return ask.session();
      }

      @Override
      public boolean isJustListed() {
        return false;
      }

      @Override
      public boolean takeFromOrigin(List<Integer> indexes) {
        return false;
      }
    };
  }
}
