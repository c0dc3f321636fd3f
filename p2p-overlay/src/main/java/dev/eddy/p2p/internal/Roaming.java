package dev.eddy.p2p.internal;

import dev.eddy.p2p.SwarmKey;
import java.util.List;

/** What changes around a node while it runs. On the node's loop. */
public interface Roaming {
  /** As the swarm has been told. */
  Whereabouts place();

  void moveTo(Whereabouts place);

  /** The first is used to dial, and any is accepted. */
  void useKeys(List<SwarmKey> keys);

  /** Whether a router may be asked to forward a port. At first it may not. */
  void mapPorts(boolean allowed);

  /** The machine has slept, so its peers have long given its connections up. */
  void woke();
}
