package dev.eddy.gateway.admin;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Reading;
import dev.eddy.gateway.internal.viewers.AudienceFigures;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.internal.Whereabouts;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A node at one moment. Counts run from its start.
 *
 * @param originFetches by reason, as {@code Cache-Status} spells it
 * @param swarm null on a node with no swarm key
 * @param advice the cure for each thing that has lately kept media from being shared
 * @param recoveries how often the node has got over each kind of trouble by itself
 * @param unusedAhead bytes fetched ahead that no viewer here then asked for
 */
public record NodeStatus(
    String peerId,
    Settings settings,
    String playerUrl,
    Duration uptime,
    Bytes bytes,
    Map<String, Long> originFetches,
    long originFailures,
    Cache.Usage cache,
    long delayRowsDropped,
    @Nullable SwarmStatus swarm,
    long unusedAhead,
    Map<String, String> advice,
    Map<String, Long> recoveries,
    AudienceFigures audience,
    Details details)
    implements Reading {
  /**
   * For Eddy's own use; not public API.
   *
   * @param adviceAges how long ago each problem was last seen; one that is absent is so now
   */
  public record Details(
      Whereabouts place, long deliveredFromSwarm, Map<String, Duration> adviceAges) {}

  /** In the site that its settings name. */
  public NodeStatus(
      String peerId,
      Settings settings,
      String playerUrl,
      Duration uptime,
      Bytes bytes,
      Map<String, Long> originFetches,
      long originFailures,
      Cache.Usage cache,
      long delayRowsDropped,
      @Nullable SwarmStatus swarm,
      long unusedAhead,
      Map<String, String> advice,
      Map<String, Long> recoveries,
      AudienceFigures audience) {
    this(
        peerId,
        settings,
        playerUrl,
        uptime,
        bytes,
        originFetches,
        originFailures,
        cache,
        delayRowsDropped,
        swarm,
        unusedAhead,
        advice,
        recoveries,
        audience,
        new Details(Whereabouts.named(settings.get(Flags.SITE)), 0, Map.of()));
  }

  /** With nothing fetched ahead, and no advice. */
  public NodeStatus(
      String peerId,
      Settings settings,
      String playerUrl,
      Duration uptime,
      Bytes bytes,
      Map<String, Long> originFetches,
      long originFailures,
      Cache.Usage cache,
      long delayRowsDropped,
      @Nullable SwarmStatus swarm) {
    this(
        peerId,
        settings,
        playerUrl,
        uptime,
        bytes,
        originFetches,
        originFailures,
        cache,
        delayRowsDropped,
        swarm,
        0,
        Map.of(),
        Map.of(),
        AudienceFigures.NONE);
  }

  /**
   * Bytes of media: playlists do not count, and approvals do.
   *
   * @param delivered sent to viewers
   * @param fromCache those of them that a viewer had had before, or that were here from an earlier
   *     run
   * @param fromOrigin received from the origin, for viewers and for peers
   * @param fromSwarm received from peers
   * @param uploaded sent to peers
   */
  public record Bytes(
      long delivered, long fromCache, long fromOrigin, long fromSwarm, long uploaded)
      implements Reading.Flows {
    /** 1 − origin ÷ delivered; below 0 on a node that fetches more for peers than it delivers. */
    public double savings() {
      return Counts.savings(delivered, fromOrigin);
    }
  }

  public double savings() {
    return bytes.savings();
  }

  public Whereabouts place() {
    return details.place;
  }

  @Override
  public long deliveredFromSwarm() {
    return details.deliveredFromSwarm;
  }

  /** Multiaddrs that end in {@code /p2p/ID}. */
  public List<String> addresses() {
    return swarm == null ? List.of() : swarm.addresses().stream().map(Object::toString).toList();
  }

  /** How many other members are connected. */
  @Override
  public int peers() {
    return swarm == null ? 0 : swarm.members();
  }

  @Override
  public Duration threshold() {
    return settings.get(Flags.LATENCY_THRESHOLD);
  }

  /** How often a session has turned to the origin. */
  @Override
  public long fallbacks() {
    return swarm == null ? 0 : swarm.fallbacks();
  }

  /** The highest latency of any session; null if none has been measured. */
  @Override
  public @Nullable Duration worstLatency() {
    return sessions().stream()
        .map(SwarmStatus.Session::latency)
        .filter(Objects::nonNull)
        .max(Comparator.naturalOrder())
        .orElse(null);
  }

  @Override
  public List<SwarmStatus.Session> sessions() {
    return swarm == null ? List.of() : swarm.sessions();
  }
}
