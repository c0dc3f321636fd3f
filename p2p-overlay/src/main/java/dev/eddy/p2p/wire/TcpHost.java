package dev.eddy.p2p.wire;

import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.wire.internal.keystream.Sodium;
import dev.eddy.p2p.wire.internal.upnp.PortMapping;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A {@link Host} on real sockets. Its connections live on the loop, and their sockets on a thread
 * of their own.
 */
public final class TcpHost implements Host {
  private static final Logger LOG = LoggerFactory.getLogger(TcpHost.class);
  private static final int RESOLVER_THREADS = 4;
  private static final int INTERFACES_SECONDS = 2;
  private static final int MAX_WAITING_NAMES = 1024;

  /** One is used. Dials that cross, and those of an earlier run, add a few for a while. */
  static final int MAX_CONNECTIONS_PER_PEER = 16;

  private final EventLoop loop;
  private final Sockets sockets;
  private final HostContext node;
  private final ConnectionGate door;
  private final ThreadPoolExecutor resolver;
  private final List<Consumer<Connection>> watchers = new CopyOnWriteArrayList<>();
  private final Set<Channel> channels = ConcurrentHashMap.newKeySet();
  private final Set<TcpConnection> connections = new HashSet<>();
  private final HolePunching punching;
  private @Nullable PortMapping mapping;
  private volatile @Nullable Multiaddr mapped;
  private volatile List<Multiaddr> addresses = List.of();
  private volatile boolean closed;
  private final List<Runnable> addressWatchers = new CopyOnWriteArrayList<>();
  private volatile @Nullable Future<?> interfaces;

  /**
   * The arguments of {@link HolePunching.Dialler#dialFrom}; the port is -1 for an ordinary dial.
   */
  private record Dial(Multiaddr address, int port, boolean server, Duration timeout) {}

  private TcpHost(EventLoop loop, Identity identity, SwarmKey key, Tls tls, HostLimits limits) {
    this.loop = loop;
    this.sockets = new Sockets(loop);
    this.node =
        new HostContext(
            loop,
            identity,
            new KeyRing(key),
            tls,
            limits,
            new ConcurrentHashMap<>(),
            this::addresses);
    this.door = new ConnectionGate(node, connection -> loop.execute(() -> connected(connection)));
    this.resolver =
        new ThreadPoolExecutor(
            RESOLVER_THREADS,
            RESOLVER_THREADS,
            10,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(MAX_WAITING_NAMES),
            new DefaultThreadFactory("eddy-dns", true));
    resolver.allowCoreThreadTimeOut(true);
    node.handlers().put(IdentifyProtocol.PROTOCOL, stream -> IdentifyProtocol.answer(stream, node));
    node.handlers().put(KeyRing.PROTOCOL, stream -> node.keys().answer(stream, id()));
    new RelayServer(node);
    this.punching =
        new HolePunching(
            node,
            new HolePunching.Dialler() {
              @Override
              public CompletableFuture<Connection> dialFrom(
                  int port, Multiaddr address, boolean server, Duration timeout) {
                return dial(new Dial(address, port, server, timeout));
              }

              @Override
              public CompletableFuture<Boolean> mapPort() {
                return TcpHost.this.mapPort();
              }
            });
  }

  /**
   * Starts to listen. Any thread may call it. The result completes on the loop, or fails with an
   * {@link IOException} whose message is fit for the operator.
   *
   * @param loop an epoll or NIO loop
   * @param announce if not empty, the only addresses that peers are told
   */
  public static CompletableFuture<Host> start(
      EventLoop loop,
      Identity identity,
      SwarmKey key,
      List<Multiaddr> listen,
      List<Multiaddr> announce) {
    return start(
        loop, identity, key, listen, announce, HostLimits.DEFAULT, () -> loadCiphers(identity));
  }

  /** Blocks, so that no handshake has to. */
  private static Tls loadCiphers(Identity identity) throws IOException {
    Sodium.load();
    return Tls.best(identity);
  }

  static CompletableFuture<Host> start(
      EventLoop loop,
      Identity identity,
      SwarmKey key,
      List<Multiaddr> listen,
      List<Multiaddr> announce,
      HostLimits limits,
      Callable<Tls> tls) {
    CompletableFuture<Host> started = new CompletableFuture<>();
    // Loading the native library, resolving names and listing interfaces all block.
    Runnable work =
        () -> {
          try {
            TcpHost host = new TcpHost(loop, identity, key, tls.call(), limits);
            host.listen(listen, announce);
            loop.execute(() -> started.complete(host));
          } catch (Exception | LinkageError e) {
            started.completeExceptionally(e);
          }
        };
    new DefaultThreadFactory("eddy-p2p-start", true).newThread(work).start();
    return started;
  }

  @Override
  public PeerId id() {
    return node.identity().peerId();
  }

