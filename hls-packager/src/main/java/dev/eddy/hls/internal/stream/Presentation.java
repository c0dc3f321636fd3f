package dev.eddy.hls.internal.stream;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What one playlist or manifest says of its stream. Immutable.
 *
 * @param others what it names beside its tracks: keys, clocks, data and further listings
 * @param numbered whether a segment is known by its number, as in HLS, so that times count from the
 *     first one listed; else it is known by its time
 * @param steered whether it has viewers choose among hosts with the same files
 */
public record Presentation(
    Extent extent, List<Track> tracks, List<PieceRun> others, boolean numbered, boolean steered) {
  /** Of a long list, so many of the last segments are compared with the reload before. */
  private static final int COMPARED = 64;

  /** The same, with each URL or template changed. A template's marks must be left as they are. */
  public Presentation withUrls(UnaryOperator<String> change) {
    return new Presentation(
        extent,
        tracks.stream().map(track -> track.withUrls(change)).toList(),
        others.stream()
            .map(run -> run.with(new UrlTemplate(change.apply(run.url().text()))))
            .toList(),
        numbered,
        steered);
  }

  public Presentation only(Predicate<Track> wanted) {
    return new Presentation(
        extent, tracks.stream().filter(wanted).toList(), others, numbered, steered);
  }

  /**
   * With at most so many runs that play in each track: a live stream's last, or a title's first.
   */
  public Presentation atMost(int runs) {
    List<Track> shorter = new ArrayList<>();
    for (Track track : tracks) {
      List<PieceRun> timed = track.runs().stream().filter(run -> run.kind().isTimed()).toList();
      int from = extent.isLive() ? Math.max(0, timed.size() - runs) : 0;
      shorter.add(
          timed.size() <= runs
              ? track
              : track.with(
                  Stream.concat(
                          track.runs().stream().filter(run -> !run.kind().isTimed()).limit(runs),
                          timed.stream().skip(from).limit(runs))
                      .toList()));
    }
    return new Presentation(
        extent,
        shorter,
        others
            .subList(extent.isLive() ? Math.max(0, others.size() - runs) : 0, others.size())
            .stream()
            .limit(runs)
            .toList(),
        numbered,
        steered);
  }

  /** Where the pieces that it lists one by one end; {@link Piece#LISTED} if it lists none. */
  public long end() {
    return tracks.stream()
        .filter(track -> numbered || track.kind().isEssential())
        .mapToLong(Track::end)
        .max()
        .orElse(Piece.LISTED);
  }

  public Stream<PieceRun> runs() {
    return Stream.concat(tracks.stream().flatMap(track -> track.runs().stream()), others.stream());
  }

  /** Each URL and template in it. */
  public Stream<UrlTemplate> urls() {
    return Stream.concat(
        runs().map(PieceRun::url),
        tracks.stream().map(Track::listing).filter(Objects::nonNull).map(UrlTemplate::new));
  }

  /** Whether a player begins here, and chooses among renditions. */
  public boolean offersRenditions() {
    return !numbered || extent.state() == Extent.State.INDEX;
  }

  /** How much later its times must be to go on from those of an earlier reload, in milliseconds. */
  public long offsetFrom(Presentation earlier) {
    Piece first =
        isOneTrack() && earlier.isOneTrack()
            ? tracks.get(0).from(Piece.Kind.SEGMENT, Long.MIN_VALUE / 2)
            : null;
    Piece last = first == null ? null : earlier.tracks.get(0).last(Piece.Kind.SEGMENT);
    if (first == null || last == null) {
      return 0;
    }
    Piece same = tracks.get(0).segment(last.number());
    return same != null
        ? last.start() - same.start()
        : last.end()
            + (first.number() - last.number() - 1) * extent.target().toMillis()
            - first.start();
  }

  public Presentation later(long millis) {
    return millis == 0
        ? this
        : new Presentation(
            extent,
            tracks.stream()
                .map(
                    track ->
                        track.with(track.runs().stream().map(run -> run.later(millis)).toList()))
                .toList(),
            others,
            numbered,
            steered);
  }

  /**
   * Whether it cannot be of the same broadcast: it began at another time, or one number stands for
   * two segments.
   */
  boolean contradicts(Presentation earlier) {
    if (extent.isLive() && !Objects.equals(extent.startedAt(), earlier.extent.startedAt())) {
      return true;
    }
    long end =
        isOneTrack() && earlier.isOneTrack() ? Math.min(extent.next(), earlier.extent.next()) : 0;
    for (long number = Math.max(0, end - COMPARED); number < end; number++) {
      Piece now = tracks.get(0).segment(number);
      Piece then = earlier.tracks.get(0).segment(number);
      // Each end is rounded to a millisecond.
      if (now != null
          && then != null
          && !(fileName(now).equals(fileName(then))
              && Math.abs(now.duration() - then.duration()) <= 1
              && Objects.equals(now.range(), then.range()))) {
        return true;
      }
    }
    return false;
  }

  private boolean isOneTrack() {
    return numbered && tracks.size() == 1;
  }

  /** Hosts, folders and queries may carry tokens that change with each reload. */
  private static String fileName(Piece piece) {
    String url = piece.url();
    int end = url.indexOf('?') < 0 ? url.length() : url.indexOf('?');
    return url.substring(url.lastIndexOf('/', end) + 1, end);
  }

  /** Roughly what it takes of the heap. */
  public long bytes() {
    return 200
        + tracks.stream().mapToLong(Track::bytes).sum()
        + others.stream().mapToLong(PieceRun::bytes).sum();
  }
}
