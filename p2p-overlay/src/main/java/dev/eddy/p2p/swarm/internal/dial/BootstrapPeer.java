package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.OwnAddressException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a connection to one {@code --peer} address, and warns once when it cannot. */
public final class BootstrapPeer {
  private static final Logger LOG = LoggerFactory.getLogger(BootstrapPeer.class);
  private static final Duration RECHECK = Duration.ofSeconds(1);

  private final Loop loop;
  private final PeerTable peerTable;
  private final Backoff backoff;
  private final Host host;
  private final Membership membership;
  private final Multiaddr address;
  private final Set<Class<?>> warned = new HashSet<>();
  private @Nullable PeerId found;
  private Loop.Timer timer = Loop.Timer.NONE;
  private int failures;
  private boolean tried;
  private boolean closed;

  BootstrapPeer(
      Loop loop,
      PeerTable peerTable,
      Backoff backoff,
      Host host,
      Membership membership,
      Multiaddr address) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.backoff = backoff;
    this.host = host;
    this.membership = membership;
    this.address = address;
    this.found = address.peer();
  }

  /** Whether the first attempt is over. */
  boolean tried() {
    return tried;
  }

  void close() {
    closed = true;
    timer.cancel();
  }

  void dial() {
    Peer peer = found == null ? null : peerTable.get(found);
    if (host.id().equals(found)) {
      // Every node of a site may be given the same list.
      tried = true;
    } else if (peer != null && peer.connected() && peer.configured) {
      tried = true;
      again(RECHECK);
    } else {
      host.dial(address)
          .whenComplete(
              (connection, failure) -> {
                if (failure == null) {
                  connected(connection);
                } else {
                  failed(DialErrors.unwrap(failure));
                }
              });
    }
  }

  private void connected(Connection connection) {
    found = connection.peer();
    if (closed || host.id().equals(found)) {
      tried = true;
      connection.close();
      return;
    }
    if (!warned.isEmpty()) {
      LOG.info("peer {} is reachable now", address);
      warned.clear();
    }
    long since = loop.nanos();
    membership.greet(connection, true).thenRun(() -> tried = true);
    connection
        .closed()
        .whenComplete(
            (done, failure) -> {
              failures = loop.nanos() - since > RECHECK.toNanos() ? 0 : failures + 1;
              again(backoff.after(failures));
            });
  }

  private void failed(Throwable cause) {
    tried = true;
    // One configuration for all nodes names the node that they join by, on that node too.
    if (cause.getCause() instanceof OwnAddressException
        && host.addresses().contains(address.withoutPeer())) {
      return;
    }
    if (!closed && warned.add(cause.getClass())) {
      // The host names the address and the cause.
      LOG.warn("{}; still trying this peer", DialErrors.describe(cause));
    }
    again(backoff.after(failures++));
  }

  private void again(Duration pause) {
    if (!closed) {
      timer = loop.schedule(pause, this::dial);
    }
  }
}
