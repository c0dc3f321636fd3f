package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.discovery.Mdns;
import dev.eddy.p2p.discovery.MembersFile;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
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
public final class PeerDiscovery {
  private static final Logger LOG = LoggerFactory.getLogger(PeerDiscovery.class);
  private static final int MAX_WAITING_ANSWERS = 1024;

  private final Loop loop;
  private final SwarmSettings settings;
  private final PeerTable peerTable;
  private final Backoff backoff;
  private final Host host;
  private final Membership membership;
  private final DiscoveredPeers dialer;
  private final List<BootstrapPeer> seeds = new ArrayList<>();
  private final List<DnsBootstrap> names = new ArrayList<>();
  private final Semaphore room = new Semaphore(MAX_WAITING_ANSWERS);
  private @Nullable RememberedMembers remembered;
  private @Nullable Mdns mdns;
  private SwarmKey key;
  private boolean closed;

  public PeerDiscovery(
      Loop loop,
      SwarmSettings settings,
      PeerTable peerTable,
      Backoff backoff,
      Host host,
      Membership membership) {
    this.loop = loop;
    this.settings = settings;
    this.key = settings.key();
    this.peerTable = peerTable;
    this.backoff = backoff;
    this.host = host;
    this.membership = membership;
    this.dialer = new DiscoveredPeers(loop, peerTable, host, membership);
  }

  void open(Surroundings surroundings) {
    for (Multiaddr address : settings.peers().stream().distinct().toList()) {
      if (address.isName()) {
        names.add(new DnsBootstrap(loop, surroundings, address, this::seed));
      } else {
        seeds.add(seed(address));
      }
    }
    seeds.forEach(BootstrapPeer::dial);
    names.forEach(DnsBootstrap::resolve);
    Path file = settings.discovery().membersFile();
    if (file != null) {
      remembered =
          new RememberedMembers(
              loop, peerTable, dialer, new MembersFile(file), surroundings.blocking());
      remembered.start();
    }
    if (settings.discovery().mdns()) {
      startMdns();
      host.watchAddresses(this::startMdns);
    }
  }

  /** The swarm's service name follows the key that is used to dial. */
  public void useKey(SwarmKey first) {
    boolean changed = !first.equals(key);
    key = first;
    if (changed && settings.discovery().mdns()) {
      startMdns();
    }
  }

  private void startMdns() {
    if (closed) {
      return;
    }
    if (mdns != null) {
      mdns.close();
    }
    List<Multiaddr> own = host.addresses().stream().map(at -> at.withPeer(host.id())).toList();
    try {
      mdns = Mdns.start(key, own, this::heard);
    } catch (IOException e) {
      LOG.error(
          "--mdns cannot use UDP port 5353: {}; free the port and restart, or join by --peer",
          DialErrors.describe(e));
    }
  }

  /** Whether every first attempt is over. */
  boolean tried() {
    return seeds.stream().allMatch(BootstrapPeer::tried)
        && names.stream().allMatch(DnsBootstrap::tried)
        && (remembered == null || remembered.tried());
  }

  /** Completes when the members are written down. */
  CompletableFuture<Void> close() {
    closed = true;
    seeds.forEach(BootstrapPeer::close);
    names.forEach(DnsBootstrap::close);
    dialer.close();
    if (mdns != null) {
      mdns.close();
    }
    return remembered == null ? CompletableFuture.completedFuture(null) : remembered.close();
  }

  private BootstrapPeer seed(Multiaddr address) {
    return new BootstrapPeer(loop, peerTable, backoff, host, membership, address);
  }

  /** On the mDNS thread. */
  private void heard(List<Multiaddr> addresses) {
    if (room.tryAcquire()) {
      loop.execute(
          () -> {
            room.release();
            DiscoveredPeers.byPeer(addresses).forEach(dialer::follow);
          });
    }
  }
}
