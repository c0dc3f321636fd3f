package dev.eddy.p2p.bitswap;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.PeerId;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The blocks that a node serves. Called on the loop. */
public interface BlockSource {
  boolean has(Cid cid);

  /** Hands over the block, or null, at once or later. The reader releases it. */
  void read(Cid cid, Consumer<@Nullable Block> reader);

  /** Whether this peer is given blocks at all. */
  default boolean serves(PeerId peer) {
    return true;
  }

  /** Whether a block that is not here may be on its way, to be given to {@link Bitswap#offer}. */
  default boolean expects(Cid cid) {
    return false;
  }

  /** To a peer, in nanoseconds; 0 if unknown. */
  default long roundTrip(PeerId peer) {
    return 0;
  }

  /** What a peer says that it can upload, in bytes a second; 0 if unknown. */
  default double uploadRate(PeerId peer) {
    return 0;
  }

  /** Whether this node is there to upload, on a link that its operator has chosen for that. */
  default boolean isSeeder() {
    return false;
  }
}
