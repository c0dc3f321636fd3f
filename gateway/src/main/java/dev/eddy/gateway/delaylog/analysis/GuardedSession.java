package dev.eddy.gateway.delaylog.analysis;

import dev.eddy.gateway.delaylog.DelayRow;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Need;
import dev.eddy.p2p.internal.plan.Plan;
import dev.eddy.p2p.internal.plan.Planner;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.select.LatencyGuard;
import dev.eddy.p2p.select.PeerMeter;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;

/**
 * One session under the nodes' own guard and planner at one threshold, in the log's time. The log
 * does not say which blocks were fetched ahead, so a viewer with no buffer is taken to wait for
 * each.
 */
final class GuardedSession {
  private static final SessionId ID = new SessionId("replay");

  // A node's pauses between two probes.
  private static final long AFTER_GOOD = Duration.ofMillis(200).toNanos();
  private static final long AFTER_BAD = Duration.ofMillis(500).toNanos();

  private final long threshold;
  private final LatencyGuard guard;
  private PeerMeter probes = new PeerMeter();
  private long now;
  private long probeAt = Long.MIN_VALUE;

  GuardedSession(Duration threshold) {
    Tuning tuning = new Tuning(threshold, Fallback.ALWAYS, Select.FASTEST);
    this.threshold = threshold.toNanos();
    guard = new LatencyGuard(() -> now, () -> tuning, true);
  }

  /**
   * How long the node would have waited before it took this block from the origin, in nanoseconds;
   * empty if the peer would have brought it.
   */
  OptionalLong turnsToOriginAfter(DelayRow row, Estimate origin) {
    now = TimeUnit.MICROSECONDS.toNanos(row.receivedAt());
    long latency = TimeUnit.MICROSECONDS.toNanos(row.latency());
    Planner planner = new Planner(threshold, Planner.OriginUse.AMPLE, origin);
    Need need = Need.waiting(0, Need.Viewing.of(null));
    long lastLook = Math.min(latency, Math.max(threshold, planner.spare(0, need, row.size())));
    Progress progress =
        new Progress(
            List.of(new Progress.Missing(0, row.size(), lastLook, latency - lastLook)),
            0,
            0,
            false);
    Plan plan = planner.plan(lastLook, need, progress, guard.onOrigin(ID));
    if (plan instanceof Plan.Leave) {
      probe(latency);
      return OptionalLong.of(0);
    }
    guard.block(ID, latency);
    return plan instanceof Plan.Split ? OptionalLong.of(lastLook) : OptionalLong.empty();
  }

  /** A block of a session that is on the origin stands in for a probe. */
  private void probe(long latency) {
    if (now >= probeAt) {
      boolean passed = probes.probe(latency, threshold);
      guard.probe(latency, passed);
      probeAt = now + (passed || probes.goodProbes() > 0 ? AFTER_GOOD : AFTER_BAD);
      if (!guard.onOrigin(ID)) {
        probes = new PeerMeter();
      }
    }
  }

  long fallbacks() {
    return guard.fallbacks();
  }
}