  @Override
  public List<Multiaddr> addresses() {
    Multiaddr outside = mapped;
    return outside == null
        ? addresses
        : java.util.stream.Stream.concat(java.util.stream.Stream.of(outside), addresses.stream())
            .toList();
  }

  @Override
  public NatTraversal nat() {
    return punching;
  }

  @Override
  public void useKeys(List<SwarmKey> keys) {
    node.keys().use(keys);
    List.copyOf(connections).forEach(connection -> node.keys().review(connection, node));
  }

  /** Only for a node that listens on every interface, and has not been told what to announce. */
  private CompletableFuture<Boolean> mapPort() {
    if (mapping != null || closed || interfaces == null || addresses.isEmpty()) {
      return CompletableFuture.completedFuture(mapped != null);
    }
    CompletableFuture<Boolean> first = new CompletableFuture<>();
    mapping =
        PortMapping.keep(
            addresses.get(0).port(),
            outside ->
                loop.execute(
                    () -> {
                      Multiaddr now = outside == null ? null : Multiaddr.of(outside);
                      if (!Objects.equals(now, mapped) && !closed) {
                        mapped = now;
                        addressWatchers.forEach(Runnable::run);
                      }
                      first.complete(now != null);
                    }));
    return first;
  }

  private void unmapPort() {
    if (mapping != null) {
      mapping.close();
    }
    mapping = null;
    mapped = null;
  }

  @Override
  public void watchAddresses(Runnable changed) {
    addressWatchers.add(changed);
  }

  @Override
  public Executor worker() {
    return sockets.thread;
  }

  @Override
  public void handle(String protocol, Consumer<Stream> handler) {
    node.handlers().put(protocol, handler);
  }

  @Override
  public void watch(Consumer<Connection> onConnected) {
    watchers.add(onConnected);
  }

  /** The addresses of a name are tried in turn, and the last failure is the one reported. */
  @Override
  public CompletableFuture<Connection> dial(Multiaddr address) {
    return dial(new Dial(address, -1, false, node.limits().handshake()));
  }

  private CompletableFuture<Connection> dial(Dial dial) {
    Multiaddr address = dial.address;
    CompletableFuture<Connection> result = new CompletableFuture<>();
    Runnable resolve =
        () -> {
          try {
            Queue<InetSocketAddress> targets = new ArrayDeque<>(Addresses.resolve(address));
            loop.execute(() -> connect(dial, targets, result));
          } catch (UnknownHostException e) {
            loop.execute(() -> result.completeExceptionally(cannot("resolve", address, e)));
          }
        };
    try {
      (address.isName() ? resolver : loop).execute(resolve);
    } catch (RejectedExecutionException e) {
      result.completeExceptionally(
          new IOException(
              "cannot dial " + address + ": the host is closed, or too many names wait for DNS",
              e));
    }
    return result;
  }

  @Override
  public CompletableFuture<Void> close() {
    CompletableFuture<Void> done = new CompletableFuture<>();
    loop.execute(
        () -> {
          closed = true;
          unmapPort();
          resolver.shutdown();
          Future<?> following = interfaces;
          if (following != null) {
            following.cancel(false);
          }
          List.copyOf(connections).forEach(Connection::close);
          // After the goodbyes, which that thread has yet to write.
          if (!sockets.thread.isShuttingDown()) {
            sockets.thread.execute(
                () -> {
                  channels.forEach(Channel::close);
                  sockets.close();
                });
          }
          sockets
              .thread
              .terminationFuture()
              .addListener(gone -> loop.execute(() -> done.complete(null)));
        });
    return done;
  }

  /** Blocks. On failure nothing stays bound. */
  private void listen(List<Multiaddr> listen, List<Multiaddr> announce) throws IOException {
    if (announce.size() > Addresses.MAX_ANNOUNCED) {
      throw new IOException("cannot announce more than " + Addresses.MAX_ANNOUNCED + " addresses");
    }
    List<InetSocketAddress> wanted = new ArrayList<>();
    for (Multiaddr address : listen) {
      try {
        wanted.add(Addresses.resolve(address).get(0));
      } catch (UnknownHostException e) {
        throw cannot("listen on", address, e);
      }
    }
    boolean wildcard =
        wanted.stream().anyMatch(address -> address.getAddress().isAnyLocalAddress());
    List<InetSocketAddress> bound = new ArrayList<>();
    addresses = announce.stream().map(Multiaddr::withoutPeer).toList();
    List<InetAddress> machine =
        wildcard && announce.isEmpty() ? Addresses.ofThisMachine() : List.of();
    for (InetSocketAddress address : wanted) {
      if (!Addresses.isCovered(address, wanted)) {
        bound.add(new InetSocketAddress(address.getAddress(), bind(address)));
      }
    }
    if (announce.isEmpty()) {
      addresses = reachable(bound, machine);
      if (wildcard) {
        followInterfaces(bound);
      }
    }
  }

