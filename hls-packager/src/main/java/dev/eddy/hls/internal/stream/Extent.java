package dev.eddy.hls.internal.stream;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How far one reload of a listing reaches, and at what pace the stream goes on.
 *
 * @param target the usual duration of a segment
 * @param lowLatency null for any other stream
 * @param first where it begins, in any unit that rises with the stream
 * @param next where its whole segments end, in the same unit
 * @param parts how many it lists after those
 * @param startedAt the origin's time at media time 0, in milliseconds, where a live listing says
 */
public record Extent(
    State state,
    Duration target,
    @Nullable LowLatency lowLatency,
    long first,
    long next,
    int parts,
    @Nullable Long startedAt) {
  /** Whether a listing still grows. */
  public enum State {
    /** It lists only other listings. */
    INDEX,
    LIVE,
    FINISHED
  }

  public boolean isLive() {
    return state == State.LIVE;
  }

  /** Whether this reaches less far into the stream than the other. */
  public boolean isBehind(Extent other) {
    if (next != other.next) {
      return next < other.next;
    }
    return state != State.FINISHED && (other.state == State.FINISHED || parts < other.parts);
  }

  /**
   * Whether it answers a blocking reload for this part of that segment, or for all of it with a
   * part of -1. A part beyond a segment's last stands for the first of the next.
   */
  public boolean reaches(long segment, long part) {
    if (state != State.LIVE || next > segment + 1) {
      return true;
    }
    return next == segment
        ? part >= 0 && parts > part
        : next > segment && (parts > 0 || lowLatency == null || part < lowLatency.lastParts());
  }
}
