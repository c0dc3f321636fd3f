package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A libp2p node. Every call and callback, here and on its connections, is on the node's loop. */
public interface Host {
  PeerId id();

  /** What peers are told: the announced addresses, or else the bound ones. None has a peer ID. */
  List<Multiaddr> addresses();

  /** The listener runs on the loop whenever {@link #addresses} have changed. */
  default void watchAddresses(Runnable changed) {}

  /** Always makes a new connection. If the address ends in a peer ID, that peer must answer. */
  CompletableFuture<Connection> dial(Multiaddr address);

  /** Hands over each stream that a peer opens for this protocol. */
  void handle(String protocol, Consumer<Stream> handler);

  /** Hears of every connection, in either direction, before any of its streams is handled. */
  void watch(Consumer<Connection> onConnected);

  /** Where what has come is hashed, off the loop. For Eddy's own use; not public API. */
  default Executor worker() {
    return Runnable::run;
  }

  /** Null if it has no way through NAT. For Eddy's own use; not public API. */
  default @Nullable NatTraversal nat() {
    return null;
  }

  /**
   * The first is used to dial, and any is accepted. Peers that hold none are disconnected. For
   * Eddy's own use; not public API.
   */
  default void useKeys(List<SwarmKey> keys) {}

  /** Stops listening and closes every connection. */
  CompletableFuture<Void> close();
}
