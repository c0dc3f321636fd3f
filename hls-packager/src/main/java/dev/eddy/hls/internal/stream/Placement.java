package dev.eddy.hls.internal.stream;

import java.util.List;
import java.util.LongSummaryStatistics;
import org.jspecify.annotations.Nullable;

/**
 * Where a piece stands in its stream.
 *
 * @param track as it was last listed
 * @param listing names the playlist or manifest that lists the track
 * @param numbered as in {@link Presentation}
 * @param zeroAt for a live stream, when media time 0 was at the live edge, in milliseconds by this
 *     node's clock
 * @param ladder the bitrates among which the track's viewers choose; its own alone, if they have no
 *     choice
 */
public record Placement(
    Piece piece,
    Track track,
    Track.Kind kind,
    String listing,
    Extent extent,
    boolean numbered,
    long zeroAt,
    Bitrates ladder) {
  /** The least, the greatest and one track's own, in bits a second; 0 where none is listed. */
  public record Bitrates(long lowest, long highest, long own) {
    public static final Bitrates UNKNOWN = new Bitrates(0, 0, 0);

    /** Of a listing's tracks of one kind. */
    public static Bitrates of(List<Track> tracks, Track.Kind kind) {
      LongSummaryStatistics all =
          tracks.stream()
              .filter(track -> track.kind() == kind)
              .mapToLong(Track::bitrate)
              .summaryStatistics();
      return all.getCount() == 0 ? UNKNOWN : new Bitrates(all.getMin(), all.getMax(), 0);
    }

    public boolean offersChoice() {
      return lowest < highest;
    }

    public Bitrates from(Track track) {
      return new Bitrates(lowest, highest, track.bitrate());
    }

    /** The track's bitrate as a share of the greatest; 0 if its viewers have no choice. */
    public double ofBest() {
      return offersChoice() ? (double) own / highest : 0;
    }
  }

  /** When the origin begins to make a live piece, by this node's clock. */
  public long beginsAt() {
    return zeroAt + piece.start();
  }

  public long endsAt() {
    return zeroAt + piece.end();
  }

  /**
   * The stream's terms, if whoever asks for the piece now plays at its live edge: it is a part, or
   * a segment that is still being made. So does a viewer who is {@code starting} on a stream of
   * such segments, and who stays behind by whatever it waits. Else null.
   */
  public @Nullable LowLatency atEdge(long now, boolean starting) {
    return extent.isLive()
            && (piece.kind().isPart() || (isSentInChunks() && (starting || now < endsAt())))
        ? extent.lowLatency()
        : null;
  }

  /** Whether it can be played before all of it has come. */
  public boolean isSentInChunks() {
    return !numbered && piece.kind() == Piece.Kind.SEGMENT && extent.lowLatency() != null;
  }

  /** As if of the piece before. */
  public Placement justBefore() {
    Piece before =
        new Piece(
            piece.kind(),
            piece.number() - 1,
            piece.start() - piece.duration(),
            piece.duration(),
            piece.url(),
            null,
            Piece.LISTED);
    return new Placement(before, track, kind, listing, extent, numbered, zeroAt, ladder);
  }

  public boolean isOnTrackOf(Placement other) {
    return listing.equals(other.listing) && track.id().equals(other.track.id());
  }
}