  private static List<Multiaddr> reachable(
      List<InetSocketAddress> bound, List<InetAddress> machine) {
    return bound.stream()
        .flatMap(at -> Addresses.reachable(at.getAddress(), at.getPort(), machine).stream())
        .distinct()
        .limit(Addresses.MAX_ANNOUNCED)
        .toList();
  }

  /** A laptop wakes on another network, or a lease gives another address. */
  private void followInterfaces(List<InetSocketAddress> bound) {
    Runnable look =
        () -> {
          try {
            List<InetAddress> machine = Addresses.ofThisMachine();
            List<Multiaddr> now = reachable(bound, machine);
            if (!Set.copyOf(now).equals(Set.copyOf(addresses))) {
              LOG.info("this machine's addresses have changed; members now reach it at {}", now);
              addresses = now;
              loop.execute(() -> closeAllBut(machine));
              loop.execute(this::unmapPort);
              addressWatchers.forEach(loop::execute);
            }
          } catch (IOException e) {
            LOG.debug("cannot list this machine's addresses: {}", e.toString());
          }
        };
    interfaces =
        loop.scheduleWithFixedDelay(
            () -> {
              if (resolver.getQueue().isEmpty() && !closed) {
                resolver.execute(look);
              }
            },
            INTERFACES_SECONDS,
            INTERFACES_SECONDS,
            TimeUnit.SECONDS);
  }

  /** A connection from an address that the machine has lost would stay open, and silent. */
  private void closeAllBut(List<InetAddress> machine) {
    for (Channel channel : List.copyOf(channels)) {
      if (channel.remoteAddress() != null
          && channel.localAddress() instanceof InetSocketAddress local
          && !local.getAddress().isLoopbackAddress()
          && !local.getAddress().isLinkLocalAddress()
          && !machine.contains(local.getAddress())) {
        channel.close();
      }
    }
  }

  private int bind(InetSocketAddress address) throws IOException {
    ChannelFuture binding = sockets.listen(address, this::accepted).awaitUninterruptibly();
    if (!binding.isSuccess()) {
      close().join();
      throw cannot("listen on", Multiaddr.of(address), binding.cause());
    }
    track(binding.channel());
    return ((InetSocketAddress) binding.channel().localAddress()).getPort();
  }

  private void accepted(Channel channel) {
    if (closed) {
      channel.close();
    } else {
      track(channel);
      door.knock(channel);
    }
  }

  private void connect(
      Dial dial, Queue<InetSocketAddress> targets, CompletableFuture<Connection> result) {
    Multiaddr address = dial.address;
    if (closed) {
      result.completeExceptionally(
          new IOException("cannot dial " + address + ": the host is closed"));
      return;
    }
    Consumer<Throwable> failed =
        failure -> {
          if (targets.isEmpty()) {
            result.completeExceptionally(failure);
          } else {
            connect(dial, targets, result);
          }
        };
    Consumer<Channel> created =
        channel -> {
          track(channel);
          new Handshake(node, !dial.server, address.peer())
              .begin(channel)
              .whenCompleteAsync(
                  (connection, failure) -> {
                    if (failure != null) {
                      failed.accept(failure);
                    } else if (result.isDone()) {
                      connection.close();
                    } else {
                      connected(connection);
                      result.complete(connection);
                    }
                  },
                  loop);
        };
    sockets
        .connect(targets.remove(), dial.port, dial.timeout, created)
        .addListener(
            connecting -> {
              if (!connecting.isSuccess()) {
                loop.execute(() -> failed.accept(cannot("reach", address, connecting.cause())));
              }
            });
  }

  private void track(Channel channel) {
    channels.add(channel);
    channel.closeFuture().addListener(gone -> channels.remove(channel));
  }

  private void connected(TcpConnection connection) {
    if (closed) {
      connection.close();
      return;
    }
    if (connections.stream().filter(other -> other.peer().equals(connection.peer())).count()
        >= MAX_CONNECTIONS_PER_PEER) {
      LOG.debug(
          "refused peer {}: it already has {} connections",
          connection.peer(),
          MAX_CONNECTIONS_PER_PEER);
      connection.close();
      return;
    }
    connections.add(connection);
    connection.closed().thenRun(() -> connections.remove(connection));
    node.keys().review(connection, node);
    try {
      watchers.forEach(watcher -> watcher.accept(connection));
      punching.connected(connection);
    } catch (RuntimeException e) {
      LOG.warn("a connection's watcher failed", e);
      connection.close();
    }
  }

  private static IOException cannot(String verb, Multiaddr address, Throwable cause) {
    return new IOException(
        "cannot " + verb + " " + address + ": " + SocketErrors.describe(cause), cause);
  }
}
