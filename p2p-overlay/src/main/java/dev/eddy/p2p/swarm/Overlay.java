package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Cargo;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.Roaming;
import dev.eddy.p2p.internal.SiteChannels;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.swarm.internal.census.Census;
import dev.eddy.p2p.swarm.internal.dial.ProxiedHost;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.orders.OrderGossip;
import dev.eddy.p2p.swarm.internal.resolve.OwnerElection;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.TcpHost;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A node's part in the swarm. Except for starting it, every call is made on the node's loop. */
public final class Overlay implements Swarm {
  private final SwarmWiring parts;
  private @Nullable CompletableFuture<Void> closing;

  private Overlay(SwarmWiring parts) {
    this.parts = parts;
  }

  /**
   * Warms the path up, binds the listen addresses and starts to join. May be called on any thread;
   * completes on the loop.
   *
   * @param eventLoop the thread behind {@code loop}
   * @param delays hears of each block from a peer, on the loop
   */
  public static CompletableFuture<Overlay> start(
      EventLoop eventLoop,
      Loop loop,
      SwarmSettings settings,
      Holdings holdings,
      Consumer<BlockDelay> delays) {
    return start(eventLoop, loop, settings, holdings, delays, UnaryOperator.identity());
  }

  /** Begins the warm-up that {@link #start} waits for, so that other work can go on beside it. */
  public static void warmUp() {
    var unused = SwarmWarmUp.once();
  }

  /**
   * The same as the first {@code start}, but it dials what {@code dialVia}, called on the loop,
   * makes of each address.
   */
  public static CompletableFuture<Overlay> start(
      EventLoop eventLoop,
      Loop loop,
      SwarmSettings settings,
      Holdings holdings,
      Consumer<BlockDelay> delays,
      UnaryOperator<Multiaddr> dialVia) {
    return SwarmWarmUp.once()
        .thenComposeAsync(
            warm ->
                TcpHost.start(
                    eventLoop,
                    settings.identity(),
                    settings.key(),
                    settings.listen(),
                    settings.announce()),
            loop)
        .thenApply(host -> new ProxiedHost(host, address -> host.dial(dialVia.apply(address))))
        .thenApply(
            host -> {
              try {
                return on(host, loop, new SplittableRandom(), settings, holdings, delays);
              } catch (RuntimeException e) {
                host.close();
                throw e;
              }
            });
  }

  /**
   * Starts to join through a host that has no connections yet, and takes that host over. Called on
   * the loop. The settings' key and addresses are the host's business, and are not read.
   */
  public static Overlay on(
      Host host,
      Loop loop,
      RandomGenerator random,
      SwarmSettings settings,
      Holdings holdings,
      Consumer<BlockDelay> delays) {
    return on(host, loop, random, settings, holdings, delays, Surroundings.SYSTEM);
  }

  /** The same, with the caller's DNS and its thread for what blocks. */
  public static Overlay on(
      Host host,
      Loop loop,
      RandomGenerator random,
      SwarmSettings settings,
      Holdings holdings,
      Consumer<BlockDelay> delays,
      Surroundings surroundings) {
    return new Overlay(
        new SwarmWiring(host, loop, random, settings, holdings, delays, surroundings));
  }

  @Override
  public Download fetch(Ask ask, @Nullable Relayed relayed, Receiver receiver) {
    return parts.fetch(ask, relayed, receiver, Demand.of(ask, parts.loop.nanos()));
  }

  @Override
  public void arrived(Block block) {
    parts.exchange.bitswap.offer(block);
  }

  @Override
  public void stored(ObjectKey key) {
    parts.provideQueue.stored(OwnerElection.name(key));
  }

  /** For Eddy's own services; not public API. */
  public SiteChannels siteChannels() {
    return parts.channels;
  }

  /** The node no longer holds this object, and stops announcing it. */
  public void removed(ObjectKey key) {
    parts.provideQueue.removed(OwnerElection.name(key));
  }

  @Override
  public void originLatency(SessionId session, Duration latency) {
    parts.policy.guard().originBlock(latency.toNanos());
  }

