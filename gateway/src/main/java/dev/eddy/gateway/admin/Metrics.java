package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.recovery.Recovery;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SwarmStatus;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The Prometheus metrics. All but the two histograms are read off a status at each scrape, so that
 * serving a viewer never touches a meter. Thread-safe.
 */
public final class Metrics {
  private static final double[] DELAY_BUCKETS = {
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5
  };

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final DistributionSummary requestDelay =
      histogram("block.request.delay", "From wanting a block to its being sent.");
  private final DistributionSummary sendDelay =
      histogram("block.send.delay", "From a block's being sent to its arrival.");
  private @Nullable NodeStatus scraped;

  public Metrics() {
    counter("delivered.bytes", "Sent to viewers.", s -> s.bytes().delivered());
    counter("cache.served.bytes", "Sent to viewers with no fetch.", s -> s.bytes().fromCache());
    counter("origin.bytes", "Received from the origin.", s -> s.bytes().fromOrigin());
    gauge(
        "prefetch.unused.bytes",
        "Fetched ahead, and not asked for since.",
        NodeStatus::unusedAhead);
    counter("swarm.bytes", "Received from peers.", s -> s.bytes().fromSwarm());
    counter("uploaded.bytes", "Sent to peers.", s -> s.bytes().uploaded());
    for (OriginReason reason : OriginReason.values()) {
      counter(
          "origin.fetches",
          "Fetches from the origin, by reason.",
          s -> s.originFetches().getOrDefault(reason.label(), 0L),
          "reason",
          reason.label());
    }
    counter(
        "origin.failures",
        "Origin requests with a 5xx or no whole answer.",
        NodeStatus::originFailures);
    for (Recovery event : Recovery.values()) {
      counter(
          "recoveries",
          "Trouble that the node got over by itself.",
          s -> s.recoveries().getOrDefault(event.label(), 0L),
          "event",
          event.label());
    }
    counter(
        "browsers.node.bytes",
        "Taken from the node, as pages report it.",
        s -> s.audience().toBrowsers());
    counter(
        "browsers.peer.bytes",
        "Passed between pages, as they report it.",
        s -> s.audience().betweenBrowsers());
    gauge("pages.present", "Pages whose socket is open.", s -> s.audience().pages().present());
    gauge("pages.sharing", "Pages with an open link.", s -> s.audience().pages().sharing());
    ofPages(PageFigures.Group.BYTES, "bytes", "source", "Loaded by pages, as they report it.");
    ofPages(
        PageFigures.Group.LINKS,
        "links",
        "outcome",
        "Links between pages that were tried, and that opened.");
    ofPages(PageFigures.Group.FAILED, "links.failed", "cause", "Links that never opened.");
    ofPages(
        PageFigures.Group.DROPPED,
        "links.dropped",
        "cause",
        "Open links that were ended for a fault.");
    ofPages(
        PageFigures.Group.REFUSED,
        "refused",
        "reason",
        "Pages that were turned away, or whose socket was closed.");
    ofPages(PageFigures.Group.SEGMENTS, "segments", "outcome", "Segments that pages asked about.");
    counter("viewer.stalls", "Viewers' stalls, reported or estimated.", s -> s.audience().stalls());
    gauge("viewers", "Present viewers.", s -> s.audience().viewers());
    gauge(
        "viewer.bitrate",
        "Their mean, in bits a second.",
        s -> s.audience().mean(Experience::bitrate));
    gauge(
        "viewer.start.up.seconds",
        "Their mean start-up time.",
        s -> s.audience().mean(Experience::startUpMs) / 1000);
    gauge(
        "viewer.behind.live.seconds",
        "Their mean distance behind live.",
        s -> s.audience().mean(Experience::behindLive));
    counter("fallbacks", "Turns of a session to the origin.", NodeStatus::fallbacks);
    counter(
        "bad.blocks",
        "Blocks from peers that failed their check.",
        ofSwarm(SwarmStatus::badBlocks));
    counter("duplicate.blocks", "Blocks received twice.", ofSwarm(SwarmStatus::duplicateBlocks));
    counter("cache.damaged", "Objects found damaged on disk.", s -> s.cache().damaged());
    counter(
        "delay.log.dropped.rows", "Rows that the delay log lost.", NodeStatus::delayRowsDropped);
    gauge("peers", "Members connected.", NodeStatus::peers);
    gauge("sessions", "Sessions that the latency guard follows.", s -> s.sessions().size());
    gauge(
        "sessions.on.origin",
        "Sessions that have turned to the origin.",
        s -> s.sessions().stream().filter(SwarmStatus.Session::onOrigin).count());
    gauge("latency.threshold.seconds", "The threshold in force.", s -> seconds(s.threshold()));
    gauge(
        "session.latency.seconds", "The worst session's latency.", s -> seconds(s.worstLatency()));
    gauge("cache.bytes", "Held in the cache, by tier.", s -> s.cache().memory(), "tier", "memory");
    gauge("cache.bytes", "Held in the cache, by tier.", s -> s.cache().disk(), "tier", "disk");
    gauge(
        "disk.failing",
        "1 while the disk cache cannot be written.",
        s -> s.cache().diskProblem() == null ? 0 : 1);
  }

  private void ofPages(PageFigures.Group group, String name, String tag, String help) {
    for (PageFigures.Count count : PageFigures.Count.of(group)) {
      counter("pages." + name, help, s -> s.audience().pages().get(count), tag, count.label);
    }
  }

  private static ToDoubleFunction<NodeStatus> ofSwarm(ToDoubleFunction<SwarmStatus> figure) {
    return status -> status.swarm() == null ? 0 : figure.applyAsDouble(status.swarm());
  }

  private static double seconds(@Nullable Duration duration) {
    return duration == null ? 0 : Math.max(0, duration.toNanos() / 1e9);
  }

  private DistributionSummary histogram(String name, String help) {
    return DistributionSummary.builder("eddy." + name)
        .description(help)
        .baseUnit("seconds")
        .serviceLevelObjectives(DELAY_BUCKETS)
        .register(registry);
  }

  private void counter(
      String name, String help, ToDoubleFunction<NodeStatus> figure, String... tags) {
    FunctionCounter.builder("eddy." + name, this, metrics -> metrics.read(figure))
        .description(help)
        .tags(tags)
        .register(registry);
  }

  private void gauge(
      String name, String help, ToDoubleFunction<NodeStatus> figure, String... tags) {
    Gauge.builder("eddy." + name, this, metrics -> metrics.read(figure))
        .description(help)
        .tags(tags)
        .register(registry);
  }

  private double read(ToDoubleFunction<NodeStatus> figure) {
    return scraped == null ? 0 : figure.applyAsDouble(scraped);
  }

  /** An error in the clock offset can make a delay slightly negative; it counts as none. */
  public void record(BlockDelay delay) {
    Duration request = delay.requestDelay();
    Duration send = delay.sendDelay();
    if (request != null && send != null) {
      requestDelay.record(seconds(request));
      sendDelay.record(seconds(send));
    }
  }

  synchronized String scrape(NodeStatus status) {
    scraped = status;
    return registry.scrape();
  }
}
