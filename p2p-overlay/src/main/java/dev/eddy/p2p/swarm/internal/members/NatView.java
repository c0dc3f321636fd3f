package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.Multiaddr;
import java.util.List;

/**
 * How a member is reached from outside its network.
 *
 * @param outside the IP address of its NAT; empty if it knows of none
 * @param relays those that pass calls on to it, each with its peer ID
 */
public record NatView(String outside, List<Multiaddr> relays) {
  public static final NatView NONE = new NatView("", List.of());
  public static final int MAX_RELAYS = 2;

  /** Whether both are behind NAT, and not the same. */
  public boolean isApartFrom(NatView other) {
    return !outside.isEmpty() && !other.outside.isEmpty() && !outside.equals(other.outside);
  }
}
