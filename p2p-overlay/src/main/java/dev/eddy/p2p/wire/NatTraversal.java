package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** How a host behind NAT meets another. On the loop. For Eddy's own use; not public API. */
public interface NatTraversal {
  /** The IP address at which this connection's peer sees this host; null if no NAT lies between. */
  CompletableFuture<@Nullable String> outsideOf(Connection connection);

  /** Has a relay pass calls on to this host, until the connection in the result closes. */
  CompletableFuture<Connection> reserve(Multiaddr relay);

  /**
   * Meets a peer at its relay, and makes a direct connection to it. A failure's message is fit for
   * the operator.
   */
  CompletableFuture<Connection> punch(Multiaddr relay, PeerId peer);

  /**
   * Asks the router to forward a port; from then on its address is among the host's. False if none
   * will.
   */
  default CompletableFuture<Boolean> mapPort() {
    return CompletableFuture.completedFuture(false);
  }
}
