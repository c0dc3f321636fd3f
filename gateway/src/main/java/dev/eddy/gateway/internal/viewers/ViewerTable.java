package dev.eddy.gateway.internal.viewers;

import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.p2p.internal.LruMap;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The present viewers of each stream, and what they get. Thread-safe; times are milliseconds. */
public final class ViewerTable {
  private static final int MAX_VIEWERS = 20_000;
  private static final int MAX_STREAMS = 100;
  private static final int MAX_ALIKE = 64;

  /**
   * A viewer who has asked for nothing for so long has left. A player with a full buffer still asks
   * for each segment in turn.
   */
  private static final long GONE = 30_000;

  /** A player tells of one stall again when it jumps a gap to get going. */
  private static final long SAME_STALL = 500;

  /** How a figure is known, the best first. */
  public enum Basis {
    SCRIPT,
    CMCD,
    ESTIMATED
  }

  /** Means over the viewers for whom each is known, and 0 where none is; stalls are summed. */
  public record StreamFigures(
      String stream, int viewers, Experience experience, Map<Basis, Integer> known) {}

  /**
   * A segment that has been sent.
   *
   * @param client the viewer's address and player
   * @param behindLive how much the playlist lists from this segment on, if it is live
   */
  public record Sent(
      String client,
      String stream,
      String segment,
      @Nullable Cmcd cmcd,
      @Nullable Duration duration,
      long bytes,
      long tookMillis,
      @Nullable Duration behindLive) {}

  private static final class Viewer {
    String stream = "";
    Basis basis = Basis.ESTIMATED;
    Experience experience = new Experience(0, 0, 0, 0, 0);
    long seenAt;
    final Map<String, Boolean> segments = new LruMap<>(32);

    /** When its buffer would run out, by what it has been sent. */
    long emptyAt;

    /** When it last made a request that told of a stall. */
    long starvedAt = -SAME_STALL;
  }

  private final InstantSource clock;
  private final Map<String, Viewer> viewers = new LruMap<>(MAX_VIEWERS);

  /**
   * When each client last had a page that reports, whose requests are then not a further viewer.
   */
  private final Map<String, Long> scripted = new LruMap<>(MAX_VIEWERS);

  private long stalls;

  public ViewerTable(InstantSource clock) {
    this.clock = clock;
  }

  public synchronized void scripted(String client) {
    scripted.put(client, clock.millis());
    viewers.remove(client);
  }

  public synchronized void reported(String page, String stream, Experience experience) {
    Viewer viewer = seen(page, stream, Basis.SCRIPT);
    // A page is not trusted, and reports every two seconds.
    long more = Math.max(0, Math.min(2, experience.stalls() - viewer.experience.stalls()));
    stalls += more;
    viewer.experience =
        new Experience(
            Math.min(1e9, experience.bitrate()),
            viewer.experience.stalls() + more,
            Math.min(600_000, experience.startUpMs()),
            Math.min(86_400, experience.behindLive()),
            Math.min(86_400, experience.buffer()));
  }

  public synchronized void left(String page) {
    viewers.remove(page);
  }

