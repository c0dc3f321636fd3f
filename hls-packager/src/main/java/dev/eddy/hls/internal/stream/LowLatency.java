package dev.eddy.hls.internal.stream;

import java.time.Duration;

/**
 * What a listing says of a stream that is played while its segments are being made.
 *
 * @param part the usual duration of a part, or of a chunk
 * @param holdBack how far behind the live edge its players play
 * @param canBlock whether the origin holds a reload until it has news (RFC 8216bis, section
 *     6.2.5.2)
 * @param lastParts how many parts the last whole segment has
 */
public record LowLatency(Duration part, Duration holdBack, boolean canBlock, int lastParts) {
  /** RFC 8216bis, section 4.4.3.8, for a listing that does not say. */
  public static final int USUAL_PARTS_BEHIND = 3;
}
