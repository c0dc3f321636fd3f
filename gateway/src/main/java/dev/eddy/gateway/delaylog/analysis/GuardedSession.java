package dev.eddy.gateway.delaylog.analysis;

import dev.eddy.gateway.delaylog.DelayRow;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.select.LatencyGuard;
import dev.eddy.p2p.select.PeerMeter;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** One session under the nodes' own guard at one threshold, in the log's time. */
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

  /** Whether this block would have come from the origin. If so, it stands in for a probe. */
  boolean fallsBack(DelayRow row) {
    now = TimeUnit.MICROSECONDS.toNanos(row.receivedAt());
    long latency = TimeUnit.MICROSECONDS.toNanos(row.latency());
    if (!guard.onOrigin(ID)) {
      guard.block(ID, latency);
      return false;
    }
    if (now >= probeAt) {
      boolean passed = probes.probe(latency, threshold);
      guard.probe(latency, passed);
      probeAt = now + (passed || probes.goodProbes() > 0 ? AFTER_GOOD : AFTER_BAD);
      if (!guard.onOrigin(ID)) {
        probes = new PeerMeter();
      }
    }
    return true;
  }

  long fallbacks() {
    return guard.fallbacks();
  }
}
