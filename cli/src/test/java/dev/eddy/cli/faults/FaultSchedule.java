package dev.eddy.cli.faults;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The faults of a run, in order. The same seed and length give the same faults. */
record FaultSchedule(long seed, Duration length, List<Fault> faults) {
  /** Longer than the node's timeouts, so a long run crosses them. */
  private static final long LONG_FAULT = 25_000;

  static FaultSchedule of(long seed, Duration length) {
    Random random = new Random(seed);
    List<Fault> faults = new ArrayList<>();
    for (Fault.Lane lane : Fault.Lane.values()) {
      deal(lane, length.toMillis(), random, faults);
    }
    faults.sort(Comparator.comparingLong(Fault::at));
    return new FaultSchedule(seed, length, List.copyOf(faults));
  }

  /** From a shuffled deck, so that every kind comes before any comes again. */
  private static void deal(Fault.Lane lane, long end, Random random, List<Fault> faults) {
    List<Fault.Kind> deck = new ArrayList<>();
    // The shortest run has a kill in it, too.
    if (lane == Fault.Lane.PROCESS) {
      deck.add(Fault.Kind.KILL);
    }
    for (long at = 500L + random.nextInt(2_000); at < end; ) {
      if (deck.isEmpty()) {
        Stream.of(Fault.Kind.values()).filter(kind -> kind.lane == lane).forEach(deck::add);
        Collections.shuffle(deck, random);
      }
      Fault.Kind kind = deck.remove(0);
      boolean isLong = at > LONG_FAULT && lane != Fault.Lane.PROCESS && random.nextInt(12) == 0;
      long lasts = Math.min(end - at, isLong ? LONG_FAULT : 300 + random.nextInt(3_000));
      // Node 0 lives through the whole run, so that what it leaks adds up.
      boolean ends = kind == Fault.Kind.KILL || kind == Fault.Kind.RESTART;
      int node = random.nextInt(ends ? 1 : 0, ProcessSite.NODES);
      faults.add(new Fault(at, lasts, kind, node, random.nextDouble()));
      // The origin is mostly well, since only then must every request succeed.
      long rest = ends || lane == Fault.Lane.ORIGIN || lane == Fault.Lane.DNS ? 4_000 : 500;
      at += lasts + rest + random.nextInt(3_000);
    }
  }

  FaultSchedule without(Set<Fault.Lane> lanes) {
    return new FaultSchedule(
        seed, length, faults.stream().filter(fault -> !lanes.contains(fault.kind().lane)).toList());
  }

  List<Fault> of(Fault.Lane lane) {
    return faults.stream().filter(fault -> fault.kind().lane == lane).toList();
  }

  @Override
  public String toString() {
    return "-Deddy.faults.seed=%d -Deddy.faults.seconds=%d%n".formatted(seed, length.toSeconds())
        + faults.stream().map(Fault::toString).collect(Collectors.joining("\n"));
  }
}
