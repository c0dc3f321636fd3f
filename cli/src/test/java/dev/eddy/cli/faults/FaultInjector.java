package dev.eddy.cli.faults;

import dev.eddy.load.Shape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.TimeUnit;

/** Carries a {@link FaultSchedule} out, and undoes each fault when its time is over. */
record FaultInjector(
    ProcessSite site, FaultyOrigin origin, FaultyNetwork network, InvariantChecker referee) {
  /** How many seconds of both streams are read back from a node that was killed. */
  private static final int READ_BACK = 10;

  /** Ends early at the first breach. */
  void follow(FaultSchedule schedule) {
    long start = System.nanoTime();
    referee.startClock();
    try (WorkerThreads crew = new WorkerThreads(referee)) {
      for (Fault.Lane lane : Fault.Lane.values()) {
        crew.start(
            lane + " faults",
            () -> {
              for (Fault fault : schedule.of(lane)) {
                if (referee.breaches().isEmpty()) {
                  TimeUnit.NANOSECONDS.sleep(start + fault.at() * 1_000_000 - System.nanoTime());
                  inflict(fault);
                  referee.count("fault: " + fault.kind());
                }
              }
            });
      }
    }
  }

  private void inflict(Fault fault) throws Exception {
    WorkerThreads.Job undo = begin(fault, fault.node());
    Thread.sleep(fault.lasts());
    undo.run();
  }

  private WorkerThreads.Job begin(Fault fault, int node) throws Exception {
    NodeProcess process = site.node(node);
    return switch (fault.kind()) {
      case KILL -> {
        site.kill(node);
        process.rot(new Random(fault.at()));
        long killedAt = origin.second();
        yield () -> {
          site.start(node);
          readBack(node, killedAt);
        };
      }
      case RESTART -> {
        site.stop(node);
        yield () -> site.start(node);
      }
      case PAUSE -> {
        process.signal("STOP");
        yield () -> process.signal("CONT");
      }
      case CUT, CUT_ONE -> {
        int next = (node + 1) % ProcessSite.NODES;
        site.cut((a, b) -> a == node && (fault.kind() == Fault.Kind.CUT || b == next));
        yield () -> site.cut((a, b) -> false);
      }
      case SILENCE, SLOW -> {
        Shape slow =
            Shape.CLEAR
                .withDelay(Duration.ofMillis((long) (400 * fault.luck())))
                .withRate((long) (8e6 - 7.5e6 * fault.luck()));
        site.shape(node, fault.kind() == Fault.Kind.SLOW ? slow : Shape.SILENT);
        yield () -> site.shape(node, Shape.CLEAR);
      }
      case AHEAD, BEHIND -> {
        // From a second to a day.
        long millis = (long) (1_000 * Math.pow(86_400, fault.luck()));
        process.skew(fault.kind() == Fault.Kind.AHEAD ? millis : -millis);
        yield () -> process.skew(0);
      }
      case STALL, TRUNCATE, FAIL, THROTTLE, HANG_UP -> {
        origin.fallIll(fault);
        yield origin::recover;
      }
      case CHANGE -> {
        origin.changeContent();
        yield origin::changeContent;
      }
      case MOVE -> {
        network.move();
        yield network::mend;
      }
      case DEAD_IP -> {
        network.listDeadAddress();
        yield network::mend;
      }
      case NO_NAME, NO_DNS -> {
        network.failDns(fault.kind() == Fault.Kind.NO_DNS);
        yield network::mend;
      }
      case FILL -> {
        Path filler = MountNamespace.fill(process.data());
        yield () -> Files.delete(filler);
      }
      case WIPE -> {
        process.wipe();
        yield () -> {};
      }
    };
  }

  /** What the node was writing when it died is among these. */
  private void readBack(int node, long killedAt) throws InterruptedException {
    for (long second = Math.max(0, killedAt - READ_BACK); second <= killedAt; second++) {
      referee.get(node, FaultyOrigin.liveSegment(second));
      referee.get(node, FaultyOrigin.filmSegment(second));
    }
  }
}
