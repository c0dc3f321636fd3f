package dev.eddy.gateway.internal.figures;

import dev.eddy.gateway.internal.viewers.AudienceFigures;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.PageFigures;
import io.vertx.core.json.JsonObject;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** What happened in a stretch of time, as counts by name that add up over time and over nodes. */
public record Counts(Map<String, Long> values) {
  public static final Counts NONE = new Counts(Map.of());
  public static final String VIEWER_SECONDS = "viewerSeconds";

  /**
   * Bytes on connections with other sites. It is no figure of its own, but a part of {@link
   * #uplink}.
   */
  public static final String FROM_OTHER_SITES = "fromOtherSites";

  static final String FETCHES = "fetches.";
  private static final int MAX_NAMES = 100;

  /** Over an exabyte. Each count is kept below it, so that no member's word overflows a sum. */
  private static final long GREATEST = 1L << 60;

  public long get(String name) {
    return values.getOrDefault(name, 0L);
  }

  public long get(DeclaredFigure figure) {
    return get(figure.key());
  }

  /** Whatever is not a positive number is left out. */
  public static Counts of(JsonObject json) {
    Map<String, Long> values = new HashMap<>();
    json.forEach(
        entry ->
            values.put(
                entry.getKey(),
                entry.getValue() instanceof Number number ? number.longValue() : 0L));
    return NONE.plus(new Counts(values));
  }

  public JsonObject json() {
    return new JsonObject(new TreeMap<>(values));
  }

  /** The fetches from the origin, by reason. */
  public Map<String, Long> fetches() {
    return under(FETCHES).values();
  }

  /**
   * Earlier releases do not say which source each delivered byte had. What they delivered is then
   * put down to the cache, the swarm and the origin in turn, each up to its own count.
   */
  public Counts withSources() {
    long known = get(Figures.BY_CACHE) + get(Figures.BY_SWARM) + get(Figures.BY_ORIGIN);
    long rest = get(Figures.DELIVERED) - known;
    long swarm = Math.max(0, get(Figures.FROM_SWARM) - get(Figures.BY_SWARM));
    long origin = Math.max(0, get(Figures.FROM_ORIGIN) - get(Figures.BY_ORIGIN));
    long cache =
        Math.min(
            rest, Math.max(get(Figures.FROM_CACHE) - get(Figures.BY_CACHE), rest - swarm - origin));
    swarm = Math.min(swarm, rest - cache);
    return rest <= 0
        ? this
        : plus(
            new Counts(
                Map.of(
                    Figures.BY_CACHE.key(),
                    cache,
                    Figures.BY_SWARM.key(),
                    swarm,
                    Figures.BY_ORIGIN.key(),
                    rest - cache - swarm)));
  }

  public PageFigures pages() {
    Map<PageFigures.Count, Long> counts = new EnumMap<>(PageFigures.Count.class);
    for (PageFigures.Count count : PageFigures.Count.values()) {
      counts.put(count, get(Figures.keyOf(count)));
    }
    return new PageFigures(0, 0, counts);
  }

  /** What came into the site from outside it. */
  public long uplink() {
    return get(Figures.FROM_ORIGIN) + get(FROM_OTHER_SITES);
  }

  public Counts plus(Counts other) {
    Map<String, Long> sum = new TreeMap<>(values);
    other.values.forEach(
        (name, count) -> {
          if (count > 0 && (sum.size() < MAX_NAMES || sum.containsKey(name))) {
            sum.put(name, Math.min(GREATEST, get(name) + Math.min(GREATEST, count)));
          }
        });
    return new Counts(sum);
  }

  public Counts minus(Counts earlier) {
    Map<String, Long> rest = new TreeMap<>();
    values.forEach((name, count) -> rest.put(name, count - earlier.get(name)));
    return new Counts(rest);
  }

  /** Those whose names have this prefix, without it. */
  public Counts under(String prefix) {
    Map<String, Long> found = new TreeMap<>();
    values.forEach(
        (name, count) -> {
          if (name.startsWith(prefix)) {
            found.put(name.substring(prefix.length()), count);
          }
        });
    return new Counts(found);
  }

  /** The mean over the viewers for whom it was known; NaN if it was for none. */
  public double mean(String figure) {
    long seconds = get(figure + ".seconds");
    return seconds == 0 ? Double.NaN : (double) get(figure) / seconds;
  }

  /** Bytes that reached viewers, from nodes and from other pages. */
  public long watched() {
    return get(Figures.DELIVERED) + get(Figures.BETWEEN_PAGES);
  }

  /** Of the origin's bytes. The pages' own saving is in {@link #pages}. */
  public double savings() {
    return savings(get(Figures.DELIVERED), get(Figures.FROM_ORIGIN));
  }

  /** 1 − origin ÷ delivered; 0 if nothing was delivered. */
  public static double savings(long delivered, long fromOrigin) {
    return delivered == 0 ? 0 : 1 - (double) fromOrigin / delivered;
  }

  /** One second of these viewers. */
  public static Counts secondOf(AudienceFigures audience) {
    long viewers = audience.viewers();
    Map<String, Long> counts = new TreeMap<>(Map.of(VIEWER_SECONDS, viewers));
    Map.of(
            "kbit",
            audience.mean(Experience::bitrate) / 1000,
            "startUpMs",
            audience.mean(Experience::startUpMs),
            "behindLiveMs",
            audience.mean(Experience::behindLive) * 1000)
        .forEach(
            (name, mean) -> {
              counts.put(name, Math.round(mean * viewers));
              counts.put(name + ".seconds", mean > 0 ? viewers : 0);
            });
    return new Counts(counts);
  }
}
