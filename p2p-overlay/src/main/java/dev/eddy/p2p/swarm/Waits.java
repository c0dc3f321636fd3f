package dev.eddy.p2p.swarm;

import dev.eddy.cache.ObjectKey;
import java.util.HashMap;
import java.util.Map;

/**
 * The objects that this node has asked a peer for, with no head yet. Owners are asked in rank
 * order, but a lessee is not, so one that is itself waiting could close a circle.
 */
final class Waits {
  private final Map<Transfer, ObjectKey> open = new HashMap<>();

  void begin(Transfer transfer, ObjectKey key) {
    open.put(transfer, key);
  }

  void end(Transfer transfer) {
    open.remove(transfer);
  }

  boolean includes(ObjectKey key) {
    return open.containsValue(key);
  }
}
