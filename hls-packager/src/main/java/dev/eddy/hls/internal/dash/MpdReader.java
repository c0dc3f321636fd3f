package dev.eddy.hls.internal.dash;

import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Urls;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/**
 * Makes tracks of a manifest's periods. A representation that keeps its ID from period to period is
 * one track.
 */
final class MpdReader {
  /** For all tracks together. */
  static final long MAX_BYTES = 16 << 20;

  /** Of the hosts or folders that offer one representation, so many are followed. */
  static final int MAX_BASES = 8;

  private static final long ASSUMED_TARGET_MILLIS = 2000;
  private static final long LONGEST_TARGET_MILLIS = 86_400_000;

  private final XmlElement root;
  private final String url;
  private final boolean live;
  private final Timelines timelines = new Timelines();
  private final Map<String, Track> tracks = new LinkedHashMap<>();
  private final Map<String, List<PieceRun>> runs = new HashMap<>();
  private long bytes;
  private long chunkedLead = -1;

  MpdReader(XmlElement root, String url) {
    this.root = root;
    this.url = url;
    this.live = root.attribute("type").equals("dynamic");
  }

  Presentation read() throws UnreadableException {
    List<XmlElement> periods = root.all("Period");
    long next = 0;
    for (int i = 0; i < periods.size(); i++) {
      long stated = MpdValues.duration(periods.get(i), "start");
      long start = stated >= 0 ? stated : next;
      long end =
          i + 1 < periods.size()
              ? MpdValues.duration(periods.get(i + 1), "start")
              : MpdValues.duration(root, "mediaPresentationDuration");
      long duration = end >= start ? end - start : MpdValues.duration(periods.get(i), "duration");
      for (XmlElement set : periods.get(i).all("AdaptationSet")) {
        for (XmlElement representation : set.all("Representation")) {
          add(set, representation, new Addressing.Period(start, duration, live));
        }
      }
      next = Math.addExact(start, Math.max(0, duration));
    }
    List<Track> all = new ArrayList<>();
    tracks.forEach((key, track) -> all.add(track.with(runs.getOrDefault(key, List.of()))));
    return new Presentation(
        extent(all), List.copyOf(all), others(), false, root.first("ContentSteering") != null);
  }

  private void add(XmlElement set, XmlElement representation, Addressing.Period period)
      throws UnreadableException {
    Track.Kind kind = kindOf(representation);
    String id = kind.name().toLowerCase(Locale.ROOT) + "/" + representation.attribute("id");
    long height = MpdValues.number(representation, "height", MpdValues.number(set, "height", 0));
    Track track =
        new Track(
            id, kind, MpdValues.number(representation, "bandwidth", 0), height, null, List.of());
    List<String> bases = bases(representation);
    for (int i = 0; i < bases.size(); i++) {
      Addressing addressing = new Addressing(representation, period, bases.get(i), timelines);
      List<PieceRun> more = addressing.runs();
      tracks.putIfAbsent(i + id, track);
      runs.computeIfAbsent(i + id, key -> new ArrayList<>()).addAll(more);
      chunkedLead = addressing.isChunked() ? Math.max(chunkedLead, addressing.lead()) : chunkedLead;
      bytes += track.bytes() + more.stream().mapToLong(PieceRun::bytes).sum();
      if (bytes > MAX_BYTES) {
        throw new UnreadableException("its tracks would take over " + (MAX_BYTES >> 20) + " MiB");
      }
    }
  }

  static Track.Kind kindOf(XmlElement representation) {
    XmlElement set = Objects.requireNonNull(representation.parent);
    String type =
        set.attribute("contentType")
            + " "
            + set.attribute("mimeType")
            + " "
            + representation.attribute("mimeType");
    boolean trick =
        set.all("EssentialProperty").stream()
            .anyMatch(property -> property.attribute("schemeIdUri").endsWith("/trickmode"));
    if (trick || type.contains("image")) {
      return Track.Kind.PREVIEW;
    }
    if (type.contains("video") || type.isBlank()) {
      return Track.Kind.VIDEO;
    }
    return type.contains("audio") ? Track.Kind.AUDIO : Track.Kind.TEXT;
  }

  /** Each {@code BaseURL} is relative to those of the level above (section 5.6). */
  private List<String> bases(XmlElement element) {
    List<String> above =
        element == root ? List.of(url) : bases(Objects.requireNonNull(element.parent));
    List<XmlElement> own = element.all("BaseURL");
    return own.isEmpty()
        ? above
        : own.stream()
            .flatMap(link -> above.stream().map(base -> Urls.resolve(base, link.content())))
            .distinct()
            .limit(MAX_BASES)
            .toList();
  }

  private List<PieceRun> others() {
    List<PieceRun> others = new ArrayList<>();
    for (XmlElement child : root.children) {
      switch (child.name) {
        case "Location", "PatchLocation" ->
            others.add(PieceRun.of(Piece.Kind.LISTING, Urls.resolve(url, child.content()), null));
        case "UTCTiming" -> {
          if (MpdLinks.isClockUrl(child)) {
            others.add(
                PieceRun.of(Piece.Kind.CLOCK, Urls.resolve(url, child.attribute("value")), null));
          }
        }
        default -> {}
      }
    }
    return others;
  }

  private Extent extent(List<Track> all) throws UnreadableException {
    List<Track> essential = all.stream().filter(track -> track.kind().isEssential()).toList();
    long longest =
        essential.stream()
            .flatMap(track -> track.runs().stream())
            .filter(run -> run.kind() == Piece.Kind.SEGMENT)
            .mapToLong(run -> Math.max(run.piece(0).duration(), run.last().duration()))
            .max()
            .orElse(ASSUMED_TARGET_MILLIS);
    Duration target = Duration.ofMillis(Math.max(1, Math.min(LONGEST_TARGET_MILLIS, longest)));
    if (!live) {
      return new Extent(Extent.State.FINISHED, target, null, 0, Long.MAX_VALUE, 0, null);
    }
    long end = essential.stream().mapToLong(Track::end).max().orElse(Piece.LISTED);
    long first =
        essential.stream()
            .map(track -> track.from(Piece.Kind.SEGMENT, Long.MIN_VALUE / 2))
            .filter(Objects::nonNull)
            .mapToLong(Piece::start)
            .min()
            .orElse(0);

    // Where the clock says which segments there are, one reload reaches as far as another.
    return new Extent(
        Extent.State.LIVE,
        target,
        chunkedLead < 0 ? null : lowLatency(Math.max(1, target.toMillis() - chunkedLead)),
        end == Piece.LISTED ? 0 : first,
        Math.max(0, end),
        0,
        Objects.requireNonNullElse(MpdValues.date(root, "availabilityStartTime"), 0L));
  }

  /** Players aim at the latency that the manifest names, and else need its least buffer. */
  private LowLatency lowLatency(long chunk) throws UnreadableException {
    XmlElement service = root.first("ServiceDescription");
    XmlElement latency = service == null ? null : service.first("Latency");
    long named = latency == null ? 0 : MpdValues.number(latency, "target", 0);
    named = named > 0 ? named : MpdValues.duration(root, "suggestedPresentationDelay");
    long least =
        Math.max(MpdValues.duration(root, "minBufferTime"), LowLatency.USUAL_PARTS_BEHIND * chunk);
    return new LowLatency(
        Duration.ofMillis(chunk),
        Duration.ofMillis(Math.min(LONGEST_TARGET_MILLIS, named > 0 ? named : least)),
        false,
        0);
  }
}
