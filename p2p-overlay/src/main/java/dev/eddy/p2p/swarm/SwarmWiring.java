package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Cargo;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.dht.Dht;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.discovery.Upkeep;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.SiteChannels;
import dev.eddy.p2p.swarm.internal.blocks.BlockAccounts;
import dev.eddy.p2p.swarm.internal.blocks.BlockExchange;
import dev.eddy.p2p.swarm.internal.census.Census;
import dev.eddy.p2p.swarm.internal.dial.Backoff;
import dev.eddy.p2p.swarm.internal.dial.ConnectionKeeper;
import dev.eddy.p2p.swarm.internal.dial.DhtNeighbours;
import dev.eddy.p2p.swarm.internal.dial.DialBack;
import dev.eddy.p2p.swarm.internal.dial.NatCrossing;
import dev.eddy.p2p.swarm.internal.dial.PeerDiscovery;
import dev.eddy.p2p.swarm.internal.members.ClockSync;
import dev.eddy.p2p.swarm.internal.members.ConnectedCount;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.LinkGossip;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.MemberChannels;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.RecordSigner;
import dev.eddy.p2p.swarm.internal.orders.FiguresProtocol;
import dev.eddy.p2p.swarm.internal.orders.OrderGossip;
import dev.eddy.p2p.swarm.internal.pins.CarryProtocol;
import dev.eddy.p2p.swarm.internal.pins.PinReplicator;
import dev.eddy.p2p.swarm.internal.playlists.PlaylistClient;
import dev.eddy.p2p.swarm.internal.playlists.PlaylistServer;
import dev.eddy.p2p.swarm.internal.resolve.HolderSearch;
import dev.eddy.p2p.swarm.internal.resolve.Leases;
import dev.eddy.p2p.swarm.internal.resolve.OpenDownloads;
import dev.eddy.p2p.swarm.internal.resolve.ResolveClient;
import dev.eddy.p2p.swarm.internal.resolve.ResolveServer;
import dev.eddy.p2p.swarm.internal.resolve.SearchHistory;
import dev.eddy.p2p.swarm.internal.resolve.SwarmDownloads;
import dev.eddy.p2p.swarm.internal.resolve.TrackHistory;
import dev.eddy.p2p.swarm.internal.sites.ProvideQueue;
import dev.eddy.p2p.swarm.internal.sites.RemoteSites;
import dev.eddy.p2p.swarm.internal.sites.SiteConnections;
import dev.eddy.p2p.swarm.internal.sites.SiteFinder;
import dev.eddy.p2p.swarm.internal.sites.UplinkMeter;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.NatTraversal;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Builds the parts of one node's overlay, starts them and closes them. On the node's loop. */
final class SwarmWiring implements LiveSharing {
  final Host host;
  final Loop loop;
  final PeerTable peerTable;
  final LatencyPolicy policy;
  final BlockAccounts accounts;
  final BlockExchange exchange;
  final SwarmDownloads downloads;
  final ProvideQueue provideQueue;
  final OrderGossip orders;
  final FiguresProtocol figures;
  final Census census;
  final UplinkMeter uplink;
  final LinkGossip links;
  final SiteChannels channels;
  final PeerDiscovery discovery;
  final SiteFinder siteFinder;
  final @Nullable NatCrossing crossing;

  private final ConnectedCount connected = new ConnectedCount();

  private final PlaylistClient playlistClient;
  Steward steward = Steward.NONE;
  @Nullable PinReplicator replicator;
  private final Function<Cargo, PinReplicator> newReplicator;
  private final Dht dht;
  private final ConnectionKeeper mesh;
  private final DialBack dialBack;
  private final RemoteSites sites;
  private final ResolveServer server;

