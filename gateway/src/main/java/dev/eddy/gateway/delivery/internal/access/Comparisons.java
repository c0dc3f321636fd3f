package dev.eddy.gateway.delivery.internal.access;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The whole comparison that is under way in each stream, so that a crowd makes one. Thread-safe.
 */
public final class Comparisons {
  /** Others wait no longer for its result. */
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  private final Loop loop;
  private final Map<SessionId, CompletableFuture<Void>> running = new ConcurrentHashMap<>();

  public Comparisons(Loop loop) {
    this.loop = loop;
  }

  /**
   * Completes when the stream's present comparison ends. Null if there is none: the caller then
   * makes one, and completes {@code own} when its result is known.
   */
  public @Nullable CompletableFuture<Void> awaitOrBegin(
      SessionId stream, CompletableFuture<Void> own) {
    CompletableFuture<Void> over = new CompletableFuture<>();
    CompletableFuture<Void> other = running.putIfAbsent(stream, over);
    if (other == null) {
      Runnable end =
          () -> {
            running.remove(stream, over);
            over.complete(null);
          };
      own.thenRun(end);
      loop.execute(() -> loop.schedule(PATIENCE, end));
    }
    return other;
  }
}
