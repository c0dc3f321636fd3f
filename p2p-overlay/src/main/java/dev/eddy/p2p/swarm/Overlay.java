package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Cargo;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.bitswap.Arrival;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.bitswap.BlockSource;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.TcpHost;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A node's part in the swarm. Except for starting it, every call is made on the node's loop. */
public final class Overlay implements Swarm {
  private final Host host;
  private final Node node;
  private final Holdings holdings;
  private final Bitswap bitswap;
  private final Receipts receipts;
  private final Wants wants;
  private final Prober prober;
  private final Mesh mesh;
  private final Answers answers;
  private final Fetches fetches;
  private final Sites sites;
  private final Announcer announcer;
  private final Census census;
  private @Nullable Carrier carrier;
  private boolean reviewing;
  private @Nullable CompletableFuture<Void> closing;

  private Overlay(Host host, Node node, Holdings holdings, Consumer<BlockDelay> delays) {
    this.host = host;
    this.node = node;
    this.holdings = holdings;
    this.bitswap = new Bitswap(host, node.loop, new Served(), new Heard());
    bitswap.limitUpload(node.tuning().uploadLimit());
    this.receipts = new Receipts(node, delays);
    this.wants = new Wants(node, bitswap, holdings, receipts);
    this.prober = new Prober(node, bitswap);
    this.mesh = new Mesh(node, host);
    this.answers = new Answers(node, host, holdings, this::review);
    this.sites = new Sites(node, new Bridges(node, host, mesh::greet));
    this.announcer = new Announcer(node, sites, node.dht);
    this.census = new Census(node, host);
    this.fetches =
        new Fetches(
            node,
            mesh,
            wants,
            answers.leases,
            sites,
            node.dht,
            () -> {
              review();
              prober.wake();
            });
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
    var unused = WarmUp.once();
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
    return WarmUp.once()
        .thenComposeAsync(
            warm ->
                TcpHost.start(
                    eventLoop,
                    settings.identity(),
                    settings.key(),
                    settings.listen(),
                    settings.announce()),
            loop)
        .thenApply(host -> new Detour(host, dialVia))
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
    Overlay overlay =
        new Overlay(host, new Node(loop, random, settings, host, surroundings), holdings, delays);
    overlay.mesh.join(surroundings);
    overlay.sites.start();
    return overlay;
  }

  @Override
  public Download fetch(Ask ask, @Nullable Relayed relayed, Receiver receiver) {
    return fetches.start(ask, relayed instanceof Question question ? question : null, receiver);
  }

  @Override
  public void arrived(Block block) {
    bitswap.offer(block);
  }

  @Override
  public void stored(ObjectKey key) {
    announcer.stored(key);
  }

  @Override
  public void originLatency(SessionId session, Duration latency) {
    node.guard.originBlock(latency.toNanos());
  }

  public void tune(Tuning tuning) {
    node.tune(tuning);
    bitswap.limitUpload(tuning.uploadLimit());
  }

  /** From now on, members' orders and questions go to this steward. */
  public void answerTo(Steward steward) {
    node.steward = steward;
  }

  /** Offers these pins to peers and fills them from peers. Called again when its lots change. */
  public void carry(Cargo cargo) {
    if (carrier == null) {
      carrier = new Carrier(node, host, wants, cargo);
    }
    carrier.wake();
  }

  /** Whether a peer in reach is being, or is about to be, asked for this pinned object. */
  public boolean isCarried(ObjectKey key) {
    return carrier != null && carrier.isOffered(key);
  }

  /** Tells the other members, and later those that are away. Gives how many are connected. */
  public int give(Order order) {
    return mesh.orders().give(order);
  }

  /** Each other connected member of the site's figures; none, if it takes over a second. */
  public CompletableFuture<List<Map<String, Long>>> siteFigures() {
    return census.take();
  }

  /** Whether this node would trust that one as an owner: a trusted member that is not banned. */
  public boolean trustsAsOwner(PeerId peer) {
    return node.roster.trustsAsOwner(peer);
  }

  /** Members that have said goodbye are left out. */
  public SwarmStatus status() {
    List<SwarmStatus.Peer> peers =
        node.roster.all().stream().filter(peer -> !peer.member.gone()).map(Peer::status).toList();
    return new SwarmStatus(
        host.id(),
        host.addresses().stream().map(address -> address.withPeer(host.id())).toList(),
        (int) peers.stream().filter(SwarmStatus.Peer::connected).count(),
        receipts.uploaded,
        receipts.received,
        receipts.duplicates,
        receipts.badBlocks,
        node.guard.fallbacks(),
        peers,
        node.guard.status());
  }

  /** Sends fetches in progress to the origin, says goodbye, and closes the host. */
  public CompletableFuture<Void> close() {
    if (closing == null) {
      if (carrier != null) {
        carrier.close();
      }
      fetches.close();
      sites.close();
      announcer.close();
      closing = mesh.leave().thenCompose(said -> host.close());
    }
    return closing;
  }

  /** Later, so that the node has taken in the end of a fetch before its blocks are looked for. */
  private void review() {
    if (!reviewing) {
      reviewing = true;
      node.loop.execute(
          () -> {
            reviewing = false;
            bitswap.review();
          });
    }
  }

  /** The blocks that peers may have of this node. */
  private final class Served implements BlockSource {
    private boolean uploads() {
      return node.settings.role() != Role.CONSUMER;
    }

    @Override
    public boolean has(Cid cid) {
      return uploads() && (cid.equals(Prober.BLOCK.cid()) || holdings.has(cid));
    }

    @Override
    public void read(Cid cid, Consumer<@Nullable Block> reader) {
      if (cid.equals(Prober.BLOCK.cid())) {
        reader.accept(Prober.BLOCK.retain());
      } else {
        holdings.read(cid, reader);
      }
    }

    @Override
    public boolean serves(PeerId id) {
      Peer peer = node.roster.get(id);
      return peer == null || !peer.banned();
    }

    @Override
    public boolean expects(Cid cid) {
      return uploads() && (fetches.expects(cid) || answers.promised(cid));
    }
  }

  /** Hands what peers send to the part that waits for it. */
  private final class Heard implements Bitswap.Listener {
    @Override
    public void block(Connection from, Arrival arrival) {
      Peer peer = node.roster.get(from.peer());
      if (peer == null) {
        return;
      }
      Cid cid = arrival.block().cid();
      boolean probe = cid.equals(Prober.BLOCK.cid());
      if (probe) {
        prober.arrived(peer);
      }
      if (carrier != null) {
        carrier.arrived(arrival.block());
      }
      if (!probe || receipts.request(peer, cid) != null) {
        wants.arrived(peer, from, arrival);
      }
    }

    @Override
    public void absent(Connection from, Cid cid) {
      wants.absent(from, cid);
    }

    @Override
    public void busy(Connection from, Cid cid, Duration pause) {
      Peer peer = node.roster.get(from.peer());
      if (peer != null && cid.equals(Prober.BLOCK.cid())) {
        prober.busy(peer);
      }
      wants.busy(from, cid, pause);
    }

    @Override
    public void coming(Connection from, Cid cid) {
      wants.coming(from, cid);
    }

    @Override
    public void sent(Connection to, Block block) {
      if (!block.cid().equals(Prober.BLOCK.cid())) {
        receipts.sent(to.peer(), block);
      }
    }
  }
}
