package dev.eddy.load.internal.sweep;

import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Run;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import dev.eddy.load.sim.Simulation;
import java.io.IOException;
import java.util.Locale;

/**
 * One site, with Eddy and going direct.
 *
 * @param limit the share that its uploads allow to be saved
 */
record SiteResult(String name, double limit, Run swarm, Run direct) {
  /** What is saved may fall so far short of the limit. */
  private static final double TOLERANCE = 0.10;

  private static final double LEAST_BITRATE = 0.97;

  static SiteResult of(Scenario scenario, long seed) throws IOException, InterruptedException {
    Work work = Work.of(scenario, seed);
    Run direct = Simulation.run(work, new Run.Way(Mode.DIRECT, null, null), share -> {});
    Run swarm = Simulation.run(work, new Run.Way(Mode.SWARM, null, null), share -> {});
    // Peers can deliver no more than they upload, and the origin sends one copy at least (Kumar,
    // Liu and Ross, 2007).
    double uploads =
        work.viewers().stream()
            .mapToDouble(
                visit ->
                    work.nodes().get(visit.node()).group().access().up()
                        / 8e3
                        * visit.leave().minus(visit.start()).toMillis())
            .sum();
    return new SiteResult(
        scenario.name(),
        Math.min(direct.savingsLimit(), uploads / direct.deliveredBytes()),
        swarm,
        direct);
  }

  boolean isNearLimit() {
    return swarm.savings() >= limit - TOLERANCE;
  }

  boolean isWorseThanDirect() {
    return swarm.stalled().compareTo(direct.stalled()) > 0
        || bitrate(swarm) < LEAST_BITRATE * bitrate(direct)
        || swarm.failedRequests() + swarm.wrongBytes() > 0;
  }

  private static double bitrate(Run run) {
    return run.playedBits() / run.playedSeconds();
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%-12s saved %5.1f%% of %5.1f%%  bitrate %5.1f%%  stalled %5.1f s (%.1f)  start-up %+5.0f ms  %s%s%s",
        name,
        100 * swarm.savings(),
        100 * limit,
        100 * bitrate(swarm) / bitrate(direct),
        swarm.stalled().toMillis() / 1e3,
        direct.stalled().toMillis() / 1e3,
        swarm.timings().startUp().mean() - direct.timings().startUp().mean(),
        Double.isNaN(direct.behindLiveSeconds())
            ? "on demand"
            : String.format(
                Locale.ROOT,
                "behind %+4.1f s",
                swarm.behindLiveSeconds() - direct.behindLiveSeconds()),
        isNearLimit() ? "" : "  SHORT",
        isWorseThanDirect() ? "  WORSE" : "");
  }
}
