package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Hosts that reach each other through {@link Link}s, all on one loop. */
public final class MemoryNetwork {
  private final Loop loop;
  private final Map<Multiaddr, MemoryHost> hosts = new LinkedHashMap<>();
  private final Map<List<PeerId>, Link> links = new HashMap<>();
  private final Set<List<PeerId>> cuts = new HashSet<>();
  private final Wiring wiring;
  private final boolean copies;
  private int made;

  /** Makes the link from one host to another, when it is first needed. */
  public interface Wiring {
    Link link(PeerId from, PeerId to);
  }

  /** Messages are copied to the heap in transit, so a receiver parses and checks all of each. */
  public MemoryNetwork(Loop loop) {
    this(loop, (from, to) -> new Link(loop), true);
  }

  private MemoryNetwork(Loop loop, Wiring wiring, boolean copies) {
    this.loop = loop;
    this.wiring = wiring;
    this.copies = copies;
  }

  /**
   * A network that hands each message over as it was sent, so that all hosts share one copy of a
   * block. What is under way when the loop stops is never released.
   */
  public static MemoryNetwork sharing(Loop loop, Wiring wiring) {
    return new MemoryNetwork(loop, wiring, false);
  }

  boolean copies() {
    return copies;
  }

  /** A new host, at an address of its own. */
  public Host host(PeerId id) {
    return host(id, Nat.NONE);
  }

  /** The same, behind a NAT of its own. */
  public Host host(PeerId id, Nat nat) {
    made++;
    Multiaddr address =
        Multiaddr.parse("/ip4/127.0." + (made >> 8) + "." + (made & 255) + "/tcp/4001");
    MemoryHost host = new MemoryHost(this, loop, id, address);
    host.nat = nat;
    hosts.put(address, host);
    return host;
  }

  /** Makes a second address lead to a host, as a proxy would. */
  public void alias(Multiaddr address, Host host) {
    hosts.put(address, (MemoryHost) host);
  }

  public Link link(PeerId from, PeerId to) {
    return links.computeIfAbsent(List.of(from, to), pair -> wiring.link(from, to));
  }

  /** Closes the connections between two hosts, and refuses new ones until they are mended. */
  public void cut(PeerId one, PeerId other) {
    cuts.add(List.of(one, other));
    cuts.add(List.of(other, one));
    connections(one, other).forEach(Connection::close);
  }

  public void mend(PeerId one, PeerId other) {
    cuts.remove(List.of(one, other));
    cuts.remove(List.of(other, one));
  }

  /** The first host's ends of the open connections between the two. */
  public List<Connection> connections(PeerId one, PeerId other) {
    return hosts.values().stream()
        .distinct()
        .filter(host -> host.id().equals(one))
        .flatMap(host -> host.connections().stream())
        .filter(connection -> connection.peer().equals(other))
        .toList();
  }

  @Nullable MemoryHost reach(PeerId from, Multiaddr address) {
    MemoryHost host = hosts.get(address.withoutPeer());
    return host == null || isCut(from, host.id()) ? null : host;
  }

  @Nullable MemoryHost find(PeerId id) {
    return hosts.values().stream().filter(host -> host.id().equals(id)).findFirst().orElse(null);
  }

  boolean isCut(PeerId from, PeerId to) {
    return !cuts.isEmpty() && cuts.contains(List.of(from, to));
  }

  void remove(MemoryHost host) {
    hosts.values().removeIf(host::equals);
  }
}
