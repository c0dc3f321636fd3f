package dev.eddy.load.scenario;

/** A player's buffer and the picture that drains it. Times are in nanoseconds. */
final class Playback {
  private long buffered;
  private long seenAt;
  private boolean playing;
  private boolean stalled;
  private int stalls;
  private long stalledNanos;

  /** Plays on until now. With nothing more to come, an empty buffer is the end and no stall. */
  void advance(long now, boolean moreToCome) {
    long passed = Math.max(0, now - seenAt);
    seenAt = Math.max(seenAt, now);
    if (stalled) {
      stalledNanos += passed;
    } else if (playing) {
      if (passed > buffered && moreToCome) {
        stalled = true;
        stalls++;
        stalledNanos += passed - buffered;
      }
      buffered = Math.max(0, buffered - passed);
    }
  }

  void add(long nanos) {
    buffered += nanos;
    playing = true;
    stalled = false;
  }

  /** The wait that follows a seek is no stall. */
  void flush() {
    buffered = 0;
    playing = false;
    stalled = false;
  }

  long buffered() {
    return buffered;
  }

  int stalls() {
    return stalls;
  }

  long stalledNanos() {
    return stalledNanos;
  }
}
