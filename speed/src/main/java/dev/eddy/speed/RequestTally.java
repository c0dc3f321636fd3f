package dev.eddy.speed;

import dev.eddy.speed.ViewerConnection.Answered;
import dev.eddy.speed.ViewerConnection.Broken;
import dev.eddy.speed.ViewerConnection.Outcome;
import dev.eddy.speed.ViewerConnection.TimedOut;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * The waits and failures of one kind of request. A request that timed out counts with the time that
 * it waited, and other failures have no wait, so that a quick refusal cannot improve a median. Safe
 * on any thread.
 */
final class RequestTally {
  private static final int LONGEST_CAUSE = 120;

  private final List<Duration> waits = new ArrayList<>();
  private final Map<String, Integer> failures = new TreeMap<>();
  private int succeeded;

  /** Counts the outcome, and says whether it is a 200 whose body passes the check. */
  synchronized boolean add(Outcome outcome, Predicate<Answered> check) {
    if (outcome instanceof Answered answer) {
      if (answer.status() == 200 && check.test(answer)) {
        succeeded++;
        waits.add(answer.waited());
        return true;
      }
      fail(answer.status() + " " + (answer.status() == 200 ? "with a wrong body" : cause(answer)));
    } else if (outcome instanceof TimedOut late) {
      waits.add(late.waited());
      fail("no whole answer in " + late.waited().toSeconds() + " s");
    } else if (outcome instanceof Broken broken) {
      fail(broken.cause());
    }
    return false;
  }

  synchronized int succeeded() {
    return succeeded;
  }

  synchronized int failed() {
    return failures.values().stream().mapToInt(Integer::intValue).sum();
  }

  /** How many failed, by status and stated cause. */
  synchronized Map<String, Integer> failures() {
    return new TreeMap<>(failures);
  }

  /** The percentile by nearest rank, in milliseconds, or NaN if nothing has a wait. */
  synchronized double waitMillis(int percent) {
    if (waits.isEmpty()) {
      return Double.NaN;
    }
    Collections.sort(waits);
    return waits.get((waits.size() * percent + 99) / 100 - 1).toNanos() / 1e6;
  }

  private void fail(String cause) {
    failures.merge(cause, 1, Integer::sum);
  }

  private static String cause(Answered answer) {
    String line = answer.start().lines().findFirst().orElse("");
    return line.substring(0, Math.min(line.length(), LONGEST_CAUSE));
  }
}
