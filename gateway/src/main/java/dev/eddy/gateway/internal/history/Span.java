package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Counts;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A span of history in equal steps. Times are milliseconds since 1970.
 *
 * @param steps by their start; a step in which the node did not run is absent
 */
public record Span(long from, long to, long step, SortedMap<Long, Counts> steps, List<Mark> marks) {
  static final long MINUTE = 60_000;

  /** Counts the minutes that a node did not live to write down. */
  static final String LOST = "lostMinutes";

  private static final int MAX_STEPS = 360;
  private static final int MAX_MARKS = 1000;

  /** A setting took this value. */
  public record Mark(long at, String setting, String value) {
    JsonObject json() {
      return JsonObject.of("at", at, "setting", setting, "value", value);
    }
  }

  /** A stretch of time whose record is absent, or lacks a part. */
  public record Gap(long from, long to) {}

  static Span empty(long from, long to) {
    long start = from - from % MINUTE;
    long step = MINUTE * Math.max(1, (to - from + MAX_STEPS * MINUTE - 1) / (MAX_STEPS * MINUTE));
    return new Span(start, to, step, new TreeMap<>(), new ArrayList<>());
  }

  void add(long at, Counts counts) {
    if (at >= from && at < to) {
      steps.merge(at - (at - from) % step, counts, Counts::plus);
    }
  }

  void add(Mark mark) {
    if (mark.at >= from && mark.at <= to && marks.size() < MAX_MARKS) {
      marks.add(mark);
    }
  }

  /** Where no node ran, or one ended without writing its last minute. */
  public List<Gap> gaps() {
    List<Gap> gaps = new ArrayList<>();
    for (long at = from; at < to; at += step) {
      Counts counts = steps.get(at);
      if (counts == null || counts.get(LOST) > 0) {
        boolean goesOn = !gaps.isEmpty() && gaps.get(gaps.size() - 1).to == at;
        gaps.add(new Gap(goesOn ? gaps.remove(gaps.size() - 1).from : at, Math.min(to, at + step)));
      }
    }
    return gaps;
  }

  public Counts total() {
    return steps.values().stream().reduce(Counts.NONE, Counts::plus);
  }

  /** The mean of a count for each second of a step. The last step may be under way. */
  public double perSecond(long start, String name) {
    return 1000.0
        * steps.getOrDefault(start, Counts.NONE).get(name)
        / Math.max(1000, Math.min(step, to - start));
  }
}
