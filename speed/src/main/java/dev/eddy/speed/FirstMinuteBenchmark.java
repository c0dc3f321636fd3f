package dev.eddy.speed;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;

/** A node's speed from the moment that it is ready, beside its speed once it is warm. */
final class FirstMinuteBenchmark {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private FirstMinuteBenchmark() {}

  static void segments(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    hits(lab, stock, stock.segments(1, FileOrigin.SEGMENT_BYTES));
  }

  static void playlists(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    hits(lab, stock, List.of(stock.playlist(10)));
  }

  private static void hits(Workspace lab, FileOrigin stock, List<String> paths) throws Exception {
    Wrk load = new Wrk(HitBenchmark.eddy(lab, stock), paths, HitBenchmark.CONNECTIONS);
    stock.check(load.server(), paths, null);
    compare(lab, "/s", () -> load.run(lab, lab.options().seconds()).perSecond());
  }

  /** Takes turns for a minute, and for another. Each turn gives its rate. */
  static void compare(Workspace lab, String unit, Callable<Double> turn) throws Exception {
    List<Double> cold = turns(turn);
    double warm = mean(turns(turn));
    lab.print("the second minute", String.format(Locale.ROOT, "%,.0f%s", warm, unit));
    lab.print("over the first minute", String.format(Locale.ROOT, "%.2fx", warm / mean(cold)));
    lab.print("over the first turn", String.format(Locale.ROOT, "%.2fx", warm / cold.get(0)));
  }

  private static List<Double> turns(Callable<Double> turn) throws Exception {
    List<Double> rates = new ArrayList<>();
    for (long end = System.nanoTime() + MINUTE.toNanos(); System.nanoTime() - end < 0; ) {
      rates.add(turn.call());
    }
    return rates;
  }

  private static double mean(List<Double> rates) {
    return rates.stream().mapToDouble(rate -> rate).average().orElseThrow();
  }
}
