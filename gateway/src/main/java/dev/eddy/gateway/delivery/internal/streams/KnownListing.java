package dev.eddy.gateway.delivery.internal.streams;

import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the model holds of one playlist or manifest. On the node's loop, unless said otherwise.
 * Times are in milliseconds.
 */
@SuppressWarnings(
    "ReferenceEquality") // One reload is told from another by identity, which is quick.
public final class KnownListing {
  /** Of those that are each one viewer's, so many are kept. */
  private static final int MAX_EDITIONS = 8;

  /**
   * How much older than its place in a live stream a segment may be, beyond three target durations.
   */
  private static final long PUBLISHING_SLACK = 10_000;

  /**
   * The live edge may fall so many target durations behind its best before the stream is taken to
   * have paused.
   */
  private static final int PAUSE_TARGETS = 2;

  /**
   * A low-latency stream that has fallen behind its best is followed at this rate, which is slower
   * than players catch up.
   */
  private static final double CATCH_UP = 0.02;

  /** A track's place in the master playlist that names it. */
  record Role(KnownListing master, Track.Kind kind, Placement.Bitrates ladder) {}

  /**
   * What one reload has shown. Immutable.
   *
   * @param absentAt where names are used again: by a segment's number, when it was last seen not to
   *     exist
   */
  record Reload(
      Presentation presentation,
      boolean forAll,
      long serial,
      long zeroAt,
      Map<Track.Kind, Placement.Bitrates> ladders,
      NavigableMap<Long, Long> absentAt) {
    /**
     * Names may have been used again while nobody here was watching. But a live piece cannot be
     * much older than its place in the stream.
     */
    long notBefore(Piece piece, long now) {
      Extent extent = presentation.extent();
      long broadcast = extent.startedAt() == null ? 0 : Math.min(now, zeroAt);
      if (!extent.isLive() || !piece.kind().isTimed() || piece.range() != null) {
        return broadcast;
      }
      Map.Entry<Long, Long> absent = absentAt.floorEntry(piece.number());
      long earliest =
          Math.min(now, zeroAt + piece.start()) - 3 * extent.target().toMillis() - PUBLISHING_SLACK;
      return Math.max(Math.max(broadcast, earliest), absent == null ? 0 : absent.getValue());
    }
  }

  final String name;

  /** Its URL with no query. */
  final SessionId id;

  /** Oldest first. Those of earlier reloads stay for a while, for viewers who lag. */
  final Map<Object, Filed> filed = new LinkedHashMap<>();

  final List<String> children = new ArrayList<>();
  final Deque<Edition> editions = new ArrayDeque<>(1);
  volatile ListingRead.Context context;
  volatile long usedAt;
  volatile boolean played;
  volatile boolean forgotten;
  @Nullable Reload latest;
  long reloadedAt;
  long bytes;
  private boolean reusesNames;
  private long originAhead;

  KnownListing(String name, ListingRead.Context context) {
    this.name = name;
    this.id = new SessionId(Urls.withoutQuery(name));
    this.context = context;
  }

  /** Whether the model still has it; if so it has it for a while longer. Any thread may call. */
  public boolean use(long now) {
    // Hits on several cores would otherwise contend for the field.
    if (Math.abs(now - usedAt) > 1000) {
      usedAt = now;
    }
    return !forgotten;
  }

  public boolean isForgotten() {
    return forgotten;
  }

  /**
   * Takes in a reload, and gives it the media time of those before. {@code reused} says that it
   * gives a new segment an earlier one's name.
   */
  Reload reloaded(ListingRead read, boolean restart, boolean reused, long serial) {
    Reload before = restart ? null : latest;
    long offset = before == null ? 0 : read.shared().offsetFrom(before.presentation);
    Presentation shared = read.shared().later(offset);
    reusesNames |= reused;
    originAhead = Objects.requireNonNullElse(read.originAhead(), originAhead);
    Map<Track.Kind, Placement.Bitrates> ladders = new EnumMap<>(Track.Kind.class);
    shared
        .tracks()
        .forEach(
            track ->
                ladders.computeIfAbsent(
                    track.kind(), kind -> Placement.Bitrates.of(shared.tracks(), kind)));
    Reload reload =
        new Reload(
            shared,
            read.reader() == null,
            serial,
            zeroAt(read, shared, before),
            ladders,
            absentAt(read, before));
    editions.removeIf(edition -> edition.reader() == null && read.reader() == null);
    editions.addFirst(
        new Edition(
            read.real() == read.shared() ? shared : read.real().later(offset),
            read.reader(),
            read.at()));
    if (editions.size() > MAX_EDITIONS) {
      editions.removeLast();
    }
    latest = reload;
    reloadedAt = read.at();
    context = read.context();
    return reload;
  }

  /**
   * No piece is listed before it has ended, so the reload that came soonest after one tells best.
   */
  private long zeroAt(ListingRead read, Presentation shared, @Nullable Reload before) {
    Long stated = shared.extent().startedAt();
    long end = shared.end();
    long seen = end == Piece.LISTED ? Long.MAX_VALUE : read.at() - end;
    if (stated != null) {
      return Math.min(stated - originAhead, seen);
    }
    if (before == null || end == Piece.LISTED) {
      return Math.min(seen, read.at());
    }
    long drift =
        shared.extent().lowLatency() == null
            ? 0
            : (long) (CATCH_UP * Math.max(0, read.at() - reloadedAt));
    return Math.max(
        Math.min(before.zeroAt + drift, seen),
        seen - PAUSE_TARGETS * shared.extent().target().toMillis());
  }

  private NavigableMap<Long, Long> absentAt(ListingRead read, @Nullable Reload before) {
    if (!reusesNames || before == null) {
      return Collections.emptyNavigableMap();
    }
    Extent extent = read.shared().extent();
    NavigableMap<Long, Long> times =
        new TreeMap<>(
            before.absentAt.tailMap(
                Objects.requireNonNullElse(before.absentAt.floorKey(extent.first()), 0L), true));
    // After a long gap, a name may have been used more than once since the reload before.
    boolean recent = read.at() - reloadedAt <= 3 * extent.target().toMillis();
    times.put(before.presentation.extent().next(), recent ? reloadedAt : read.at());
    return times;
  }

  long weigh() {
    long own =
        600L
            + 3L * name.length()
            + context.variables().values().stream().mapToLong(value -> 100 + value.length()).sum();
    Presentation shared = latest == null ? null : latest.presentation;
    return own
        + filed.values().stream().mapToLong(Filed::bytes).sum()
        + children.stream().mapToLong(child -> 300 + 2 * child.length()).sum()
        + editions.stream()
            .map(Edition::presentation)
            .filter(each -> each != shared)
            .mapToLong(Presentation::bytes)
            .sum();
  }
}
