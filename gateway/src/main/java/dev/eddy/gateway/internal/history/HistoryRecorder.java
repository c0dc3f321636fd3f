package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Counts;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sums a node's seconds into minutes, and keeps them. One thread at a time; the files are used on
 * the executor, which keeps its order.
 */
public final class HistoryRecorder {
  private static final Logger LOG = LoggerFactory.getLogger(HistoryRecorder.class);

  private interface Writing {
    void run() throws IOException;
  }

  private final HistoryFiles files;
  private final Executor disk;
  private final AtomicBoolean failing = new AtomicBoolean();
  private HistoryFiles.Where where = new HistoryFiles.Where("", "");
  private Counts sinceStart = Counts.NONE;
  private Counts thisMinute = Counts.NONE;
  private Counts lastMinute = Counts.NONE;
  private long minute = -1;

  public HistoryRecorder(Path folder, Executor disk) {
    this.files = new HistoryFiles(folder);
    this.disk = disk;
  }

  /** What is recorded from now on counts for this site, and this group of it. */
  public void place(String site, String group) {
    HistoryFiles.Where now = new HistoryFiles.Where(site, group);
    if (!now.equals(where) && !thisMinute.values().isEmpty()) {
      append(minute, "node", thisMinute.json());
      thisMinute = Counts.NONE;
    }
    where = now;
  }

  /** {@code totals} run from the node's start; {@code second} is of this second alone. */
  public void add(long now, Counts totals, Counts second) {
    long started = now - now % Span.MINUTE;
    if (started != minute) {
      if (minute < 0) {
        noteCrash();
      }
      endMinute();
      minute = started;
      write(() -> files.noteUnfinished(started));
    }
    thisMinute = thisMinute.plus(totals.minus(sinceStart)).plus(second);
    sinceStart = totals;
  }

  private void noteCrash() {
    HistoryFiles.Where here = where;
    write(
        () -> {
          OptionalLong lost = files.unfinished();
          if (lost.isPresent()) {
            files.append(lost.getAsLong(), here, "node", JsonObject.of(Span.LOST, 1));
          }
        });
  }

  private void endMinute() {
    lastMinute = thisMinute;
    thisMinute = Counts.NONE;
    if (minute >= 0) {
      append(minute, "node", lastMinute.json());
    }
  }

  /** Writes the minute under way. */
  public void close() {
    endMinute();
    write(() -> files.noteUnfinished(null));
  }

  /** When the minute under way began. */
  long minute() {
    return minute;
  }

  public Counts lastMinute() {
    return lastMinute;
  }

  /** Keeps what the others of its group counted in the last whole minute. */
  void addOthers(Counts others) {
    if (!others.values().isEmpty()) {
      append(minute - Span.MINUTE, "others", others.json());
    }
  }

  public void mark(long now, String setting, String value) {
    append(now, "mark", JsonObject.of("setting", setting, "value", value));
  }

  /** This node's own history, wherever it was. */
  public CompletableFuture<Span> read(SpanQuery query, long now) {
    Span span = Span.empty(query.start(now), query.end(now));
    return read(
            span,
            new HistoryFiles.Reader() {
              @Override
              public void counts(long at, HistoryFiles.Where there, boolean own, Counts counts) {
                if (own) {
                  span.add(at, counts);
                }
              }

              @Override
              public void mark(HistoryFiles.Where there, Span.Mark mark) {
                span.add(mark);
              }
            })
        .thenApply(done -> span);
  }

  /** The reader hears the minute under way at once, and the rest on the executor. */
  CompletableFuture<Void> read(Span span, HistoryFiles.Reader reader) {
    HistoryFiles.Where here = where;
    reader.counts(minute, here, true, thisMinute);
    return CompletableFuture.runAsync(
        () -> {
          try {
            files.read(span.from(), span.to(), here, reader);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        disk);
  }

  private void append(long at, String kind, JsonObject entry) {
    HistoryFiles.Where here = where;
    write(() -> files.append(at, here, kind, entry));
  }

  private void write(Writing writing) {
    disk.execute(
        () -> {
          try {
            writing.run();
            failing.set(false);
          } catch (IOException e) {
            if (!failing.getAndSet(true)) {
              LOG.warn("The history cannot be written: {}", e.toString());
            }
          }
        });
  }
}
