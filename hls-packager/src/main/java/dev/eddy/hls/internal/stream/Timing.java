package dev.eddy.hls.internal.stream;

import org.jspecify.annotations.Nullable;

/**
 * When the pieces of a run play.
 *
 * @param ticks the start of each, and the end of the last
 * @param timescale ticks in a second
 * @param zero the media time of tick 0, in milliseconds
 * @param lead for pieces that appear by the clock, how many milliseconds before its end each is
 *     available; null if what is listed is there
 */
public record Timing(Progression ticks, long timescale, long zero, @Nullable Long lead) {
  /** In milliseconds of media time. */
  long at(long index) {
    return zero + Math.round(ticks.get(index) * 1000.0 / timescale);
  }

  /** The index of the piece that plays at this time; -1 before the first. */
  long indexAt(long time) {
    return ticks.floor((long) Math.floor((time - zero + 0.5) * timescale / 1000.0));
  }

  Timing later(long millis) {
    return new Timing(ticks, timescale, zero + millis, lead);
  }
}
