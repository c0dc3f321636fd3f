package dev.eddy.p2p.swarm;

import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.PeerId;
import org.jspecify.annotations.Nullable;

/**
 * Who was allowed to fetch each object with its own viewer's credentials. A lease outlasts the
 * fetch, since the lessee then holds the object; it ends when an asker reports it of no use.
 */
final class Leases {
  private static final int MAX_LEASES = 8192;

  private final Recent<ObjectKey, PeerId> lessees = new Recent<>(MAX_LEASES);

  /** The lessee, unless it is the one that failed, whose lease ends here. */
  @Nullable PeerId lessee(ObjectKey key, @Nullable PeerId failed) {
    PeerId lessee = lessees.get(key);
    if (lessee != null && lessee.equals(failed)) {
      lessees.remove(key);
      return null;
    }
    return lessee;
  }

  void grant(ObjectKey key, PeerId asker) {
    lessees.put(key, asker);
  }
}
