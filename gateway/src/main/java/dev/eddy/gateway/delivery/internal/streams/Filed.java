package dev.eddy.gateway.delivery.internal.streams;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.internal.stream.UrlTemplate;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The runs of one listing that have one URL or template.
 *
 * @param track null for what belongs to none
 * @param reload the last that listed them
 */
record Filed(
    UrlTemplate url,
    List<PieceRun> runs,
    @Nullable Track track,
    KnownListing listing,
    KnownListing.Reload reload) {
  /**
   * One way to read a request. {@code listed} is false for a piece that only its template names.
   */
  record Match(Filed filed, Piece piece, boolean listed) {
    /**
     * A file or range that is listed as it is asked for counts most; and I-frames are ranges of
     * files that are first of all segments.
     */
    private int strength(@Nullable ByteRange range) {
      boolean preview = filed.track != null && filed.track.kind() == Track.Kind.PREVIEW;
      return (listed && Objects.equals(range, piece.range()) ? 4 : 0)
          + (preview ? 0 : 2)
          + (listed ? 1 : 0);
    }

    boolean beats(@Nullable Match other, @Nullable ByteRange range) {
      int lead = other == null ? 1 : strength(range) - other.strength(range);
      return lead > 0
          || (lead == 0 && other != null && filed.reload.serial() > other.filed.reload.serial());
    }
  }

  @Nullable Match match(String place, @Nullable ByteRange range) {
    long name = url.nameIn(place);
    if (name < 0) {
      return null;
    }
    for (int i = runs.size() - 1; i >= 0; i--) {
      Piece piece = runs.get(i).find(name, range);
      if (piece != null) {
        return new Match(this, piece, true);
      }
    }
    PieceRun last = runs.get(runs.size() - 1);
    return new Match(this, url.isLiteral() ? last.last() : last.beyond(name), false);
  }

  /** What it takes beside the presentation, or with its share of that. */
  long bytes() {
    return 250 + runs.stream().mapToLong(PieceRun::bytes).sum();
  }
}
