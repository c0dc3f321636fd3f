package dev.eddy.p2p.select;

import dev.eddy.p2p.internal.plan.Need;
import java.time.Duration;

/**
 * Whether the swarm will have a segment whole within the time that the planner lets a viewer wait.
 *
 * @deprecated Nodes no longer use it: they also weigh the viewer's buffer and the origin's speed.
 */
@Deprecated
public final class Deadline {
  private Deadline() {}

  /**
   * Judges a backlog: blocks that are named and owed. One that has lasted little more than a
   * threshold proves nothing, since one late block or one silent holder explains it.
   *
   * @param spent how long the backlog has lasted
   * @param got blocks that came in that time
   * @param missing blocks still owed
   */
  public static boolean missed(Duration segment, long threshold, long spent, int got, int missing) {
    long budget = Need.waiting(0, Need.Viewing.of(segment)).wantedBy();
    long evidence = Math.min(2 * threshold, Math.max(threshold + threshold / 4, budget / 2));
    if (missing == 0 || spent < evidence) {
      return false;
    }
    double whole = got == 0 ? (double) spent * missing : spent + (double) spent / got * missing;
    return whole > budget;
  }
}
