package dev.eddy.p2p;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Brings objects from other nodes, or says why the origin should. Every call, in either direction,
 * is made on the node's {@link Loop}.
 */
public interface Swarm {
  /**
   * Starts to bring an object. The receiver may be called before this returns.
   *
   * @param relayed what came with {@link Holdings#supply}, if a peer's ask caused this fetch
   */
  Download fetch(Ask ask, @Nullable Relayed relayed, Receiver receiver);

  /** A block has come from the origin, and peers' wants may be waiting for it. Borrows it. */
  void arrived(Block block);

  /** The node now holds this object, and other sites may be told so. */
  void stored(ObjectKey key);

  /** How long one whole block took from the origin, for {@code --fallback if-faster}. */
  void originLatency(SessionId session, Duration latency);

  /** The swarm's own note of how a peer's ask reached this node. Others only pass it back. */
  interface Relayed {}

  /** A fetch in progress. */
  interface Download {
    /** The receiver hears nothing more. */
    void cancel();
  }

  /**
   * Hears one fetch. It ends with {@link #whole} or {@link #useOrigin}. When the swarm turns to
   * another owner, {@link #head} comes again, and the CIDs are named again from index 0.
   */
  interface Receiver {
    /**
     * The object's head. A false answer, here or from {@link #named}, rejects this owner's offer
     * (expired, another variant, or other bytes than viewers already have); the swarm then ends
     * with {@link #useOrigin}.
     *
     * @param key the object's own key, which {@linkplain ObjectKey#answers answers} the ask
     * @param age the time since the origin vouched for it
     */
    boolean head(ObjectKey key, Head head, Duration age);

    /** The CID of the next block. */
    boolean named(int index, Cid cid);

    /** A block that matches the CID named for this index, in any order. Borrowed. */
    void block(int index, Block block);

    /** Every block has been given, and this record of them carries a good, trusted seal. */
    void whole(ObjectRecord record);

    /** The swarm will bring no more of it. */
    void useOrigin(OriginReason reason);
  }
}
