package dev.eddy.load.sim;

import dev.eddy.load.report.Recorder;
import dev.eddy.load.report.Run;
import dev.eddy.load.scenario.Work;
import dev.eddy.p2p.discovery.Resolver;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.discovery.Upkeep;
import dev.eddy.p2p.memory.VirtualLoop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** What all parts of one swarm's run share. */
final class SimulationContext {

  final VirtualLoop loop = new VirtualLoop();
  final Work work;
  final Run.Way way;
  final SplittableRandom random;
  final SimulatedMedia media;
  final SimulatedOrigin pages;
  final SimulatedNetwork network;
  final Surroundings surroundings;
  final List<Consumer<Recorder>> records = new ArrayList<>();

  /** Bytes of whole segments that viewers have had. */
  long done;

  /** Viewers that have the whole of a download. */
  int finished;

  private long startedAt = -1;

  SimulationContext(Work work, Run.Way way, int firstNode) {
    this.work = work;
    this.way = way;
    this.surroundings =
        new Surroundings(
            Resolver.SYSTEM,
            loop,
            new SignatureCache(),
            Simulation.isLight(work.scenario()) ? Upkeep.LIGHT : Upkeep.FULL);
    this.random = new SplittableRandom(new SplittableRandom(work.seed()).nextLong() + firstNode);
    this.media = new SimulatedMedia(work.library());
    this.pages =
        new SimulatedOrigin(work.library(), media, this::now, loop, work.scenario().viewers());
    this.network = new SimulatedNetwork(loop, work, random.split());
  }

  void start() {
    startedAt = loop.nanos();
  }

  boolean started() {
    return startedAt >= 0;
  }

  /** Nanoseconds since the start of the run, and 0 before it. */
  long now() {
    return started() ? loop.nanos() - startedAt : 0;
  }

  void at(Duration time, Runnable task) {
    loop.schedule(time.minusNanos(now()), task);
  }

  /** Kept for later, so that swarms which ran side by side are added up in one order. */
  void record(Consumer<Recorder> entry) {
    records.add(entry);
  }
}