  /** For the gateway's own use; not part of the released interface. */
  public LiveSharing liveSharing() {
    return parts;
  }

  /** The listener runs on the loop whenever this machine's addresses have changed. */
  public void watchAddresses(Runnable changed) {
    parts.host.watchAddresses(changed);
  }

  /** For the gateway's own use; not part of the released interface. */
  public Roaming roaming() {
    return new Roaming() {
      @Override
      public Whereabouts place() {
        return parts.peerTable.self.place();
      }

      @Override
      public void moveTo(Whereabouts place) {
        if (closing == null) {
          parts.siteFinder.moveTo(place);
        }
      }

      @Override
      public void useKeys(List<SwarmKey> keys) {
        parts.host.useKeys(keys);
        parts.discovery.useKey(keys.get(0));
      }

      @Override
      public void mapPorts(boolean allowed) {
        if (parts.crossing != null) {
          parts.crossing.mapPorts(allowed);
        }
      }

      @Override
      public void woke() {
        parts.peerTable.all().stream()
            .map(peer -> peer.connection)
            .filter(Objects::nonNull)
            .toList()
            .forEach(Connection::close);
      }
    };
  }

  /** For the gateway's own use; not part of the released interface. */
  public OrderGossip orders() {
    return parts.orders;
  }

  /** For the gateway's own use; not part of the released interface. */
  public Census census() {
    return parts.census;
  }

  /**
   * Bytes received from members of other sites, less those that stood in for the origin's. For the
   * gateway's own use; not part of the released interface.
   */
  public long fromOtherSites() {
    return parts.uplink.received() - parts.census.filler.drawn();
  }

  public void tune(Tuning tuning) {
    parts.policy.tune(tuning);
    parts.exchange.bitswap.limitUpload(tuning.uploadLimit());
    parts.links.review();
  }

  /** From now on, members' orders and questions go to this steward. */
  public void answerTo(Steward steward) {
    parts.steward = steward;
  }

  /** Offers these pins to peers and fills them from peers. Called again when its lots change. */
  public void carry(Cargo cargo) {
    parts.carry(cargo);
  }

  /** Whether a peer in reach is being, or is about to be, asked for this pinned object. */
  public boolean isCarried(ObjectKey key) {
    return parts.replicator != null && parts.replicator.isOffered(key);
  }

  /** Tells the other members, and later those that are away. Gives how many are connected. */
  public int give(Order order) {
    return parts.orders.give(order);
  }

  /** The signed changes of the site's settings that are in force. */
  public List<byte[]> settingsOrders() {
    return parts.orders.settingsOrders();
  }

  /** Offers members that were away what {@link #settingsOrders} gave before a restart. */
  public void restoreOrders(List<byte[]> orders) {
    parts.orders.restore(orders);
  }

  /** Each other connected member of the site's figures; none, if it takes over a second. */
  public CompletableFuture<List<Map<String, Long>>> siteFigures() {
    return parts.figures.take();
  }

  /** Whether this node would trust that one as an owner: a trusted member that is not banned. */
  public boolean trustsAsOwner(PeerId peer) {
    return parts.peerTable.trustsAsOwner(peer);
  }

  /** Members that have said goodbye are left out. */
  public SwarmStatus status() {
    List<SwarmStatus.Peer> peers =
        parts.peerTable.all().stream()
            .filter(peer -> !peer.member.gone())
            .map(Peer::report)
            .toList();
    Host host = parts.host;
    return new SwarmStatus(
        host.id(),
        host.addresses().stream().map(address -> address.withPeer(host.id())).toList(),
        (int) peers.stream().filter(SwarmStatus.Peer::connected).count(),
        parts.accounts.uploaded,
        parts.accounts.received,
        parts.accounts.duplicates,
        parts.accounts.badBlocks,
        parts.policy.guard().fallbacks(),
        peers,
        parts.policy.guard().status());
  }

  /** Sends fetches in progress to the origin, says goodbye, and closes the host. */
  public CompletableFuture<Void> close() {
    if (closing == null) {
      closing = parts.close();
    }
    return closing;
  }
}
