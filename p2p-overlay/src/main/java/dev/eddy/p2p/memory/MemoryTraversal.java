package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.NatTraversal;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What relays and hole punching come to, and about how long they take. */
record MemoryTraversal(MemoryNetwork network, Loop loop, MemoryHost host) implements NatTraversal {
  /** A circuit's handshake and DCUtR, on home lines; and three attempts in vain. */
  private static final Duration PUNCHING = Duration.ofMillis(800);

  private static final Duration FAILING = Duration.ofSeconds(10);

  @Override
  public CompletableFuture<@Nullable String> outsideOf(Connection connection) {
    return CompletableFuture.completedFuture(
        host.nat == Nat.NONE ? null : host.addresses().get(0).host());
  }

  @Override
  public CompletableFuture<Connection> reserve(Multiaddr relay) {
    return host.dial(relay);
  }

  @Override
  public CompletableFuture<Connection> punch(Multiaddr relay, PeerId peer) {
    MemoryHost other = network.reach(host.id(), relay) == null ? null : network.find(peer);
    CompletableFuture<Void> met = new CompletableFuture<>();
    if (other == null || host.nat == Nat.SYMMETRIC || other.nat == Nat.SYMMETRIC) {
      loop.schedule(
          FAILING, () -> met.completeExceptionally(new IOException("no hole could be punched")));
    } else {
      loop.schedule(PUNCHING, () -> met.complete(null));
    }
    return met.thenCompose(
        punched -> host.dial(Objects.requireNonNull(other).addresses().get(0), true));
  }
}