  SwarmWiring(
      Host host,
      Loop loop,
      RandomGenerator random,
      SwarmSettings settings,
      Holdings holdings,
      Consumer<BlockDelay> delays,
      Surroundings surroundings) {
    this.host = host;
    this.loop = loop;
    Member self = Member.sign(settings, host.addresses(), loop.millis(), false);
    peerTable = new PeerTable(self, settings.trusted(), loop::nanos, surroundings.signatures());
    policy = new LatencyPolicy(settings, loop, random, peerTable);
    RecordSigner signer = new RecordSigner(settings.identity());

    Membership membership = new Membership(loop, random, settings, peerTable, host);
    Backoff backoff =
        new Backoff(
            random,
            () ->
                !settings.originAccess() || (replicator != null && replicator.hasUnfinishedPins()));
    discovery = new PeerDiscovery(loop, settings, peerTable, backoff, host, membership);
    mesh = new ConnectionKeeper(loop, peerTable, backoff, host, membership, discovery);
    siteFinder = new SiteFinder(loop, peerTable, host, membership);
    channels = new MemberChannels(loop, host, peerTable);
    dialBack = new DialBack(loop, random, peerTable, host, membership);
    orders = new OrderGossip(loop, random, settings, peerTable, () -> steward, membership);
    figures = new FiguresProtocol(loop, peerTable, () -> steward, host);
    census = new Census(loop, peerTable, host, membership, figures);
    List.of(
            mesh,
            new ClockSync(loop, policy, host, surroundings.upkeep(), this::reviewLinks),
            orders)
        .forEach(membership::addListener);
    NatTraversal traversal = host.nat();
    crossing =
        traversal == null
            ? null
            : new NatCrossing(loop, peerTable, traversal, membership, dialBack);
    if (crossing != null) {
      membership.addListener(crossing);
    }

    dht =
        new Dht(
            host,
            loop,
            random,
            settings.discovery().provide(),
            new DhtNeighbours(peerTable, membership));
    if (surroundings.upkeep() == Upkeep.LIGHT) {
      dht.close();
    }
    sites =
        new RemoteSites(
            loop,
            random,
            peerTable,
            policy,
            new SiteConnections(loop, peerTable, host, membership));
    provideQueue =
        new ProvideQueue(
            loop, sites, dht, settings.discovery().provide() && settings.role() != Role.CONSUMER);

    accounts = new BlockAccounts(loop, peerTable, policy, delays);
    exchange =
        new BlockExchange(
            host,
            loop,
            peerTable,
            policy,
            holdings,
            accounts,
            this::expects,
            this::arrived,
            this::reviewLinks);
    links =
        new LinkGossip(
            loop,
            random,
            exchange.prober::measure,
            peerTable,
            policy,
            membership,
            exchange.bitswap);
    membership.addListener(links);
    membership.addListener(connected);
    uplink = new UplinkMeter(peerTable);
    membership.addListener(uplink);
    exchange.bitswap.limitUpload(settings.tuning().uploadLimit());

    OpenDownloads open = new OpenDownloads();
    Leases leases = new Leases();

    server =
        new ResolveServer(
            loop,
            random,
            peerTable,
            policy,
            open,
            signer,
            host,
            holdings,
            leases,
            exchange::review);
    ResolveClient client =
        new ResolveClient(
            loop,
            random,
            peerTable,
            policy,
            open,
            new TrackHistory(),
            exchange.wants,
            sites.connections);
    HolderSearch.Factory searches =
        new HolderSearch.Factory(sites, dht, new SearchHistory(), client);
    downloads =
        new SwarmDownloads(
            mesh,
            leases,
            client,
            searches,
            sites,
            settings.originAccess(),
            () -> {
              exchange.review();
              exchange.prober.wake();
            });
    new PlaylistServer(
        loop, peerTable, host, holdings instanceof Publisher publisher ? publisher : null);
    playlistClient = new PlaylistClient(peerTable, policy, sites);
    newReplicator =
        cargo ->
            new PinReplicator(
                loop,
                random,
                peerTable,
                open,
                new CarryProtocol(loop, peerTable, signer, host, cargo),
                exchange.wants,
                cargo);

    mesh.join(surroundings);
    dialBack.start();
    sites.start();
  }

  private boolean expects(Cid cid) {
    return downloads.expects(cid) || server.promised(cid);
  }

  private void arrived(Block block) {
    if (replicator != null) {
      replicator.arrived(block);
    }
  }

  @Override
  public boolean hasPeers() {
    return !connected.isZero();
  }

  @Override
  public boolean isStrained() {
    return peerTable.ownStatus.standsDown();
  }

  @Override
  public boolean isCrowded() {
    return peerTable.downlink.isCrowded();
  }

  @Override
  public double bestUploadRate() {
    return peerTable.site().stream()
        .filter(Peer::reachable)
        .mapToDouble(peer -> peer.status.uploadRate())
        .max()
        .orElse(0);
  }

  @Override
  public double downloadRate() {
    double fromOrigin = policy.origin.rate();
    return fromOrigin == 0 ? 0 : Math.max(fromOrigin, peerTable.downlink.bestRate());
  }

  @Override
  public Demand.Running fetch(
      Ask ask, Swarm.@Nullable Relayed relayed, Swarm.Receiver receiver, Demand demand) {
    return downloads.start(ask, relayed, receiver, demand);
  }

  @Override
  public boolean isFallingBack(SessionId session) {
    return policy.guard().onOrigin(session);
  }

  @Override
  public void originTimed(@Nullable Duration delay, double bytesPerSecond) {
    policy.origin.timed(delay, bytesPerSecond);
    if (bytesPerSecond > 0) {
      links.review();
    }
  }

  @Override
  public @Nullable Subscription subscribe(String url, Headers headers, Subscriber subscriber) {
    return playlistClient.subscribe(url, headers, subscriber);
  }

  void carry(Cargo cargo) {
    if (replicator == null) {
      replicator = newReplicator.apply(cargo);
    }
    replicator.wake();
  }

  CompletableFuture<Void> close() {
    if (replicator != null) {
      replicator.close();
    }
    downloads.close();
    sites.close();
    provideQueue.close();
    dht.close();
    dialBack.close();
    siteFinder.close();
    census.close();
    if (crossing != null) {
      crossing.close();
    }
    return mesh.leave().thenCompose(said -> host.close());
  }

  private void reviewLinks() {
    links.review();
  }
}
