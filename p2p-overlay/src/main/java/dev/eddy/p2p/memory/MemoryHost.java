package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.NatTraversal;
import dev.eddy.p2p.wire.PeerInfo;
import dev.eddy.p2p.wire.Stream;
import java.net.ConnectException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A host of a {@link MemoryNetwork}. */
final class MemoryHost implements Host {
  private static final int HANDSHAKE_BYTES = 400;

  private final MemoryNetwork network;
  private final Loop loop;
  private final PeerId id;
  private final Multiaddr address;
  private final Map<String, Consumer<Stream>> handlers = new HashMap<>();
  private final List<Consumer<Connection>> watchers = new ArrayList<>();
  private final Set<Connection> connections = new LinkedHashSet<>();
  private boolean closed;
  Nat nat = Nat.NONE;

  MemoryHost(MemoryNetwork network, Loop loop, PeerId id, Multiaddr address) {
    this.network = network;
    this.loop = loop;
    this.id = id;
    this.address = address;
  }

  @Override
  public PeerId id() {
    return id;
  }

  @Override
  public List<Multiaddr> addresses() {
    return List.of(address);
  }

  @Override
  public CompletableFuture<Connection> dial(Multiaddr target) {
    return dial(target, false);
  }

  @Override
  public @Nullable NatTraversal nat() {
    return nat == Nat.NONE ? null : new MemoryTraversal(network, loop, this);
  }

  CompletableFuture<Connection> dial(Multiaddr target, boolean punched) {
    CompletableFuture<Connection> result = new CompletableFuture<>();
    MemoryHost other = closed ? null : network.reach(id, target);
    if (other == null
        || (other.nat != Nat.NONE && !punched)
        || (target.peer() != null && !other.id.equals(target.peer()))) {
      loop.execute(() -> result.completeExceptionally(new ConnectException("Connection refused")));
      return result;
    }
    MemoryConnection near =
        new MemoryConnection(loop, this, other, network.link(id, other.id), target, true);
    MemoryConnection far =
        new MemoryConnection(loop, other, this, network.link(other.id, id), address, false);
    near.pair(far);
    near.carry(
        HANDSHAKE_BYTES,
        () -> {
          far.carry(
              HANDSHAKE_BYTES,
              () -> {
                if (admit(near)) {
                  result.complete(near);
                } else {
                  result.completeExceptionally(new ConnectException("Connection reset"));
                }
              });
          other.admit(far);
        });
    return result;
  }

  private boolean admit(MemoryConnection connection) {
    if (closed || network.isCut(id, connection.peer())) {
      connection.close();
      return false;
    }
    connections.add(connection);
    connection.closed().thenRun(() -> connections.remove(connection));
    watchers.forEach(watcher -> watcher.accept(connection));
    return true;
  }

  @Override
  public void handle(String protocol, Consumer<Stream> handler) {
    handlers.put(protocol, handler);
  }

  @Override
  public void watch(Consumer<Connection> onConnected) {
    watchers.add(onConnected);
  }

  @Override
  public CompletableFuture<Void> close() {
    closed = true;
    network.remove(this);
    connections().forEach(Connection::close);
    return CompletableFuture.completedFuture(null);
  }

  boolean copies() {
    return network.copies();
  }

  List<Connection> connections() {
    return List.copyOf(connections);
  }

  @Nullable Consumer<Stream> handler(String protocol) {
    return handlers.get(protocol);
  }

  PeerInfo info() {
    return new PeerInfo(Set.copyOf(handlers.keySet()), addresses(), "memory");
  }
}
