package dev.eddy.p2p.dht;

import dev.eddy.cache.Cid;
import dev.eddy.p2p.PeerId;
import java.util.function.Consumer;

/** Says what this node holds, and finds who else holds it. Called on the node's loop. */
public interface Providers {
  /** Batched, and republished until withdrawn or pushed out of a bounded table. */
  void provide(Cid key);

  /** Stops republishing. Records that others keep stay until they expire. */
  void withdraw(Cid key);

  /**
   * Tells {@code found} of each other provider once, as it is learnt, and then runs {@code done}.
   * Neither is called before this method returns. A provider may no longer hold the key.
   */
  void find(Cid key, Consumer<PeerId> found, Runnable done);
}
