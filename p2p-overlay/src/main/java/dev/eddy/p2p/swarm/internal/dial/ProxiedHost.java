package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.NatTraversal;
import dev.eddy.p2p.wire.Stream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A host with its own way to dial, such as through a harness's shaped link. */
public record ProxiedHost(Host host, Function<Multiaddr, CompletableFuture<Connection>> dialer)
    implements Host {
  @Override
  public CompletableFuture<Connection> dial(Multiaddr address) {
    return dialer.apply(address);
  }

  @Override
  public PeerId id() {
    return host.id();
  }

  @Override
  public List<Multiaddr> addresses() {
    return host.addresses();
  }

  @Override
  public void watchAddresses(Runnable changed) {
    host.watchAddresses(changed);
  }

  @Override
  public void handle(String protocol, Consumer<Stream> handler) {
    host.handle(protocol, handler);
  }

  @Override
  public void watch(Consumer<Connection> onConnected) {
    host.watch(onConnected);
  }

  @Override
  public @Nullable NatTraversal nat() {
    return host.nat();
  }

  @Override
  public void useKeys(List<SwarmKey> keys) {
    host.useKeys(keys);
  }

  @Override
  public CompletableFuture<Void> close() {
    return host.close();
  }
}
