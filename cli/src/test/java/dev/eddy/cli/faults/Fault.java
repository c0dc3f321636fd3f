package dev.eddy.cli.faults;

import java.util.Locale;

/**
 * One line of a {@link FaultSchedule}. Times are milliseconds.
 *
 * @param node whom it strikes, unless that is the origin
 * @param luck from 0 to 1: how hard
 */
record Fault(long at, long lasts, Kind kind, int node, double luck) {
  /** Faults of one lane follow each other; those of different lanes overlap. */
  enum Lane {
    PROCESS,
    LINK,
    CLOCK,
    ORIGIN,
    DNS,
    DISK
  }

  enum Kind {
    KILL(Lane.PROCESS),
    PAUSE(Lane.PROCESS),
    RESTART(Lane.PROCESS),
    CUT(Lane.LINK),
    CUT_ONE(Lane.LINK),
    SILENCE(Lane.LINK),
    SLOW(Lane.LINK),
    AHEAD(Lane.CLOCK),
    BEHIND(Lane.CLOCK),
    STALL(Lane.ORIGIN),
    TRUNCATE(Lane.ORIGIN),
    FAIL(Lane.ORIGIN),
    THROTTLE(Lane.ORIGIN),
    HANG_UP(Lane.ORIGIN),
    CHANGE(Lane.ORIGIN),
    MOVE(Lane.DNS),
    DEAD_IP(Lane.DNS),
    NO_NAME(Lane.DNS),
    NO_DNS(Lane.DNS),
    FILL(Lane.DISK),
    WIPE(Lane.DISK);

    final Lane lane;

    Kind(Lane lane) {
      this.lane = lane;
    }
  }

  @Override
  public String toString() {
    String whom = kind.lane == Lane.ORIGIN || kind.lane == Lane.DNS ? "origin" : "node " + node;
    return String.format(
        Locale.ROOT, "%7.1f s  %-8s %s for %.1f s (%.2f)", at / 1e3, kind, whom, lasts / 1e3, luck);
  }
}
