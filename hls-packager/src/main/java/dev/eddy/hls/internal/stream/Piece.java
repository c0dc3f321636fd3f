package dev.eddy.hls.internal.stream;

import dev.eddy.cache.ByteRange;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a player asks for. Times are in milliseconds of the presentation's media time.
 *
 * @param number a segment's sequence number; for a part or an init section, that of its segment
 * @param duration 0 for what does not play
 * @param availableAt the origin has it once the live edge has reached this; {@link #LISTED} if it
 *     has it now
 */
public record Piece(
    Kind kind,
    long number,
    long start,
    long duration,
    String url,
    @Nullable ByteRange range,
    long availableAt) {
  public static final long LISTED = Long.MIN_VALUE;

  /** What a URL leads to. */
  public enum Kind {
    SEGMENT,
    PART,
    /** A part or an init section that does not exist yet. */
    HINT,
    INIT,
    /** The range of a file that says where its segments lie. */
    INDEX,
    KEY,
    /** A playlist or a manifest, or a patch to one. */
    LISTING,
    /** A URL whose answer tells the time. */
    CLOCK,
    /** Session data, a steering manifest, an asset list, or whatever no listing names. */
    DATA;

    public boolean isMedia() {
      return isTimed() || this == INIT || this == INDEX;
    }

    public boolean isPart() {
      return this == PART || this == HINT;
    }

    /** Whether it plays for a time. */
    public boolean isTimed() {
      return this == SEGMENT || this == PART || this == HINT;
    }
  }

  public long end() {
    return start + duration;
  }
}
