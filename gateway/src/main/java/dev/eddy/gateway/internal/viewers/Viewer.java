package dev.eddy.gateway.internal.viewers;

import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Track;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One player of one stream. It plays one track of each kind, and has one playhead, which is
 * estimated from what it has been sent: its buffer is the least of its tracks'. Thread-safe; times
 * are in milliseconds.
 */
public final class Viewer {
  /**
   * Of the pieces before its latest, so many are taken to be still with the player, so that whoever
   * asks for one is another.
   */
  private static final int REMEMBERED_PIECES = 32;

  /** A player tells of one stall again when it jumps a gap to get going. */
  private static final long SAME_STALL = 500;

  /** A bitrate is the mean of about so much media. */
  private static final double BITRATE_SPAN = 6000;

  /** How a request stands to what a viewer has asked for before, the likeliest first. */
  enum Fit {
    /** It is for the next piece of a track that the viewer plays. */
    NEXT,
    /** It is for the next piece, in another rendition. */
    SWITCH,
    /** The viewer has no track of that kind yet. */
    JOINS,
    /** The viewer has had that piece, so this is somebody else. */
    HAD,
    /** The viewer would have had to seek, or to replace part of its buffer. */
    JUMP,
    /** The viewer is taken to have jumped already. */
    NONE
  }

  /** Where the viewer is in one track. */
  private static final class Position {
    Placement asked;

    /** What makes the track's media time the viewer's. */
    final long offset;

    /** In media time: where it began this track. */
    final long firstStart;

    /** In the viewer's time: how far it has been sent; null before the first piece. */
    @Nullable Long sentTo;

    /** In bits a second. */
    double bitrate;

    double measured;

    Position(Placement asked, long offset, @Nullable Long sentTo) {
      this.asked = asked;
      this.offset = offset;
      this.firstStart = asked.piece().start();
      this.sentTo = sentTo;
    }
  }

  final String stream;
  private final Map<Track.Kind, Position> positions = new EnumMap<>(Track.Kind.class);
  private long playhead;
  private long playheadAt;
  private boolean started;
  private boolean dry;
  private long stalls;
  private long starvedAt = -SAME_STALL;
  private final long arrivedAt;
  private double startUp;
  private @Nullable Cmcd report;
  private volatile long seenAt;

  /** It is taken to have become another viewer, by seeking, unless it proves to go on. */
  private volatile boolean replaced;

  Viewer(String stream, long now) {
    this.stream = stream;
    this.arrivedAt = now;
    this.seenAt = now;
  }

  synchronized Fit fit(Placement next) {
    Position at = positions.get(next.kind());
    // Subtitles and previews are taken in any order, and say nothing of the playhead.
    if (at == null || !next.kind().isEssential()) {
      return replaced
          ? Fit.NONE
          : at != null
                  && next.isOnTrackOf(at.asked)
                  && next.piece().start() == at.asked.piece().end()
              ? Fit.NEXT
              : Fit.JOINS;
    }
    Piece last = at.asked.piece();
    long gap = startOf(next, at) - at.offset - last.end();
    boolean sameTrack = next.isOnTrackOf(at.asked);
    if (2 * Math.abs(gap) < Math.min(last.duration(), next.piece().duration())
        && (sameTrack || !replaced)) {
      return sameTrack ? Fit.NEXT : Fit.SWITCH;
    }
    boolean had =
        sameTrack
            && gap < 0
            && next.piece().start() >= at.firstStart
            && -gap <= REMEMBERED_PIECES * last.duration();
    return had ? Fit.HAD : replaced ? Fit.NONE : Fit.JUMP;
  }

  /**
   * Where a piece begins in the viewer's time. Renditions that are numbered have times of their
   * own.
   */
  private static long startOf(Placement next, Position at) {
    if (next.isOnTrackOf(at.asked) || !next.numbered()) {
      return next.piece().start() + at.offset;
    }
    Piece last = at.asked.piece();
    long onward = next.piece().number() - last.number() - 1;
    // The parts of a segment all have its number.
    boolean adjacent =
        onward == -1
            && (last.kind() != Piece.Kind.SEGMENT && next.piece().kind() != Piece.Kind.SEGMENT);
    return last.end() + at.offset + (adjacent ? 0 : onward * next.piece().duration());
  }

  /**
   * The viewer that this one becomes by a jump to that piece. A jump within its buffer leaves its
   * playhead where it is.
   */
  synchronized Viewer jump(Placement next, long now) {
    advance(now);
    Viewer after = new Viewer(stream, now);
    Position at = positions.get(next.kind());
    long start = at == null ? 0 : startOf(next, at);
    if (at != null
        && at.sentTo != null
        && start >= playhead
        && start <= at.sentTo + next.piece().duration()) {
      positions.forEach(
          (kind, other) ->
              after.positions.put(kind, new Position(other.asked, other.offset, other.sentTo)));
      after.playhead = playhead;
      after.playheadAt = now;
      after.started = started;
    }
    after.stalls = stalls;
    after.startUp = startUp;
    stalls = 0;
    replaced = true;
    return after;
  }

  /** Gives the time at which it would stall without the piece; 0 if it is not playing. */
  synchronized long asked(Placement next, long now) {
    advance(now);
    seenAt = now;
    replaced = false;
    Position at = positions.get(next.kind());
    if (essential().findAny().isEmpty()) {
      playhead = next.piece().start();
    }
    if (at == null) {
      positions.put(
          next.kind(),
          new Position(next, next.numbered() ? playhead - next.piece().start() : 0, null));
    } else if (next.isOnTrackOf(at.asked)) {
      at.asked = next;
    } else {
      positions.put(
          next.kind(), new Position(next, startOf(next, at) - next.piece().start(), at.sentTo));
    }
    return neededBy(next, next.piece(), now);
  }

