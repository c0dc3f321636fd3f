package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.discovery.Mdns;
import dev.eddy.p2p.discovery.MembersFile;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.wire.Host;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Every way into the swarm: {@code --peer}s, remembered members and {@code --mdns}. */
final class Entrances {
  private static final Logger LOG = LoggerFactory.getLogger(Entrances.class);
  private static final int MAX_WAITING_ANSWERS = 1024;

  private final Node node;
  private final Host host;
  private final Membership membership;
  private final Leads leads;
  private final List<Seed> seeds = new ArrayList<>();
  private final List<NamedSeeds> names = new ArrayList<>();
  private final Semaphore room = new Semaphore(MAX_WAITING_ANSWERS);
  private @Nullable Acquaintances acquaintances;
  private @Nullable Mdns mdns;

  Entrances(Node node, Host host, Membership membership) {
    this.node = node;
    this.host = host;
    this.membership = membership;
    this.leads = new Leads(node, host, membership);
  }

  void open(Surroundings surroundings) {
    for (Multiaddr address : node.settings.peers().stream().distinct().toList()) {
      if (address.isName()) {
        names.add(new NamedSeeds(node.loop, surroundings, address, this::seed));
      } else {
        seeds.add(seed(address));
      }
    }
    seeds.forEach(Seed::dial);
    names.forEach(NamedSeeds::resolve);
    Path file = node.settings.discovery().membersFile();
    if (file != null) {
      acquaintances =
          new Acquaintances(node, leads, new MembersFile(file), surroundings.blocking());
      acquaintances.start();
    }
    if (node.settings.discovery().mdns()) {
      List<Multiaddr> own = host.addresses().stream().map(at -> at.withPeer(host.id())).toList();
      try {
        mdns = Mdns.start(node.settings.key(), own, this::heard);
      } catch (IOException e) {
        LOG.error(
            "--mdns cannot use UDP port 5353: {}; free the port and restart, or join by --peer",
            Mesh.describe(e));
      }
    }
  }

  /** Whether every first attempt is over. */
  boolean tried() {
    return seeds.stream().allMatch(Seed::tried)
        && names.stream().allMatch(NamedSeeds::tried)
        && (acquaintances == null || acquaintances.tried());
  }

  /** Completes when the members are written down. */
  CompletableFuture<Void> close() {
    seeds.forEach(Seed::close);
    names.forEach(NamedSeeds::close);
    leads.close();
    if (mdns != null) {
      mdns.close();
    }
    return acquaintances == null ? CompletableFuture.completedFuture(null) : acquaintances.close();
  }

  private Seed seed(Multiaddr address) {
    return new Seed(node, host, membership, address);
  }

  /** On the mDNS thread. */
  private void heard(List<Multiaddr> addresses) {
    if (room.tryAcquire()) {
      node.loop.execute(
          () -> {
            room.release();
            Leads.byPeer(addresses).forEach(leads::follow);
          });
    }
  }
}
