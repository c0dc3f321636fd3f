package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** An authenticated link to one peer, which carries many streams. Lives on the node's loop. */
public interface Connection {
  PeerId peer();

  Multiaddr remoteAddress();

  /** Whether this side made the connection. */
  boolean dialled();

  /** What the peer says of itself. Fails if it does not say. */
  CompletableFuture<PeerInfo> identified();

  /** A stream that is usable at once. If the peer refuses the protocol, it ends with a failure. */
  Stream open(String protocol);

  /** Measures one round trip. */
  CompletableFuture<Duration> ping();

  /** Raw bytes read so far: tells a slow link from a silent one. */
  long bytesReceived();

  boolean isOpen();

  CompletableFuture<Void> closed();

  void close();
}
