package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.discovery.Surroundings;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A {@code --peer} that is a DNS name: keeps a {@link BootstrapPeer} for each address that it has
 * now.
 */
final class DnsBootstrap {
  private static final Logger LOG = LoggerFactory.getLogger(DnsBootstrap.class);

  private static final Duration PERIOD = Duration.ofSeconds(5);

  private static final int MAX_ADDRESSES = 256;

  private final Loop loop;
  private final Surroundings surroundings;
  private final Multiaddr name;
  private final Function<Multiaddr, BootstrapPeer> newPeer;
  private final Map<Multiaddr, BootstrapPeer> seeds = new LinkedHashMap<>();
  private Loop.Timer timer = Loop.Timer.NONE;
  private boolean answered;
  private boolean warned;
  private boolean closed;

  DnsBootstrap(
      Loop loop,
      Surroundings surroundings,
      Multiaddr name,
      Function<Multiaddr, BootstrapPeer> newPeer) {
    this.loop = loop;
    this.surroundings = surroundings;
    this.name = name;
    this.newPeer = newPeer;
  }

  /** Whether the first look-up, and the first attempt at each address, are over. */
  boolean tried() {
    return answered && seeds.values().stream().allMatch(BootstrapPeer::tried);
  }

  void close() {
    closed = true;
    timer.cancel();
    seeds.values().forEach(BootstrapPeer::close);
  }

  void resolve() {
    surroundings
        .blocking()
        .execute(
            () -> {
              try {
                List<Multiaddr> addresses = surroundings.resolver().expand(name);
                loop.execute(() -> resolved(addresses));
              } catch (UnknownHostException e) {
                loop.execute(() -> failed(e));
              }
            });
  }

  private void resolved(List<Multiaddr> addresses) {
    warned = false;
    for (Multiaddr known : List.copyOf(seeds.keySet())) {
      BootstrapPeer dropped = addresses.contains(known) ? null : seeds.remove(known);
      if (dropped != null) {
        dropped.close();
      }
    }
    PeerId peer = name.peer();
    for (Multiaddr address : addresses) {
      if (!closed && seeds.size() < MAX_ADDRESSES && !seeds.containsKey(address)) {
        BootstrapPeer seed = newPeer.apply(peer == null ? address : address.withPeer(peer));
        seeds.put(address, seed);
        seed.dial();
      }
    }
    again();
  }

  /** The addresses of the last answer stay in use. */
  private void failed(UnknownHostException cause) {
    if (!warned && !closed) {
      LOG.warn("cannot resolve {}: {}; still trying this peer", name, DialErrors.describe(cause));
    }
    warned = true;
    again();
  }

  private void again() {
    answered = true;
    if (!closed) {
      timer = loop.schedule(PERIOD, this::resolve);
    }
  }
}
