package dev.eddy.hls.internal.stream;

import dev.eddy.cache.ByteRange;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers pieces of one kind, as a list gives them one by one, into as few runs as it can. */
public final class RunBuilder {
  /** Times are kept in microseconds, so that rounding does not add up. */
  public static final long TIMESCALE = 1_000_000;

  private final Piece.Kind kind;
  private final List<PieceRun> runs = new ArrayList<>();

  private UrlTemplate url = new UrlTemplate("");
  private long first;
  private long count;
  private Progression.Builder names = new Progression.Builder();
  private Progression.Builder ticks = new Progression.Builder();
  private Progression.@Nullable Builder offsets;

  public RunBuilder(Piece.Kind kind) {
    this.kind = kind;
  }

  /** {@code start} and {@code duration} are in microseconds, and count only for what plays. */
  public void add(String link, long number, long start, long duration, @Nullable ByteRange range) {
    UrlTemplate own = UrlTemplate.literal(link);
    // An init section keeps the number of the segment that it comes before.
    boolean follows =
        count > 0
            && (kind.isTimed()
                ? ticks.last() == start
                    && number == first + (kind == Piece.Kind.SEGMENT ? count : 0)
                : kind != Piece.Kind.INIT);
    if (count == 1 && !kind.isTimed() && range == null && own.equals(url)) {
      return;
    }
    if (!follows || !(range == null ? takesName(own.text()) : takesRange(own, range))) {
      flush();
      url = own;
      first = number;
      names = new Progression.Builder().add(0);
      ticks = new Progression.Builder().add(start);
      offsets = range == null ? null : new Progression.Builder().add(range.first());
    }
    count++;
    ticks.add(start + Math.max(1, duration));
    if (offsets != null && range != null) {
      offsets.add(PieceRun.endOf(range));
    }
  }

  private boolean takesName(String link) {
    UrlTemplate both =
        offsets != null ? null : count == 1 ? UrlTemplate.between(url.text(), link) : url;
    if (both == null) {
      return false;
    }
    long previous = count == 1 ? both.nameIn(url.text()) : names.last();
    long name = both.nameIn(link);
    if (name <= previous) {
      return false;
    }
    names = (count == 1 ? new Progression.Builder().add(previous) : names).add(name);
    url = both;
    return true;
  }

  private boolean takesRange(UrlTemplate file, ByteRange range) {
    boolean next = offsets != null && offsets.last() == range.first() && file.equals(url);
    if (next) {
      names.add(count);
    }
    return next;
  }

  private void flush() {
    if (count > 0) {
      runs.add(
          new PieceRun(
              kind,
              url,
              first,
              names.build(),
              kind.isTimed() ? new Timing(ticks.build(), TIMESCALE, 0, null) : null,
              offsets == null ? null : offsets.build()));
    }
    count = 0;
  }

  public List<PieceRun> build() {
    flush();
    return runs;
  }

  /** The same pieces, where single ones whose URLs have lost their signatures are joined. */
  static List<PieceRun> joined(List<PieceRun> runs) {
    List<PieceRun> kept = new ArrayList<>();
    RunBuilder singles = new RunBuilder(Piece.Kind.SEGMENT);
    for (PieceRun run : runs) {
      Timing timing = run.timing();
      if (run.kind() == Piece.Kind.SEGMENT
          && run.count() == 1
          && timing != null
          && timing.timescale() == TIMESCALE
          && timing.zero() == 0
          && timing.lead() == null) {
        Piece piece = run.piece(0);
        singles.add(
            piece.url(),
            piece.number(),
            timing.ticks().get(0),
            timing.ticks().get(1) - timing.ticks().get(0),
            piece.range());
      } else {
        kept.add(run);
      }
    }
    kept.addAll(singles.build());
    return kept;
  }
}
