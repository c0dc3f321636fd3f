package dev.eddy.gateway;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.delaylog.DelayLog;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.internal.browser.BrowserPeers;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.ScopeAdvice;
import dev.eddy.gateway.internal.places.Lookout;
import dev.eddy.gateway.internal.recovery.Recovery;
import dev.eddy.gateway.internal.viewers.AudienceFigures;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.gateway.origin.OriginClient;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.swarm.Overlay;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Reads a node's status off its parts. {@code startedAt} is by the loop's monotonic clock. */
record StatusReader(
    PeerId id,
    Loop loop,
    long startedAt,
    Traffic traffic,
    Delivery delivery,
    OriginClient origin,
    Cache cache,
    DelayLog delayLog,
    ViewerTable viewers,
    LongAdder networkChanges,
    @Nullable BrowserPeers pages,
    Lookout lookout) {

  /** A stray file's folder is no session of its own beside the streams under it. */
  private static SwarmStatus byStream(SwarmStatus all) {
    List<SwarmStatus.Session> streams =
        all.sessions().stream()
            .filter(
                session ->
                    !session.id().url().endsWith("/")
                        || all.sessions().stream()
                            .noneMatch(
                                other ->
                                    !other.id().url().endsWith("/")
                                        && other.id().url().startsWith(session.id().url())))
            .toList();
    return new SwarmStatus(
        all.id(),
        all.addresses(),
        all.members(),
        all.uploaded(),
        all.received(),
        all.duplicateBlocks(),
        all.badBlocks(),
        all.fallbacks(),
        all.peers(),
        streams);
  }

  /** The counts that the overlay keeps, of which a rehearsal's are no part of the status. */
  static Counts withPeers(@Nullable Overlay overlay, @Nullable SwarmStatus swarm) {
    return overlay == null || swarm == null
        ? Counts.NONE
        : new Counts(
            Map.of(
                Figures.FROM_SWARM.key(),
                swarm.received(),
                Figures.UPLOADED.key(),
                swarm.uploaded(),
                Counts.FROM_OTHER_SITES,
                overlay.fromOtherSites()));
  }

  NodeStatus read(
      Settings settings, String playerUrl, @Nullable Overlay overlay, Counts rehearsed) {
    SwarmStatus swarm = overlay == null ? null : overlay.status();
    Counts peers = withPeers(overlay, swarm).minus(rehearsed);
    long byCache = traffic.fromCache();
    long bySwarm = traffic.bySwarm();
    Map<String, Long> fetches = new LinkedHashMap<>();
    for (OriginReason reason : OriginReason.values()) {
      fetches.put(reason.label(), traffic.originFetches(reason));
    }
    Map<String, Long> recoveries = new LinkedHashMap<>(origin.recoveries());
    recoveries.put(Recovery.DISK_FULL.label(), cache.shrinks());
    recoveries.put(Recovery.DELAY_LOG_RESUMED.label(), delayLog.resumptions());
    recoveries.put(Recovery.NETWORK_CHANGED.label(), networkChanges.sum());
    Map<String, String> advice = new LinkedHashMap<>(delivery.advice());
    advice.putAll(lookout.advice());
    if (overlay != null) {
      advice.putAll(
          ScopeAdvice.of(
              overlay.census().self(),
              overlay.census().mesh(),
              traffic.originFetches(OriginReason.NO_PEERS) > 0));
    }
    if (pages != null) {
      advice.putAll(pages.advice());
    }
    return new NodeStatus(
        id.toString(),
        settings,
        playerUrl,
        Duration.ofNanos(loop.nanos() - startedAt),
        new NodeStatus.Bytes(
            byCache + bySwarm + traffic.byOrigin(),
            byCache,
            traffic.fromOrigin(),
            peers.get(Figures.FROM_SWARM),
            peers.get(Figures.UPLOADED)),
        fetches,
        origin.failures(),
        cache.usage(),
        delayLog.dropped(),
        swarm == null ? null : byStream(swarm),
        traffic.unusedAhead(),
        advice,
        recoveries,
        new AudienceFigures(
            viewers.streams(),
            viewers.stalls(),
            pages == null ? PageFigures.NONE : pages.figures()),
        new NodeStatus.Details(
            overlay == null ? lookout.place() : overlay.roaming().place(),
            bySwarm,
            delivery.adviceLog().ages()));
  }
}
