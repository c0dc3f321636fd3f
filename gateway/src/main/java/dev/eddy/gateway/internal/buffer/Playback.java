package dev.eddy.gateway.internal.buffer;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A player's buffer for each of its tracks, and the picture that drains them. It plays while none
 * is empty. Times are in nanoseconds.
 */
public final class Playback {
  private final long[] buffered;
  private final boolean[] ended;
  private long seenAt;
  private boolean playing;
  private boolean stalled;
  private int stalls;
  private long stalledNanos;

  public Playback(int tracks) {
    buffered = new long[tracks];
    ended = new boolean[tracks];
  }

  /**
   * Plays on until now. With nothing more to come, a track's empty buffer is its end and no stall.
   */
  public void advance(long now, int track, boolean moreToCome) {
    ended[track] = !moreToCome;
    long passed = Math.max(0, now - seenAt);
    seenAt = Math.max(seenAt, now);
    if (stalled) {
      stalledNanos += passed;
    } else if (playing) {
      long played = Math.min(passed, least());
      if (played < passed) {
        stalled = true;
        stalls++;

        stalledNanos += passed - played;
      }
      Arrays.setAll(buffered, each -> Math.max(0, buffered[each] - played));
    }
  }

  private long least() {
    return IntStream.range(0, buffered.length)
        .filter(each -> !ended[each])
        .mapToLong(each -> buffered[each])
        .min()
        .orElse(Long.MAX_VALUE);
  }

  public void add(int track, long nanos) {
    buffered[track] += nanos;
    playing |= least() > 0;
    stalled &= least() == 0;
  }

  /** The wait that follows a seek is no stall. */
  public void flush(int track) {
    buffered[track] = 0;
    playing = false;
    stalled = false;
  }

  public long buffered(int track) {
    return buffered[track];
  }

  public int stalls() {
    return stalls;
  }

  public long stalledNanos() {
    return stalledNanos;
  }
}
