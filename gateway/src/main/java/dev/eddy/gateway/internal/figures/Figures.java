package dev.eddy.gateway.internal.figures;

import dev.eddy.gateway.internal.recovery.Recovery;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SwarmStatus;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The table of figures. A row here is all that a new one needs, to be in every view. */
public final class Figures {
  /** What adds up over members. */
  public static final Set<DeclaredFigure.Kind> SUMMED =
      Set.of(DeclaredFigure.Kind.COUNT, DeclaredFigure.Kind.LEVEL);

  /** What adds up over time too. */
  public static final Set<DeclaredFigure.Kind> OVER_TIME = Set.of(DeclaredFigure.Kind.COUNT);

  private static final List<DeclaredFigure> ROWS = new ArrayList<>();

  public static final DeclaredFigure DELIVERED =
      count(
          "delivered",
          "bytes.delivered",
          "delivered.bytes",
          "Sent to viewers.",
          s -> s.bytes().delivered());
  public static final DeclaredFigure FROM_CACHE =
      count(
          "fromCache",
          "bytes.fromCache",
          "cache.served.bytes",
          "Sent to viewers after another had had it.",
          s -> s.bytes().fromCache());
  public static final DeclaredFigure FROM_ORIGIN =
      count(
          "fromOrigin",
          "bytes.fromOrigin",
          "origin.bytes",
          "Received from the origin.",
          s -> s.bytes().fromOrigin());
  public static final DeclaredFigure FROM_SWARM =
      count(
          "fromSwarm",
          "bytes.fromSwarm",
          "swarm.bytes",
          "Received from peers.",
          s -> s.bytes().fromSwarm());
  public static final DeclaredFigure UPLOADED =
      count(
          "uploaded",
          "bytes.uploaded",
          "uploaded.bytes",
          "Sent to peers.",
          s -> s.bytes().uploaded());

  /** The three add up to {@link #DELIVERED}. */
  public static final DeclaredFigure BY_CACHE = source("cache", s -> s.bytes().fromCache());

  public static final DeclaredFigure BY_SWARM = source("swarm", Reading::deliveredFromSwarm);
  public static final DeclaredFigure BY_ORIGIN =
      source("origin", s -> s.bytes().delivered() - s.bytes().fromCache() - s.deliveredFromSwarm());

  public static final DeclaredFigure BETWEEN_PAGES =
      count(
          "betweenBrowsers",
          "bytes.betweenBrowsers",
          "browsers.peer.bytes",
          "Passed between pages, as they report it.",
          s -> s.audience().betweenBrowsers());
  public static final DeclaredFigure STALLS =
      count(
          "stalls",
          "stalls",
          "viewer.stalls",
          "Viewers' stalls, reported or estimated.",
          s -> s.audience().stalls());
  public static final DeclaredFigure FALLBACKS =
      count(
          "fallbacks",
          "fallbacks",
          "fallbacks",
          "Turns of a session to the origin.",
          Reading::fallbacks);
  public static final DeclaredFigure VIEWERS =
      level("viewers", "Present viewers.", s -> s.audience().viewers());