  /**
   * When it would stall without this piece of that track; 0 if it is not playing, or not that
   * track.
   */
  public synchronized long neededBy(Placement track, Piece piece, long now) {
    advance(now);
    Position at = positions.get(track.kind());
    return at == null || !started || dry || !track.isOnTrackOf(at.asked)
        ? 0
        : now + Math.max(0, piece.start() + at.offset - playhead);
  }

  /** The player will ask for this piece again. */
  synchronized void failed(Placement piece) {
    Position at = positions.get(piece.kind());
    if (at != null && at.asked.piece().equals(piece.piece())) {
      at.asked = piece.justBefore();
    }
  }

  /** True if that ends a stall, or tells of one. */
  synchronized boolean sent(
      Placement piece, long bytes, @Nullable Cmcd cmcd, long askedAt, long now) {
    advance(now);
    seenAt = now;
    Position at = positions.get(piece.kind());
    if (at == null || !piece.isOnTrackOf(at.asked)) {
      return false;
    }
    long duration = Math.max(1, piece.piece().duration());
    at.sentTo =
        Math.max(
            Objects.requireNonNullElse(at.sentTo, Long.MIN_VALUE), piece.piece().end() + at.offset);
    at.measured = Math.min(BITRATE_SPAN, at.measured + duration);
    at.bitrate += (8000.0 * bytes / duration - at.bitrate) * Math.min(1, duration / at.measured);
    if (cmcd != null && cmcd.bitrate() > 0) {
      at.bitrate = cmcd.bitrate();
    }
    if (!started
        && piece.kind().isEssential()
        && essential().allMatch(each -> each.sentTo != null)) {
      started = true;
      playheadAt = now;
      startUp = startUp > 0 ? startUp : Math.max(1, now - arrivedAt);
    }
    boolean stalled = dry && bufferEnd() > playhead;
    dry &= !stalled;
    if (cmcd != null) {
      // The requests for each track tell of the same stall.
      boolean leads = piece.kind() == Track.Kind.VIDEO || !positions.containsKey(Track.Kind.VIDEO);
      report = leads ? cmcd : report;
      startUp = cmcd.number("msd") > 0 ? cmcd.number("msd") : startUp;
      stalled = leads && cmcd.is("bs") && Math.abs(askedAt - starvedAt) >= SAME_STALL;
      starvedAt = leads && cmcd.is("bs") ? askedAt : starvedAt;
    }
    stalls += stalled ? 1 : 0;
    return stalled;
  }

  private Stream<Position> essential() {
    return positions.entrySet().stream()
        .filter(each -> each.getKey().isEssential())
        .map(Map.Entry::getValue);
  }

  private long bufferEnd() {
    long least = Long.MAX_VALUE;
    long most = Long.MIN_VALUE;
    for (Position each : positions.values()) {
      if (each.sentTo != null && each.asked.kind().isEssential()) {
        long end =
            each.asked.isSentInChunks() ? each.asked.piece().end() + each.offset : each.sentTo;
        least = Math.min(least, end);
        most = Math.max(most, end);
      }
    }
    // A track that has fallen so far behind is no longer played.
    return least == Long.MAX_VALUE
        ? playhead
        : dry && most - least > ViewerTable.GONE ? most : least;
  }

  private void advance(long now) {
    if (started && now > playheadAt) {
      long reach = playhead + now - playheadAt;
      playhead = Math.max(playhead, Math.min(reach, bufferEnd()));
      playheadAt = now;
      dry |= playhead < reach;
    }
  }

  /** Whether it is still taking this track. */
  public synchronized boolean plays(Placement track) {
    Position at = positions.get(track.kind());
    return !replaced && at != null && track.isOnTrackOf(at.asked);
  }

  /** When it last asked for a piece, or was sent one. */
  void leave() {
    seenAt = 0;
  }

  public long seenAt() {
    return seenAt;
  }

  /** Whether it has been sent video or audio, and is not counted as another. */
  synchronized boolean counts() {
    return !replaced && essential().anyMatch(each -> each.sentTo != null);
  }

  synchronized boolean reports() {
    return report != null;
  }

  synchronized Experience experience(long now) {
    // A player with a full buffer is silent, so the playhead is not run on into a stall that it may
    // not have.
    long played =
        started
            ? Math.min(playhead + Math.max(0, now - playheadAt), Math.max(playhead, bufferEnd()))
            : playhead;
    boolean told = report != null && report.values().containsKey("bl");
    double buffer =
        report != null && told ? report.number("bl") : Math.max(0, bufferEnd() - played);
    double behind =
        essential()
            .filter(each -> each.asked.extent().isLive())
            .findFirst()
            .map(
                lead ->
                    now
                        - lead.asked.zeroAt()
                        + lead.offset
                        - (told
                            ? lead.asked.piece().start() + lead.offset - buffer + (now - seenAt)
                            : played))
            .orElse(0.0);
    behind = report != null && report.number("ltc") > 0 ? report.number("ltc") : behind;
    return new Experience(
        essential().mapToDouble(each -> each.bitrate).sum(),
        stalls,
        startUp,
        Math.max(0, behind) / 1000,
        buffer / 1000);
  }
}
