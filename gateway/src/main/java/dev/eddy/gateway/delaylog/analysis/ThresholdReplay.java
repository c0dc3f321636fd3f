package dev.eddy.gateway.delaylog.analysis;

import dev.eddy.gateway.delaylog.DelayRow;
import dev.eddy.gateway.report.Distribution;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.internal.plan.MovingAverage;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/** What the logged blocks would have met at each of a range of thresholds. */
final class ThresholdReplay {
  private static final int LIVE_SESSIONS = 4_096;

  /** The result at one threshold. Delays are in milliseconds. */
  static final class Outcome {
    final int thresholdMillis;
    final Distribution delay = new Distribution();
    long fallbacks;
    long fallenBytes;

    /** The blocks that fell back before their node had measured the origin. */
    private long unpriced;

    Outcome(int thresholdMillis) {
      this.thresholdMillis = thresholdMillis;
    }
  }

  private record Session(String node, String url) {}

  final Distribution swarm = new Distribution();
  final Distribution origin = new Distribution();
  long swarmBytes;

  private final List<Outcome> outcomes =
      IntStream.of(25, 50, 100, 150, 250, 400, 600, 1_000, 2_000, 4_000)
          .mapToObj(Outcome::new)
          .toList();
  private final Map<Session, List<GuardedSession>> sessions = new LruMap<>(LIVE_SESSIONS);
  private final Map<String, MovingAverage> originByNode = new LruMap<>(LIVE_SESSIONS);

  /** Rows must come in order of time. Nobody waited for a duplicate, so it is left out. */
  void add(DelayRow row) {
    if (row.duplicate()) {
      return;
    }
    double millis = row.latency() / 1e3;
    if (row.remotePeer() == null) {
      origin.add(millis);
      originByNode.computeIfAbsent(row.localPeer(), node -> new MovingAverage()).add(millis);
    } else {
      swarm.add(millis);
      swarmBytes += row.size();
      replay(row, millis);
    }
  }

  /** From the lowest threshold to the highest. */
  List<Outcome> outcomes() {
    for (Outcome outcome : outcomes) {
      if (origin.count() > 0) {
        outcome.delay.add(origin.mean(), outcome.unpriced);
        outcome.unpriced = 0;
      }
    }
    return outcomes;
  }

  private void replay(DelayRow row, double millis) {
    List<GuardedSession> guarded =
        sessions.computeIfAbsent(new Session(row.localPeer(), row.session()), key -> newSessions());
    MovingAverage fromOrigin = originByNode.get(row.localPeer());
    Estimate expected =
        new Estimate(
            fromOrigin == null
                ? Margins.UNMEASURED_ORIGIN_DELAY
                : (long) (fromOrigin.orElse(0) * 1e6),
            0);
    for (int i = 0; i < outcomes.size(); i++) {
      Outcome outcome = outcomes.get(i);
      GuardedSession session = guarded.get(i);
      long before = session.fallbacks();
      OptionalLong waited = session.turnsToOriginAfter(row, expected);
      outcome.fallbacks += session.fallbacks() - before;
      if (waited.isEmpty()) {
        outcome.delay.add(millis);
        continue;
      }
      outcome.fallenBytes += row.size();
      if (fromOrigin == null) {
        outcome.unpriced++;
      } else {
        outcome.delay.add((waited.getAsLong() + expected.delay()) / 1e6);
      }
    }
  }

  private List<GuardedSession> newSessions() {
    return outcomes.stream()
        .map(each -> new GuardedSession(Duration.ofMillis(each.thresholdMillis)))
        .toList();
  }
}
