package dev.eddy.gateway;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.QueryFilter;
import dev.eddy.gateway.delivery.Reach;
import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.origin.LimitedOrigin;
import dev.eddy.gateway.origin.NoOrigin;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Discovery;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.swarm.Overlay;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * What a {@link Node} decides with, and none of its ports, threads or files: the caller brings the
 * loop, the cache, the origin and the network. On that loop.
 */
public final class BareNode {
  final Routes routes;
  final QueryFilter queries;
  final LimitedOrigin origin;
  private final Settings settings;
  private final Traffic traffic = new Traffic();
  private final Delivery delivery;
  private volatile Swarm swarm = new NoSwarm();

  public BareNode(
      Settings settings, Loop loop, Cache cache, Origin client, Consumer<BlockDelay> delays)
      throws StartException {
    this(settings, ComponentSettings.routes(settings), loop, loop, cache, client, delays);
    applyLimits(settings);
  }

  /** Copies are aged by the clock of {@code steadyLoop}. No limit is applied yet. */
  BareNode(
      Settings settings,
      Routes routes,
      Loop loop,
      Loop steadyLoop,
      Cache cache,
      Origin client,
      Consumer<BlockDelay> delays)
      throws StartException {
    this.settings = settings;
    this.routes = routes;
    Reach reach = ComponentSettings.reach(settings);
    origin = new LimitedOrigin(reach.originAccess() ? client : new NoOrigin(loop), loop);
    queries = new QueryFilter(settings.get(Flags.IGNORE_QUERY));
    long transit = settings.get(Flags.TRANSIT_MEMORY);
    delivery =
        new Delivery(
            steadyLoop,
            reach,
            routes,
            queries,
            cache,
            transit,
            () -> swarm,
            origin,
            traffic,
            delays);
    delivery.matchUrls(settings.get(Flags.IGNORE_PATH), settings.get(Flags.MATCH_URLS));
    delivery.share(
        settings.get(Flags.AUTHORIZE),
        settings.get(Flags.SHARE_PRIVATE_MEDIA),
        settings.get(Flags.IGNORE_HEADER));
  }

  void applyLimits(Settings now) {
    origin.limit(now.get(Flags.ORIGIN_LIMIT));
    delivery.prefetch(now.get(Flags.PREFETCH));
    delivery.liveSlack(now.get(Flags.LIVE_SLACK).orElse(null));
    delivery.limitBitrate(now.get(Flags.MAX_BITRATE));
  }

  void joined(Overlay joined) {
    swarm = joined;
    delivery.joined(joined.siteChannels());
  }

  /**
   * Joins through the overlay that {@code start} makes. It uses neither mDNS nor a members file.
   */
  public Overlay join(SwarmKey key, Identity identity, Function<SwarmSettings, Overlay> start) {
    Discovery discovery = new Discovery(false, !settings.get(Flags.NO_PROVIDE), null);
    Overlay overlay =
        start.apply(ComponentSettings.swarm(settings, key, identity, routes.scope(), discovery));
    joined(overlay);
    return overlay;
  }

  public Delivery delivery() {
    return delivery;
  }

  public Traffic traffic() {
    return traffic;
  }
}
