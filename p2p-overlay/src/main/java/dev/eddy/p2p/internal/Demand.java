package dev.eddy.p2p.internal;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.plan.Need;
import java.util.List;
import org.jspecify.annotations.Nullable;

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

  /** Null if only whole blocks will do. */
  default @Nullable ChunkReceiver chunks() {
    return null;
  }

  /**
   * Hears of the chunks of a growing object or a long part, where a {@link Swarm.Receiver} would
   * hear of its blocks.
   */
  interface ChunkReceiver {
    /** So many chunks make an object at most. At ten a second, they last for minutes. */
    int MAX_CHUNKS = 4096;

    /** The next chunk. False rejects the offer. */
    boolean chunkNamed(Cid cid, int size);

    /** One that matches its name, in any order. Borrowed. */
    void chunk(int index, Block block);
  }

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
