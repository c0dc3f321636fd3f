package dev.eddy.gateway.delaylog;

import dev.eddy.gateway.settings.DelayLogTarget.Postgres;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.NavigableMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts every row on disk, from where a thread of its own moves it to PostgreSQL. A row leaves the
 * disk only after the database has committed it, and the database passes over one that comes again.
 */
final class FleetStore implements DelayStore {
  private static final long POLL_MILLIS = 250;
  private static final long LONGEST_RETRY_MILLIS = 8_000;
  private static final long CLOSE_MILLIS = 3_000;
  private static final long EXPIRY_PERIOD = Duration.ofMinutes(1).toNanos();
  private static final Logger LOG = LoggerFactory.getLogger(FleetStore.class);

  private final Postgres target;
  private final Duration retention;
  private final long waitingLimit;
  private final SqliteStore waiting;
  private final AtomicLong resumptions = new AtomicLong();
  private final CountDownLatch closing = new CountDownLatch(1);
  private final Thread sender = new Thread(this::sendUntilClosed, "eddy-delay-sender");

  // Only the sender touches these.
  private long retryMillis = POLL_MILLIS;
  private long expireAt = System.nanoTime();
  private String trouble = "";

  FleetStore(Postgres target, Duration retention, Path dataDir, long waitingLimit)
      throws IOException {
    this.target = target;
    this.retention = retention;
    this.waitingLimit = waitingLimit;
    waiting = SqliteStore.forWaiting(dataDir);
    sender.setDaemon(true);
    sender.start();
  }

  @Override
  public void append(List<DelayRow> rows) throws IOException {
    if (waiting.size() + rows.size() > waitingLimit) {
      throw new IOException(
          "the limit of "
              + waitingLimit
              + " rows that wait for "
              + target
              + " is reached: bring it back");
    }
    waiting.append(rows);
  }

  @Override
  public long resumptions() {
    return resumptions.get();
  }

  /** What is not sent in a short while waits for the next start. */
  @Override
  public void close() throws IOException {
    closing.countDown();
    try (waiting) {
      sender.join(CLOSE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    sender.interrupt();
  }

  private void sendUntilClosed() {
    boolean last;
    do {
      last = closing.getCount() == 0;
      try (FleetDatabase database = FleetDatabase.forWriting(target)) {
        do {
          last = closing.getCount() == 0;
          send(database);
          pause(POLL_MILLIS);
        } while (!last);
      } catch (IOException e) {
        String cause = String.valueOf(e.getMessage());
        if (!cause.equals(trouble) && !sender.isInterrupted()) {
          LOG.warn("The delay log's rows wait on disk. {}", cause);
        }
        trouble = cause;
        pause(retryMillis);
        retryMillis = Math.min(LONGEST_RETRY_MILLIS, 2 * retryMillis);
      }
    } while (!last && !sender.isInterrupted());
  }

  private void send(FleetDatabase database) throws IOException {
    for (NavigableMap<Long, DelayRow> rows = waiting.oldest();
        !rows.isEmpty();
        rows = waiting.oldest()) {
      database.insert(rows);
      waiting.removeThrough(rows.lastKey());
      expireIfDue(database);
    }
    expireIfDue(database);
    if (!trouble.isEmpty()) {
      LOG.info("The delay log's rows reach {} again.", target);
      resumptions.incrementAndGet();
    }
    trouble = "";
    retryMillis = POLL_MILLIS;
  }

  private void expireIfDue(FleetDatabase database) throws IOException {
    long now = System.nanoTime();
    if (now - expireAt >= 0 && !database.expire(retention)) {
      expireAt = now + EXPIRY_PERIOD;
    }
  }

  private void pause(long millis) {
    try {
      var unused = closing.await(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      sender.interrupt();
    }
  }
}
