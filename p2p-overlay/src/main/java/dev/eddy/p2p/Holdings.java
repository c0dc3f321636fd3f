package dev.eddy.p2p;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What the swarm needs of its own node. Every call, either way, is made on the {@link Loop}. */
public interface Holdings {
  /** Whether the node holds this block, in its cache or in a fetch that is under way. */
  boolean has(Cid cid);

  /** Hands over the block, or null, at once or later. The reader releases it. */
  void read(Cid cid, Consumer<@Nullable Block> reader);

  /**
   * Answers a peer's ask: from the cache, by joining a fetch or, if {@code fetchAs} is given, by a
   * new one, which goes through {@link Swarm#fetch} like a viewer's. The subscriber may be called
   * before this returns.
   *
   * @param fetchAs null to start no fetch
   */
  Supply supply(Ask ask, Swarm.@Nullable Relayed fetchAs, Subscriber subscriber);

  /** An answer in progress. */
  interface Supply {
    /** How many bytes of the object the node has received so far. */
    long received();

    /** The subscriber hears nothing more. The fetch itself goes on. */
    void cancel();
  }

  /**
   * Hears one answer: {@link #held} alone; or {@link #head}, each CID in order, and {@link #whole};
   * or, at any point, {@link #refused}.
   */
  interface Subscriber {
    /**
     * The node has the whole object. A record with no seal is its own, and is signed on leaving.
     */
    void held(ObjectRecord record, Duration age);

    void head(ObjectKey key, Head head, Duration age);

    /** The block is here, or on its way here from a peer. */
    void named(int index, Cid cid);

    /** Whether it may be told of {@link #chunk}s. For Eddy's own use; not public API. */
    default boolean takesChunks() {
      return false;
    }

    /**
     * In place of {@link #named}: the object's next bytes, as a block. For Eddy's own use; not
     * public API.
     */
    default void chunk(Cid cid, int size) {}

    void whole(ObjectRecord record);

    void refused(Refusal refusal);
  }

  /** Why a node has no object to give. */
  enum Refusal {
    /** It is not here, and no fetch was to be started. */
    ABSENT,
    /** This node's settings do not let it fetch that URL. */
    FORBIDDEN,
    /** The response may not be shared: every asker goes to the origin itself. */
    PRIVATE,
    /** It is a playlist: every asker goes to the origin itself. */
    PLAYLIST,
    /** The origin answered 401 or 403: another viewer's credentials may do better. */
    DENIED,
    /** The node has too many asks open, from this peer or in all. */
    BUSY,
    /** The fetch failed, or the origin answered with an error. */
    FAILED
  }
}