  public synchronized void sent(Sent sent) {
    long now = clock.millis();
    Cmcd cmcd = sent.cmcd;
    if (now - scripted.getOrDefault(sent.client, 0L) < GONE
        || (cmcd != null && !cmcd.values().getOrDefault("ot", "v").matches("a?v"))) {
      return;
    }
    Viewer viewer =
        seen(
            cmcd == null
                ? playerOf(sent, now)
                : sent.client + cmcd.values().getOrDefault("sid", ""),
            sent.stream,
            cmcd == null ? Basis.ESTIMATED : Basis.CMCD);
    viewer.segments.put(Digests.of(sent.segment), true);
    Experience before = viewer.experience;
    boolean first = viewer.emptyAt == 0;
    long duration =
        sent.duration != null
            ? sent.duration.toMillis()
            : cmcd == null ? 0 : (long) cmcd.number("d");
    long askedAt = now - sent.tookMillis;
    boolean starved = cmcd != null && cmcd.is("bs");
    boolean stalled =
        cmcd != null
            ? starved && Math.abs(askedAt - viewer.starvedAt) >= SAME_STALL
            : !first && duration > 0 && now > viewer.emptyAt;
    double buffer =
        cmcd != null && cmcd.values().containsKey("bl")
            ? cmcd.number("bl")
            : Math.max(0, viewer.emptyAt - now);
    viewer.emptyAt = Math.max(now, viewer.emptyAt) + duration;
    viewer.starvedAt = starved ? askedAt : viewer.starvedAt;
    stalls += stalled ? 1 : 0;
    double bitrate =
        cmcd != null && cmcd.number("br") > 0
            ? 1000 * cmcd.number("br")
            : duration == 0 ? before.bitrate() : 8000.0 * sent.bytes / duration;
    double startUp =
        cmcd != null && cmcd.number("msd") > 0
            ? cmcd.number("msd")
            : first ? Math.max(1, sent.tookMillis) : before.startUpMs();
    viewer.experience =
        new Experience(
            bitrate,
            before.stalls() + (stalled ? 1 : 0),
            startUp,
            sent.behindLive == null ? 0 : (sent.behindLive.toMillis() + buffer) / 1000,
            buffer / 1000);
  }

  /** Players behind one address look alike, but one player seldom takes a segment twice. */
  private String playerOf(Sent sent, long now) {
    for (int i = 0; i < MAX_ALIKE; i++) {
      String name = i == 0 ? sent.client : sent.client + " " + i;
      Viewer viewer = viewers.get(name);
      if (viewer == null
          || now - viewer.seenAt > GONE
          || !viewer.segments.containsKey(Digests.of(sent.segment))) {
        return name;
      }
    }
    return sent.client + " and others";
  }

  private Viewer seen(String name, String stream, Basis basis) {
    Viewer viewer = viewers.get(name);
    if (viewer == null || clock.millis() - viewer.seenAt > GONE) {
      viewer = new Viewer();
      viewers.put(name, viewer);
    }
    viewer.stream = stream;
    viewer.basis = basis;
    viewer.seenAt = clock.millis();
    return viewer;
  }

  /** Of all viewers since the start. */
  public synchronized long stalls() {
    return stalls;
  }

  /** The most watched first. */
  public synchronized List<StreamFigures> streams() {
    viewers.values().removeIf(viewer -> clock.millis() - viewer.seenAt > GONE);
    return viewers.values().stream()
        .collect(Collectors.groupingBy(viewer -> viewer.stream))
        .entrySet()
        .stream()
        .map(stream -> figures(stream.getKey(), stream.getValue()))
        .sorted(
            Comparator.comparingInt(StreamFigures::viewers)
                .reversed()
                .thenComparing(StreamFigures::stream))
        .limit(MAX_STREAMS)
        .toList();
  }

  private static StreamFigures figures(String stream, List<Viewer> watching) {
    Map<Basis, Integer> known = new EnumMap<>(Basis.class);
    watching.forEach(viewer -> known.merge(viewer.basis, 1, Integer::sum));
    return new StreamFigures(
        stream,
        watching.size(),
        new Experience(
            mean(watching, Experience::bitrate),
            watching.stream().mapToLong(viewer -> viewer.experience.stalls()).sum(),
            mean(watching, Experience::startUpMs),
            mean(watching, Experience::behindLive),
            mean(watching, Experience::buffer)),
        known);
  }

  private static double mean(List<Viewer> watching, ToDoubleFunction<Experience> figure) {
    return watching.stream()
        .map(viewer -> viewer.experience)
        .mapToDouble(figure)
        .filter(value -> value > 0)
        .average()
        .orElse(0);
  }
}
