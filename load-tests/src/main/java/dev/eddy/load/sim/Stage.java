package dev.eddy.load.sim;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.scenario.Work;
import java.util.ArrayList;
import dev.eddy.p2p.memory.VirtualLoop;
import dev.eddy.p2p.discovery.Surroundings;
import java.util.function.Consumer;
import dev.eddy.p2p.discovery.Resolver;
import java.util.List;
import java.time.Duration;
import java.util.SplittableRandom;

import dev.eddy.load.report.Run;

/** What all parts of one swarm's run share. */
final class Stage {
  /** Before the run starts: holders fill, and nodes join one after another. */
  static final Duration PRELUDE = Duration.ofSeconds(5);

  final VirtualLoop loop = new VirtualLoop();
  final Work work;
  final Run.Way way;
  final SplittableRandom random;
  final Media media;
  final Pages pages;
  final Network network;
  final Surroundings surroundings = new Surroundings(Resolver.SYSTEM, loop, new Verdicts());
  final List<Consumer<Recorder>> records = new ArrayList<>();

  /** Bytes of whole segments that viewers have had. */
  long done;

  Stage(Work work, Run.Way way, int firstNode) {
    this.work = work;
    this.way = way;
    this.random = new SplittableRandom(new SplittableRandom(work.seed()).nextLong() + firstNode);
    this.media = new Media(work.library());
    this.pages = new Pages(work.library(), media, this::now);
    this.network = new Network(loop, work, random.split());
  }

  /** Nanoseconds since the start of the run. */
  long now() { return loop.nanos() - PRELUDE.toNanos(); }

  void at(Duration time, Runnable task) { loop.schedule(time.minusNanos(now()), task); }

  /** Kept for later, so that swarms which ran side by side are added up in one order. */
  void record(Consumer<Recorder> entry) { records.add(entry); }
}
