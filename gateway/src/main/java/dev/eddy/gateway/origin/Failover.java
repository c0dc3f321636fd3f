package dev.eddy.gateway.origin;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides when the backup goes first. A backup may lag or lack files, so one URL's failure must not
 * send the others there. No I/O; times are milliseconds. Thread-safe.
 */
final class Failover {
  /** How long the backup goes first after the origin has failed. */
  static final long REST = Duration.ofSeconds(5).toMillis();

  private final Pauses pauses = new Pauses();
  private final AtomicLong answers = new AtomicLong();
  private volatile long restUntil = Long.MIN_VALUE;

  boolean backupGoesFirst(Asked asked, long now) {
    return now < restUntil || pauses.holding(asked, now) != null;
  }

  /** How many heads the origin has sent, to be given to {@link #unanswered}. */
  long answers() {
    return answers.get();
  }

  void answered(Asked asked, int status, long now) {
    answers.incrementAndGet();
    if (status >= 500 || status == 429) {
      pauses.failed(asked, new Pauses.Pause(status, now, now + REST));
    } else {
      pauses.succeeded(asked.site(), now);
    }
  }

  /** The origin is down as a whole only if it has answered nothing since the request left. */
  void unanswered(Asked asked, int status, long answersBefore, long now) {
    if (answers.get() == answersBefore) {
      restUntil = now + REST;
    } else {
      pauses.failed(asked, new Pauses.Pause(status, now, now + REST));
    }
  }
}
