package dev.eddy.hls.internal.stream;

import dev.eddy.cache.ByteRange;
import org.jspecify.annotations.Nullable;

/**
 * Pieces of one kind that follow each other with no gap, and whose URLs differ by a counter at
 * most.
 *
 * @param first the number of the first
 * @param names one for each piece, as in {@link UrlTemplate}
 * @param timing null for what does not play
 * @param offsets where in the file each begins, and where the last ends; null for whole files
 */
public record PieceRun(
    Piece.Kind kind,
    UrlTemplate url,
    long first,
    Progression names,
    @Nullable Timing timing,
    @Nullable Progression offsets) {
  private static final Progression ONE = Progression.of(0, 0, 1);

  /** Stands for the end of a range that is open. */
  static final long NO_END = Long.MAX_VALUE;

  /** One piece that does not play. */
  public static PieceRun of(Piece.Kind kind, String url, @Nullable ByteRange range) {
    return new PieceRun(
        kind,
        UrlTemplate.literal(url),
        0,
        ONE,
        null,
        range == null
            ? null
            : new Progression.Builder().add(range.first()).add(endOf(range)).build());
  }

  static long endOf(ByteRange range) {
    return range.isClosed() ? range.last() + 1 : NO_END;
  }

  public long count() {
    return names.size();
  }

  public Piece piece(long index) {
    long number = kind == Piece.Kind.SEGMENT ? first + index : first;
    long start = timing == null ? 0 : timing.at(index);
    long end = timing == null ? 0 : timing.at(index + 1);
    long availableAt = timing == null || timing.lead() == null ? Piece.LISTED : end - timing.lead();
    return new Piece(
        kind,
        number,
        start,
        end - start,
        url.expand(names.get(index), number),
        rangeOf(index),
        availableAt);
  }

  private @Nullable ByteRange rangeOf(long index) {
    if (offsets == null) {
      return null;
    }
    long end = offsets.get(index + 1);
    return new ByteRange(offsets.get(index), end == NO_END ? ByteRange.OPEN : end - 1);
  }

  public Piece last() {
    return piece(count() - 1);
  }

  /** The piece of this name in which the range begins; null if it has none. */
  public @Nullable Piece find(long name, @Nullable ByteRange range) {
    long from = range == null ? 0 : range.first();
    long index = offsets == null ? names.floor(name) : offsets.floor(from);
    boolean found = index >= 0 && index < count() && (url.isLiteral() || names.get(index) == name);
    return found ? piece(index) : null;
  }

  /** A piece that its template names and it does not list, placed as if all were like its last. */
  public Piece beyond(long name) {
    Piece last = last();
    long lastName = names.get(count() - 1);
    long step = count() < 2 ? 1 : Math.max(1, lastName - names.get(count() - 2));
    long pieces =
        Math.max(
            Integer.MIN_VALUE,
            Math.min(Integer.MAX_VALUE, Math.round((double) (name - lastName) / step)));
    long number = last.number() + (kind == Piece.Kind.SEGMENT ? pieces : 0);
    return new Piece(
        kind,
        number,
        last.start() + pieces * last.duration(),
        last.duration(),
        url.expand(name, number),
        null,
        Piece.LISTED);
  }

  /** The piece that plays at this time, or else the first after it; null if there is none. */
  @Nullable Piece from(long time) {
    long index = timing == null ? count() : Math.max(0, timing.indexAt(time));
    return index < count() ? piece(index) : null;
  }

  PieceRun with(UrlTemplate other) {
    return other.equals(url) ? this : new PieceRun(kind, other, first, names, timing, offsets);
  }

  PieceRun later(long millis) {
    return timing == null
        ? this
        : new PieceRun(kind, url, first, names, timing.later(millis), offsets);
  }

  /** Roughly what it takes of the heap. */
  public long bytes() {
    return 160L
        + url.text().length()
        + names.bytes()
        + (timing == null ? 0 : timing.ticks().bytes())
        + (offsets == null ? 0 : offsets.bytes());
  }
}
