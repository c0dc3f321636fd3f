package dev.eddy.hls.internal.stream;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One rendition of the video, the audio or the subtitles. Immutable.
 *
 * @param id tells it from the others in its listing; empty if the listing is this track's alone
 * @param bitrate in bits a second, as listed; 0 if it is not
 * @param height in pixels; 0 if unknown
 * @param listing the URL of the playlist that has its pieces; null if they are in {@code runs}
 * @param runs in the order in which they play, after those that do not
 */
public record Track(
    String id,
    Kind kind,
    long bitrate,
    long height,
    @Nullable String listing,
    List<PieceRun> runs) {
  /** What it carries. A viewer plays one track of each kind. */
  public enum Kind {
    /** With its audio, if that is not separate. A track of which nothing is said counts as this. */
    VIDEO,
    AUDIO,
    TEXT,
    /** I-frames or thumbnails, for seeking. */
    PREVIEW;

    /** Whether playback stops when it runs out. */
    public boolean isEssential() {
      return this == VIDEO || this == AUDIO;
    }
  }

  public Track {
    runs =
        runs.stream()
            .sorted(
                Comparator.comparingLong(
                    run -> run.timing() == null ? Long.MIN_VALUE : run.timing().at(0)))
            .toList();
  }

  /** The piece of this kind that plays at this time, or else the first after it. */
  public @Nullable Piece from(Piece.Kind wanted, long time) {
    for (PieceRun run : runs) {
      Timing timing = run.timing();
      if (run.kind() == wanted && timing != null && timing.at(run.count()) > time) {
        return run.from(time);
      }
    }
    return null;
  }

  /** As {@link #from}, where a part may be one that is only hinted at. */
  public @Nullable Piece like(Piece.Kind kind, long time) {
    Piece listed = from(kind.isPart() ? Piece.Kind.PART : kind, time);
    return listed == null && kind.isPart() ? from(Piece.Kind.HINT, time) : listed;
  }

  /** Up to so many segments that follow this time. */
  public List<Piece> after(long time, int most) {
    return after(Piece.Kind.SEGMENT, time, most);
  }

  /** Up to so many segments, or parts, that follow this time. */
  public List<Piece> after(Piece.Kind kind, long time, int most) {
    List<Piece> pieces = new ArrayList<>();
    for (long at = time; pieces.size() < most; ) {
      Piece next = like(kind, at);
      if (next == null || next.end() <= at) {
        break;
      }
      pieces.add(next);
      at = next.end();
    }
    return pieces;
  }

  /**
   * The segments that a player could ask for, up to so many: a title's first, or a live stream's
   * last. {@code edge} is the media time that the origin's clock has reached.
   */
  public List<Piece> available(Extent extent, long edge, int most) {
    if (!extent.isLive()) {
      return after(Long.MIN_VALUE / 2, most);
    }
    boolean byClock =
        runs.stream().anyMatch(run -> run.timing() != null && run.timing().lead() != null);
    long from = (byClock ? edge : end()) - most * extent.target().toMillis();
    List<Piece> there =
        after(from, 4 * most).stream().takeWhile(piece -> piece.availableAt() <= edge).toList();
    return there.subList(Math.max(0, there.size() - most), there.size());
  }

  /** The parts that make up a segment; empty unless all of them are listed. */
  public List<Piece> partsOf(Piece segment) {
    List<Piece> parts =
        runs.stream()
            .filter(run -> run.kind() == Piece.Kind.PART && run.first() == segment.number())
            .flatMap(run -> LongStream.range(0, run.count()).mapToObj(run::piece))
            .toList();
    long missing = segment.duration() - parts.stream().mapToLong(Piece::duration).sum();
    return parts.isEmpty() || 2 * missing >= parts.get(0).duration() ? List.of() : parts;
  }

  /** Null if it is not listed. */
  public @Nullable Piece segment(long number) {
    for (int i = runs.size() - 1; i >= 0; i--) {
      PieceRun run = runs.get(i);
      if (run.kind() == Piece.Kind.SEGMENT
          && number >= run.first()
          && number - run.first() < run.count()) {
        return run.piece(number - run.first());
      }
    }
    return null;
  }

  /** The last piece of this kind that is listed one by one; null if there is none. */
  public @Nullable Piece last(Piece.Kind wanted) {
    for (int i = runs.size() - 1; i >= 0; i--) {
      PieceRun run = runs.get(i);
      if (run.kind() == wanted && (run.timing() == null || run.timing().lead() == null)) {
        return run.last();
      }
    }
    return null;
  }

  /** Where its listed pieces end; {@link Piece#LISTED} if it lists none. */
  public long end() {
    return Stream.of(last(Piece.Kind.SEGMENT), last(Piece.Kind.PART))
        .filter(Objects::nonNull)
        .mapToLong(Piece::end)
        .max()
        .orElse(Piece.LISTED);
  }

  /** Every piece of a track that has ended, in the order in which a player takes them. */
  public Stream<Piece> pieces() {
    return runs.stream()
        .flatMap(run -> LongStream.range(0, run.count()).mapToObj(run::piece))
        .sorted(Comparator.comparingLong(Piece::number));
  }

  public long count() {
    return runs.stream().mapToLong(PieceRun::count).sum();
  }

  public Track with(List<PieceRun> others) {
    return new Track(id, kind, bitrate, height, listing, others);
  }

  Track withUrls(UnaryOperator<String> change) {
    List<PieceRun> changed =
        runs.stream()
            .map(run -> run.with(new UrlTemplate(change.apply(run.url().text()))))
            .toList();
    return new Track(
        id,
        kind,
        bitrate,
        height,
        listing == null ? null : change.apply(listing),
        changed.equals(runs) ? runs : RunBuilder.joined(changed));
  }

  public long bytes() {
    return 120L
        + id.length()
        + (listing == null ? 0 : listing.length())
        + runs.stream().mapToLong(PieceRun::bytes).sum();
  }
}
