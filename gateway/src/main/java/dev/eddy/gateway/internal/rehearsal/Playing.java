package dev.eddy.gateway.internal.rehearsal;

/**
 * What a member's unseen player got.
 *
 * @param millis how long it was on
 * @param startUpMillis until its first picture, or until now
 * @param bitrate of what it played, in bits a second; 0 if that is unknown
 */
record Playing(
    long millis, long startUpMillis, long stalls, long stalledMillis, long bytes, long bitrate) {
  static final Playing NONE = new Playing(0, 0, 0, 0, 0, 0);

  /** A real viewer would have given up. */
  private static final long LONGEST_START_UP = 10_000;

  /** Stalls are borne up to a hundredth of the time, or in a short rehearsal up to this. */
  private static final long BORNE_STALL = 1000;

  /** With a later stretch, after it has given way. */
  Playing plus(Playing later) {
    return new Playing(
        millis + later.millis,
        Math.max(startUpMillis, later.startUpMillis),
        stalls + later.stalls,
        stalledMillis + later.stalledMillis,
        bytes + later.bytes,
        later.bitrate > 0 ? later.bitrate : bitrate);
  }

  boolean isTroubled() {
    return stalledMillis > Math.max(BORNE_STALL, millis / 100)
        || startUpMillis > LONGEST_START_UP
        || bytes == 0;
  }
}
