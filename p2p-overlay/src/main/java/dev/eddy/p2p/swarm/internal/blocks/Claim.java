package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.swarm.internal.members.Peer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A download's need of blocks. */
public interface Claim {
  /**
   * What the planner allows just now. Times are in nanoseconds.
   *
   * @param waits a viewer waits for the blocks
   * @param beganAhead they were first asked for when none did, so only the way from a peer counts
   *     as latency
   * @param inTime how long a block may take from now
   * @param takenAnyway how long the object has taken, or usually takes
   * @param silence how long a peer may be silent
   * @param streamRate the bytes a second that sustain the stream
   */
  record Terms(
      boolean waits,
      boolean beganAhead,
      long inTime,
      long takenAnyway,
      long silence,
      double streamRate) {}

  SessionId session();

  /** The peer that named the blocks. Without it they are lost. */
  Peer source();

  /** The other peers that have the blocks, or soon will. */
  List<Peer> holders();

  /** This peer wants that block, so if it is one of these, it will be a holder too. */
  default void wantedBy(Peer peer, Cid cid) {}

  Terms terms();

  /** Borrowed. {@code from} is null for a block that no peer has sent. */
  void block(Block block, @Nullable Peer from);

  /** Nobody is left to ask for one of them. */
  void lost();
}
