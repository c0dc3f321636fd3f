package dev.eddy.speed;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.OriginScope;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.swarm.Overlay;
import dev.eddy.p2p.swarm.internal.dial.ProxiedHost;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.TcpHost;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The rest of a site around one real node: the swarm's own code with no gateway, all on one thread.
 * They connect to the node but not to each other.
 */
final class BackgroundPeers implements AutoCloseable {
  private static final List<Multiaddr> LOOPBACK = List.of(Multiaddr.parse("/ip4/127.0.0.1/tcp/0"));
  private static final Tuning TUNING =
      new Tuning(Duration.ofMillis(250), Fallback.ALWAYS, Select.FASTEST);

  private final EventLoopGroup group =
      new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final Loop loop = Loop.of(group.next(), InstantSource.system());
  private final List<Overlay> overlays = new ArrayList<>();
  private final List<Connection> toNode = new ArrayList<>();
  private final SwarmKey key;
  private final Multiaddr node;
  private final OriginScope scope;

  BackgroundPeers(SwarmKey key, Multiaddr node, ServerProcess origin) {
    this.key = key;
    this.node = node;
    this.scope = new OriginScope(List.of(origin.url()), List.of());
  }

  void growTo(int count) {
    while (overlays.size() < count) {
      Identity identity = Identity.generate();
      Host sockets = TcpHost.start(group.next(), identity, key, LOOPBACK, List.of()).join();
      overlays.add(onLoop(() -> join(identity, sockets)));
    }
  }

  /** With pnet, TLS and yamux, but without the headers of TCP and IP. */
  long bytesFromNode() {
    return onLoop(() -> toNode.stream().mapToLong(Connection::bytesReceived).sum());
  }

  private Overlay join(Identity identity, Host sockets) {
    sockets.watch(toNode::add);
    // Any other dial stays open, and costs nothing.
    Host host =
        new ProxiedHost(
            sockets,
            to ->
                to.withoutPeer().equals(node.withoutPeer())
                    ? sockets.dial(to)
                    : new CompletableFuture<>());
    SwarmSettings settings =
        new SwarmSettings(
            key,
            identity,
            LOOPBACK,
            List.of(),
            List.of(node),
            "default",
            Role.PEER,
            true,
            scope,
            TUNING);
    return Overlay.on(host, loop, new SplittableRandom(), settings, new Nothing(), delay -> {});
  }

  private <T> T onLoop(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, loop).join();
  }

  @Override
  public void close() {
    group.submit(() -> overlays.forEach(Overlay::close)).awaitUninterruptibly();
    group.shutdownGracefully(500, 10_000, TimeUnit.MILLISECONDS).awaitUninterruptibly();
  }

  private static final class Nothing implements Holdings {
    @Override
    public boolean has(Cid cid) {
      return false;
    }

    @Override
    public void read(Cid cid, Consumer<@Nullable Block> reader) {
      reader.accept(null);
    }

    @Override
    public Supply supply(Ask ask, Swarm.@Nullable Relayed fetchAs, Subscriber subscriber) {
      throw new IllegalStateException("an idle site asks for nothing");
    }
  }
}
