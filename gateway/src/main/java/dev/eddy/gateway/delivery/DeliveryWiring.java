package dev.eddy.gateway.delivery;

import dev.eddy.cache.Cache;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.access.EvidenceExchange;
import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.delivery.internal.fetch.ActiveFetches;
import dev.eddy.gateway.delivery.internal.fetch.ArrivalTimes;
import dev.eddy.gateway.delivery.internal.fetch.FetchOutput;
import dev.eddy.gateway.delivery.internal.fetch.FetchRouter;
import dev.eddy.gateway.delivery.internal.fetch.LinkLimit;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.gateway.delivery.internal.fetch.OriginMeter;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.fetch.Receipts;
import dev.eddy.gateway.delivery.internal.fetch.ResponseClassifier;
import dev.eddy.gateway.delivery.internal.fetch.StaleFallback;
import dev.eddy.gateway.delivery.internal.peers.NodeHoldings;
import dev.eddy.gateway.delivery.internal.playlist.HoldBack;
import dev.eddy.gateway.delivery.internal.playlist.ListingReader;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistLessons;
import dev.eddy.gateway.delivery.internal.playlist.ReadingQueue;
import dev.eddy.gateway.delivery.internal.prefetch.AheadFetches;
import dev.eddy.gateway.delivery.internal.prefetch.FileIndexes;
import dev.eddy.gateway.delivery.internal.prefetch.LiveFeeds;
import dev.eddy.gateway.delivery.internal.prefetch.NextPieces;
import dev.eddy.gateway.delivery.internal.prefetch.ObjectLoader;
import dev.eddy.gateway.delivery.internal.prefetch.Prefetcher;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.ShareOptions;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.sharing.SharingLessons;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.PurgeLog;
import dev.eddy.gateway.delivery.internal.store.TransitBlocks;
import dev.eddy.gateway.delivery.internal.store.TransitMemory;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.delivery.internal.trust.PublisherManifests;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.swarm.Overlay;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Builds the parts of one node's delivery. */
final class DeliveryWiring {
  final PurgeLog purges = new PurgeLog();
  final TransitBlocks transit = new TransitBlocks();
  final PlaylistCache playlists;
  final Budget budget;
  final ObjectStore store;
  final ActiveFetches fetches;

  final Errands errands;
  final PageGate pages;
  final StreamModel model;
  final ViewerTable viewers;
  final AheadFetches ahead;
  final FileIndexes indexes;
  final Prefetcher prefetch;
  final LiveFeeds feeds;
  final Holdings holdings;
  final UrlTokens tokens = new UrlTokens();
  final AdviceLog advice;
  final SharePolicy policy;
  final EvidenceTable evidence;
  final EvidenceExchange exchange;
  final Gate gate;
  volatile Lanes lanes;
  private final ObjectLoader loader;

  /** The swarm is supplied late, since it is in turn built on the node's holdings. */
  DeliveryWiring(
      Loop loop,
      Reach reach,
      Routes routes,
      QueryFilter queries,
      Cache tiers,
      long transitBytes,
      Supplier<Swarm> swarm,
      Origin origin,
      Traffic traffic,
      Consumer<BlockDelay> delays) {
    Supplier<@Nullable LiveSharing> live =
        () -> swarm.get() instanceof Overlay overlay ? overlay.liveSharing() : null;
    advice = new AdviceLog(loop);
    OriginMeter meter =
        traffic.meter(delays, (delay, rate) -> originTimed(live.get(), delay, rate));
    ArrivalTimes times = new ArrivalTimes();
    TransitMemory memory = new TransitMemory(transitBytes, tiers, loop);
    budget = new Budget(memory);
    store = new ObjectStore(tiers, loop, memory, this::matchesUrls);

    model = new StreamModel(loop);
    viewers = new ViewerTable(loop);
    lanes = Lanes.of(loop, origin);
    evidence = new EvidenceTable(loop);
    exchange = new EvidenceExchange(loop, evidence);
    policy =
        new SharePolicy(
            routes.scope().origins().get(0),
            tokens,
            new NodeKnowledge(model, store, evidence),
            ShareOptions.usual(reach.originAccess()));
    SharingLessons lessons =
        new SharingLessons(policy, evidence, advice, url -> routes.pathFor(url) != null);
    Receipts receipts = new Receipts(policy, loop);
    ListingReader reader =
        new ListingReader(
            routes, reach.originAccess(), queries::keyUrl, tokens, policy, model, loop);
    playlists =
        new PlaylistCache(
            loop,
            reader,
            new PlaylistLessons(routes, model, loop, tokens, evidence, advice),
            this::reloaded);
    ReadingQueue readings = new ReadingQueue(reader, loop, () -> lanes.workers());
    PublisherManifests publishers =
        new PublisherManifests(reach.publishers(), routes, loop, this::load);

    ResponseClassifier classifier =
        new ResponseClassifier(model, playlists, readings, store, policy, lessons, advice);
    StaleFallback fallback = new StaleFallback(playlists, store, loop);
    LinkLimit link = new LinkLimit(live);
    FetchRouter router =
        new FetchRouter(
            loop,
            origin,
            reach.originAccess(),
            swarm,
            policy,
            evidence,
            receipts,
            store,
            transit,
            publishers,
            live);
    fetches =
        new ActiveFetches(
            memory,
            router,
            (request, entry, stale, onClosed) ->
                new ObjectFetch(
                    loop,
                    memory,
                    classifier,
                    fallback,
                    new FetchOutput(store, transit, swarm, times, loop, meter),
                    request,
                    entry,
                    stale,
                    onClosed));

    CacheLookup cache =
        new CacheLookup(loop, model, purges, playlists, store, fetches, reach.originAccess());
    loader = new ObjectLoader(loop, model, purges, playlists, store, fetches);
    feeds = new LiveFeeds(loop, loader, live, reach.originAccess(), !publishers.areRequired());
    gate =
        new Gate(
            policy,
            new ObjectFinder(loop, cache, fetches, readings, feeds),
            evidence,
            lessons,
            receipts,
            meter,
            () -> lanes);
    pages = new PageGate(gate, new BlockHashes());
    errands = new Errands(loader, routes, queries, publishers, reach.originAccess());
    ahead = new AheadFetches(loop, routes, loader, link, policy, evidence, traffic.unusedAhead);
    NextPieces next =
        new NextPieces(
            model,
            policy,
            (url, range, headers) ->
                new Request(
                        ObjectKey.of(queries.keyUrl(url)).withRange(range),
                        url,
                        headers,
                        queries.tokens(url),
                        range,
                        false,
                        0,
                        false)
                    .object(),
            loop);
    prefetch = new Prefetcher(loop, next, ahead, feeds, times, live);
    indexes = new FileIndexes(loader);
    holdings =
        new NodeHoldings(loop, routes, model, purges, store, transit, fetches, loader, feeds);
  }

  private boolean matchesUrls() {
    return policy.options().matchUrls();
  }

  /** The prefetcher is built on the playlists, so it hears of them by way of this. */
  private HoldBack.@Nullable Terms reloaded(String listing, @Nullable ObjectRequest forAll) {
    return prefetch.reloaded(listing, forAll);
  }

  private void load(ObjectRequest request, LoadListener listener) {
    loader.load(request, Purpose.VIEWER, listener);
  }

  private void originTimed(@Nullable LiveSharing sharing, @Nullable Duration delay, double rate) {
    if (sharing != null) {
      sharing.originTimed(delay, rate);
      if (sharing.isCrowded()) {
        advice.crowdedLink();
      }
    }
  }
}