  static {
    count(
        "toBrowsers",
        "bytes.toBrowsers",
        "browsers.node.bytes",
        "Taken from the node, as pages report it.",
        s -> s.audience().toBrowsers());
    count(
        "originFailures",
        "originFailures",
        "origin.failures",
        "Origin requests with a 5xx or no whole answer.",
        Reading::originFailures);
    for (OriginReason each : OriginReason.values()) {
      String reason = each.label();
      count(
          fetchesKey(reason),
          "originFetches." + reason,
          "origin.fetches",
          "Fetches from the origin, by reason.",
          s -> s.originFetches().getOrDefault(reason, 0L),
          "reason",
          reason);
    }
    for (Recovery each : Recovery.values()) {
      String event = each.label();
      count(
          "recoveries." + event,
          "recoveries." + event,
          "recoveries",
          "Trouble that the node got over by itself.",
          s -> s.recoveries().getOrDefault(event, 0L),
          "event",
          event);
    }
    count(
        "badBlocks",
        "",
        "bad.blocks",
        "Blocks from peers that failed their check.",
        ofSwarm(SwarmStatus::badBlocks));
    count(
        "duplicateBlocks",
        "",
        "duplicate.blocks",
        "Blocks received twice.",
        ofSwarm(SwarmStatus::duplicateBlocks));
    count(
        "damaged",
        "cache.damaged",
        "cache.damaged",
        "Objects found damaged on disk.",
        s -> s.cache().damaged());
    count(
        "delayRowsDropped",
        "delayRowsDropped",
        "delay.log.dropped.rows",
        "Rows that the delay log lost.",
        Reading::delayRowsDropped);

    level("pages.present", "Pages whose socket is open.", s -> s.audience().pages().present());
    level("pages.sharing", "Pages with an open link.", s -> s.audience().pages().sharing());
    count(
        "pages.refused",
        "pages.refused",
        "",
        "",
        s -> s.audience().pages().total(PageFigures.Group.REFUSED));
    count(
        "pages.failed",
        "pages.links.failed",
        "",
        "",
        s -> s.audience().pages().total(PageFigures.Group.FAILED));
    ofPages(
        PageFigures.Group.BYTES, "bytes", "bytes", "source", "Loaded by pages, as they report it.");
    ofPages(
        PageFigures.Group.LINKS,
        "links",
        "links",
        "outcome",
        "Links between pages that were tried, and that opened.");
    ofPages(
        PageFigures.Group.FAILED,
        "links.failures",
        "links.failed",
        "cause",
        "Links that never opened.");
    ofPages(
        PageFigures.Group.DROPPED,
        "links.drops",
        "links.dropped",
        "cause",
        "Open links that were ended for a fault.");
    ofPages(
        PageFigures.Group.REFUSED,
        "refusals",
        "refused",
        "reason",
        "Pages that were turned away, or whose socket was closed.");
    ofPages(
        PageFigures.Group.SEGMENTS,
        "segments",
        "segments",
        "outcome",
        "Segments that pages asked about.");

    gauge("prefetch.unused.bytes", "Fetched ahead, and not asked for since.", Reading::unusedAhead);
    gauge(
        "viewer.bitrate",
        "Present viewers' mean, in bits a second.",
        s -> s.audience().mean(Experience::bitrate));
    gauge(
        "viewer.start.up.seconds",
        "Their mean start-up time.",
        s -> s.audience().mean(Experience::startUpMs) / 1000);
    gauge(
        "viewer.behind.live.seconds",
        "Their mean distance behind live.",
        s -> s.audience().mean(Experience::behindLive));
    gauge("peers", "Members connected.", Reading::peers);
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

  public static final List<DeclaredFigure> ALL = List.copyOf(ROWS);

  private Figures() {}

  public static String fetchesKey(String reason) {
    return Counts.FETCHES + reason;
  }

  static String keyOf(PageFigures.Count count) {
    return "pages." + count.name().toLowerCase(Locale.ROOT);
  }

  /** The figures of these kinds. */
  public static Counts read(Reading node, Set<DeclaredFigure.Kind> kinds) {
    Map<String, Long> values = new HashMap<>();
    for (DeclaredFigure figure : ALL) {
      long value = kinds.contains(figure.kind()) ? (long) figure.reader().applyAsDouble(node) : 0;
      if (value != 0) {
        values.put(figure.key(), value);
      }
    }
    return new Counts(values);
  }

  /**
   * What the API shows of a node, a site or a span of time: the figures of these kinds, and the two
   * savings.
   */
  public static JsonObject json(Counts counts, Set<DeclaredFigure.Kind> kinds) {
    JsonObject json = new JsonObject();
    ALL.stream()
        .filter(figure -> kinds.contains(figure.kind()) && !figure.path().isEmpty())
        .forEach(figure -> put(json, figure.path(), counts.get(figure)));
    put(json, "savings", counts.savings());
    put(json, "pages.savings", counts.pages().savings());
    return json;
  }

  private static void put(JsonObject json, String path, Number value) {
    int dot = path.indexOf('.');
    if (dot < 0) {
      json.put(path, value);
      return;
    }
    String level = path.substring(0, dot);
    if (!json.containsKey(level)) {
      json.put(level, new JsonObject());
    }
    put(json.getJsonObject(level), path.substring(dot + 1), value);
  }

  public static double seconds(@Nullable Duration duration) {
    return duration == null ? 0 : Math.max(0, duration.toNanos() / 1e9);
  }

  private static ToDoubleFunction<Reading> ofSwarm(ToDoubleFunction<SwarmStatus> figure) {
    return node -> node.swarm() == null ? 0 : figure.applyAsDouble(node.swarm());
  }

  private static void ofPages(
      PageFigures.Group group, String path, String metric, String tag, String help) {
    for (PageFigures.Count count : PageFigures.Count.of(group)) {
      count(
          keyOf(count),
          "pages." + path + "." + count.label,
          "pages." + metric,
          help,
          s -> s.audience().pages().get(count),
          tag,
          count.label);
    }
  }

  private static DeclaredFigure source(String way, ToDoubleFunction<Reading> reader) {
    return count(
        "by." + way,
        "bySource." + way,
        "source.bytes",
        "Sent to viewers, by its one source.",
        reader,
        "source",
        way);
  }

  private static DeclaredFigure count(
      String key,
      String path,
      String metric,
      String help,
      ToDoubleFunction<Reading> reader,
      String... tag) {
    return add(
        new DeclaredFigure(
            DeclaredFigure.Kind.COUNT, key, path, metric, List.of(tag), help, reader));
  }

  private static DeclaredFigure level(String name, String help, ToDoubleFunction<Reading> reader) {
    return add(
        new DeclaredFigure(DeclaredFigure.Kind.LEVEL, name, name, name, List.of(), help, reader));
  }

  private static void gauge(
      String metric, String help, ToDoubleFunction<Reading> reader, String... tag) {
    add(new DeclaredFigure(DeclaredFigure.Kind.GAUGE, "", "", metric, List.of(tag), help, reader));
  }

  private static DeclaredFigure add(DeclaredFigure figure) {
    ROWS.add(figure);
    return figure;
  }
}
