package dev.eddy.hls.internal.listing;

import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Ladder;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** An HLS playlist or a DASH manifest that has been read. Immutable. */
public interface Listing {
  /** With absolute URLs. */
  Presentation presentation();

  /**
   * Its bytes, less the renditions that are not offered, and with its links as the linker would
   * have them. No other byte changes.
   */
  byte[] rewrite(Linker links, Predicate<Ladder.Rung> offered);

  /** The renditions that {@link #rewrite} can leave out. */
  List<Ladder.Rung> rungs();

  static Ladder.Rung rungOf(Track track) {
    return new Ladder.Rung(
        track.kind() == Track.Kind.VIDEO || track.kind() == Track.Kind.PREVIEW
            ? track.bitrate()
            : -1,
        track.height(),
        track.kind() == Track.Kind.PREVIEW);
  }

  /** What the listings that it names may import. */
  default Map<String, String> variables() {
    return Map.of();
  }

  /** Whether its links mean the same only if the player knows its true URL. */
  default boolean needsOwnUrl() {
    return false;
  }

  /** The renditions of up to so many bits a second; the lowest, if all are above. */
  default Predicate<Ladder.Rung> upTo(long bitsPerSecond, Predicate<Ladder.Rung> among) {
    long lowest =
        rungs().stream()
            .filter(among)
            .filter(rung -> !rung.iFrames())
            .mapToLong(Ladder.Rung::bandwidth)
            .min()
            .orElse(0);
    return among.and(rung -> rung.bandwidth() <= Math.max(lowest, bitsPerSecond));
  }
}
