package dev.eddy.p2p.swarm;

import dev.eddy.cache.ObjectKey;
import java.util.HashMap;
import java.util.Map;

/** Counts fetches by object. On the node's loop. */
final class Fetching {
  private final Map<ObjectKey, Integer> counts = new HashMap<>();

  void add(ObjectKey key) {
    counts.merge(key, 1, Integer::sum);
  }

  void remove(ObjectKey key) {
    counts.computeIfPresent(key, (same, count) -> count == 1 ? null : count - 1);
  }

  boolean isEmpty() {
    return counts.isEmpty();
  }

  boolean includes(ObjectKey key) {
    return counts.containsKey(key);
  }
}
