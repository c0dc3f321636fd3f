package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Chooses which reload of a live playlist viewers get: a new one is held back until its segments
 * have arrived, or its time is up. What is shown never steps back. Thread-safe; no I/O; times are
 * in milliseconds.
 */
public final class HoldBack {
  /**
   * Players give up on a list that stays the same for 1.5 target durations (RFC 8216, section
   * 6.2.1).
   */
  private static final double LONGEST_UNCHANGED = 1.4;

  /**
   * What a reload waits for.
   *
   * @param arrivals each completes when a segment is here, or will not come
   * @param grace it is not held back in this first span, in which segments usually arrive
   * @param slack nor after this
   */
  public record Terms(List<CompletableFuture<?>> arrivals, long grace, long slack) {
    /** Players give up on a playlist after some seconds. */
    private static final long LONGEST_DELAY = 4000;

    /** For a reload for which no earlier one can stand in: completes when it is to be sent. */
    CompletableFuture<?> due(Loop loop) {
      CompletableFuture<?> due =
          CompletableFuture.allOf(
              grace > 0
                  ? new CompletableFuture<?>[0]
                  : arrivals.toArray(CompletableFuture<?>[]::new));
      if (!due.isDone()) {
        Loop.Timer timer =
            loop.schedule(
                Duration.ofMillis(Math.min(slack, LONGEST_DELAY)), () -> due.complete(null));
        due.thenRun(timer::cancel);
      }
      return due;
    }
  }

  private static final class Version {
    RewrittenPlaylist copy;
    final Terms terms;
    final long listedAt;

    Version(RewrittenPlaylist copy, Terms terms, long listedAt) {
      this.copy = copy;
      this.terms = terms;
      this.listedAt = listedAt;
    }

    boolean isDue(long now) {
      return now - listedAt >= terms.slack
          || terms.arrivals.stream().allMatch(CompletableFuture::isDone);
    }
  }

  /** The one that is shown, and those after it. */
  private final List<Version> versions = new ArrayList<>();

  private boolean seen;
  private long seenAt;

  /** Takes a reload that is not behind the last. */
  synchronized void add(PublicPlaylist reload, Terms terms, long now) {
    RewrittenPlaylist copy = reload.copy();
    Version last = versions.isEmpty() ? null : versions.get(versions.size() - 1);
    if (last != null && !last.copy.extent().isBehind(copy.extent())) {
      last.copy = copy;
    } else {
      versions.add(new Version(copy, terms, now));
    }
    while (versions.size() > 1 && versions.get(1).isDue(now)) {
      advance();
    }
  }

  /** For a viewer who asks now. */
  synchronized RewrittenPlaylist show(long now) {
    while (versions.size() > 1) {
      Version next = versions.get(1);
      boolean overdue =
          seen && now - seenAt >= LONGEST_UNCHANGED * next.copy.extent().target().toMillis();
      if (!overdue && !next.isDue(now) && now - next.listedAt >= next.terms.grace) {
        break;
      }
      advance();
    }
    seenAt = seen ? seenAt : now;
    seen = true;
    return versions.get(0).copy;
  }

  private void advance() {
    versions.remove(0);
    seen = false;
  }
}
