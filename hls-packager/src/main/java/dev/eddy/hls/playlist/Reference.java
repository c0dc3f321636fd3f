package dev.eddy.hls.playlist;

import dev.eddy.cache.ByteRange;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One URI in a playlist.
 *
 * @param uri as written, one character for each byte
 * @param offset where it begins in the playlist
 * @param sequence the media sequence number of the segment that it is, is part of, or comes before
 * @param duration how long it plays, where the playlist says
 * @param range the part of the file that is meant, where the playlist names one
 */
public record Reference(
    Kind kind,
    String uri,
    int offset,
    long sequence,
    @Nullable Duration duration,
    @Nullable ByteRange range) {

  /** What a URI leads to. */
  public enum Kind {
    PLAYLIST,
    SEGMENT,
    PART,
    /** A part or an init section that does not exist yet. */
    HINT,
    INIT,
    KEY,
    /** Session data, a steering manifest or an asset list. */
    DATA
  }
}
