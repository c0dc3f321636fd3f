package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a connection to one {@code --peer} address, and warns once when it cannot. */
final class Seed {
  private static final Logger LOG = LoggerFactory.getLogger(Seed.class);
  private static final Duration RECHECK = Duration.ofSeconds(1);

  private final Node node;
  private final Host host;
  private final Membership membership;
  private final Multiaddr address;
  private final Set<Class<?>> warned = new HashSet<>();
  private @Nullable PeerId found;
  private Loop.Timer timer = Loop.Timer.NONE;
  private int failures;
  private boolean tried;
  private boolean closed;

  Seed(Node node, Host host, Membership membership, Multiaddr address) {
    this.node = node;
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
    Peer peer = found == null ? null : node.roster.get(found);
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
                  failed(
                      failure instanceof CompletionException && failure.getCause() != null
                          ? failure.getCause()
                          : failure);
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
    long since = node.loop.nanos();
    membership.greet(connection, true).thenRun(() -> tried = true);
    connection
        .closed()
        .whenComplete(
            (done, failure) -> {
              failures = node.loop.nanos() - since > RECHECK.toNanos() ? 0 : failures + 1;
              again(node.redialPause(failures));
            });
  }

  private void failed(Throwable cause) {
    tried = true;
    if (!closed && warned.add(cause.getClass())) {
      // The host names the address and the cause.
      LOG.warn("{}; still trying this peer", Mesh.describe(cause));
    }
    again(node.redialPause(failures++));
  }

  private void again(Duration pause) {
    if (!closed) {
      timer = node.loop.schedule(pause, this::dial);
    }
  }
}
