package dev.eddy.load.bench;

import dev.eddy.gateway.StartException;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.load.OriginServer;
import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.report.Run;
import dev.eddy.load.scenario.Library.Segment;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import dev.eddy.load.scenario.Work.Seat;
import dev.eddy.p2p.memory.Nat;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.DoubleConsumer;

/**
 * Runs work once, in real time. The progress hears what share is done, and may end the run by
 * throwing.
 */
public final class Bench {
  private static final int MOST_NODES = 250;
  private static final long DAY_SECONDS = 86_400;

  private Bench() {}

  /** On nodes and an origin of its own, all on loopback. */
  public static Run run(Work work, Run.Way way, DoubleConsumer progress)
      throws IOException, StartException, InterruptedException {
    if (work.nodes().size() > MOST_NODES) {
      throw new SettingsException(
          "at most " + MOST_NODES + " real nodes can run: lower --nodes, or use 'eddy simulate'");
    }
    if (work.nodes().stream().anyMatch(seat -> seat.group().nat() != Nat.NONE)) {
      throw new SettingsException(
          "real nodes run on loopback, which has no NAT: use 'eddy simulate'");
    }
    if (BenchWarmUp.isDueBefore(work)) {
      Run.Way swarm = new Run.Way(Mode.SWARM, "fastest", Duration.ofMinutes(1));
      run(BenchWarmUp.work(), swarm, share -> progress.accept(0));
    }
    Scenario scenario = work.scenario();
    RunClock clock = new RunClock();
    Recorder recorder = new Recorder();
    GeneratedContent titles = new GeneratedContent(work.library(), clock);
    long playlistSeconds = scenario.content().kind() == Scenario.Kind.LIVE ? 1 : DAY_SECONDS;
    try (TemporaryFolder folder = TemporaryFolder.withRoomFor(diskBytes(work));
        OriginServer origin = new OriginServer(titles, playlistSeconds, DAY_SECONDS);
        BenchNodes nodes =
            new BenchNodes(work, way, origin.port(), folder.path(), clock, recorder);
        BenchViewers viewers = new BenchViewers(scenario, clock, titles, recorder)) {
      origin.wantTokens(scenario.viewers().tokens());
      origin.wantCookies(scenario.viewers().cookies());
      nodes.assemble(() -> progress.accept(0));
      if (way.mode() == Mode.SWARM) {
        fillHolders(work, nodes, viewers, progress);
      }

      CpuMonitor.awaitCalm(Duration.ofMillis(200L * work.nodes().size()));
      nodes.begin();
      Duration took =
          new RunDriver(work, clock, viewers, new LocalTarget(work, nodes, viewers)).run(progress);
      nodes.account();
      return recorder.finish(way, took, origin.mediaBytes(), origin.playlistBytes());
    }
  }

  /** Sends only the viewers, in turn to these playlists on nodes that run already. */
  public static Run against(List<String> urls, Work work, Run.Way way, DoubleConsumer progress)
      throws IOException, StartException, InterruptedException {
    RunClock clock = new RunClock();
    Recorder recorder = new Recorder();
    try (BenchViewers viewers =
        new BenchViewers(work.scenario(), clock, new FirstCopyVerifier(), recorder)) {
      BenchTarget theirs = visit -> urls.get(visit.node() % urls.size());
      Run run =
          recorder.finish(way, new RunDriver(work, clock, viewers, theirs).run(progress), -1, -1);
      if (run.deliveredBytes() == 0) {
        String cause = viewers.firstFailure();
        throw new IOException(
            "no viewer got a segment (%s): --target takes the URL that a player would open"
                .formatted(cause == null ? "none came in time" : cause));
      }
      return run;
    }
  }

  /** What holders take from the origin counts against the savings. */
  private static void fillHolders(
      Work work, BenchNodes nodes, BenchViewers viewers, DoubleConsumer progress) {
    for (Seat seat : work.nodes()) {
      if (seat.group().holds()) {
        for (Segment segment : work.library().segments()) {
          viewers.fetch(nodes.playerUrl(seat.number()) + segment.path());
          progress.accept(0);
        }
      }
    }
  }

  /** Known only for downloads, which every node keeps as far as its cache lets it. */
  private static long diskBytes(Work work) {
    Scenario scenario = work.scenario();
    long cache = scenario.nodeSettings("http://127.0.0.1").get(Flags.DISK_CACHE);
    long size = scenario.content().kind() == Scenario.Kind.FILE ? scenario.content().size() : 0;
    return Math.min(cache, size) * work.nodes().size();
  }
}
