package dev.eddy.gateway.player;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One line for each request, written by a thread of its own. The file is opened anew for each
 * batch, so it can be rotated by renaming it. Queries are left out, since they may hold tokens.
 */
public final class AccessLog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AccessLog.class);
  private static final int MAX_WAITING = 65_536;
  private static final long PERIOD_MILLIS = 200;

  /** {@code path} has no blank or control character. */
  record Line(
      Instant at,
      String client,
      String method,
      String path,
      int status,
      long bytes,
      long millis,
      String cacheStatus) {
    @Override
    public String toString() {
      return "%s %s %s %s %s %s %s \"%s\""
          .formatted(at, client, method, path, status, bytes, millis, cacheStatus);
    }
  }

  private final Path file;
  private final BlockingQueue<Line> waiting = new ArrayBlockingQueue<>(MAX_WAITING);
  private final AtomicLong lost = new AtomicLong();
  private final ScheduledExecutorService writer =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "eddy-access-log"));
  private boolean failing;

  /** Fails at once if the file cannot be written. */
  public AccessLog(Path file) throws IOException {
    this.file = file;
    append(List.of());
    writer.scheduleWithFixedDelay(this::flush, PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
  }

  void add(Line line) {
    if (!waiting.offer(line)) {
      lost.incrementAndGet();
    }
  }

  private synchronized void flush() {
    List<Line> lines = new ArrayList<>();
    if (waiting.drainTo(lines) == 0) {
      return;
    }
    try {
      append(lines.stream().map(Line::toString).toList());
      failing = false;
      if (lost.get() > 0) {
        LOG.warn("The access log lacks {} lines", lost.getAndSet(0));
      }
    } catch (IOException e) {
      lost.addAndGet(lines.size());
      if (!failing) {
        LOG.warn("Cannot write the access log: {}", e.toString());
      }
      failing = true;
    }
  }

  private void append(List<String> lines) throws IOException {
    Files.write(file, lines, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }

  @Override
  public void close() {
    writer.shutdown();
    flush();
  }
}
