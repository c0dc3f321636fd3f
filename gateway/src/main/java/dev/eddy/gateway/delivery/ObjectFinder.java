package dev.eddy.gateway.delivery;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.fetch.ActiveFetches;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.gateway.delivery.internal.fetch.OpenResponse;
import dev.eddy.gateway.delivery.internal.playlist.ReadingQueue;
import dev.eddy.gateway.delivery.internal.prefetch.LiveFeeds;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.p2p.Loop;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The way to one object: the cache, a fetch to join, the swarm, the origin. On the node's loop,
 * unless said otherwise.
 */
record ObjectFinder(
    Loop loop, CacheLookup cache, ActiveFetches fetches, ReadingQueue readings, LiveFeeds feeds) {
  /**
   * Any thread may call. A hit that needs no waiting is complete at once; all else, on another
   * thread.
   */
  CompletableFuture<Answer> find(Wanted wanted) {
    Answer hit = cache.atOnce(wanted);
    if (hit != null) {
      return CompletableFuture.completedFuture(hit);
    }
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    long askedAt = now();
    loop.execute(
        () -> {
          if (wanted.object().alone() && readings.refuses(wanted.object(), askedAt)) {
            answer.complete(Answer.error(503, ReadingQueue.BUSY, Source.NODE));
          } else {
            awaitReload(waiting(wanted, answer));
          }
        });
    return answer;
  }

  /** A blocking reload is answered by the site's own, if that comes in time. */
  private void awaitReload(WaitingViewer viewer) {
    feeds.await(
        viewer.request(),
        copy -> {
          if (copy == null) {
            fromCache(viewer);
          } else {
            viewer.reply().accept(Answer.of(copy, viewer.wanted(), Source.CACHE, now()));
          }
        });
  }

  private WaitingViewer waiting(Wanted wanted, CompletableFuture<Answer> answer) {
    return new WaitingViewer(wanted, Headers.NONE, 0, true, this, answer::complete);
  }

  /** 1. The cache. */
  void fromCache(WaitingViewer viewer) {
    cache.lookUp(viewer, this::join);
  }

  /** 2. A fetch that is under way. */
  private void join(WaitingViewer viewer, PlaylistEntry entry, @Nullable CachedCopy stale) {
    ObjectFetch running = fetches.find(viewer.request(), viewer.variant());
    if (running == null) {
      fetch(viewer, entry, stale);
    } else {
      CachedCopy.release(stale);
      running.follow(viewer.joining());
    }
  }

  /** 3. The swarm, and 4. the origin for whatever that does not bring: see {@link FetchRouter}. */
  private void fetch(WaitingViewer viewer, PlaylistEntry entry, @Nullable CachedCopy stale) {
    String refusal = fetches.refusal(entry);
    if (refusal == null) {
      fetches.start(viewer.request(), viewer.variant(), entry, stale, null, viewer);
    } else {
      CachedCopy.release(stale);
      viewer.reply().accept(Answer.error(503, refusal, Source.NODE));
    }
  }

  /** The viewer's own answer, which has begun to come. Any thread may call. */
  CompletableFuture<Answer> adopt(Wanted wanted, PlaylistEntry entry, OpenResponse response) {
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    loop.execute(
        () -> {
          String refusal = fetches.refusal(entry);
          if (refusal == null) {
            Wanted alone = wanted.toOriginAlone();
            fetches.adopt(alone.object(), entry, response, waiting(alone, answer));
          } else {
            response.drop();
            answer.complete(Answer.error(503, refusal, Source.NODE));
          }
        });
    return answer;
  }

  long now() {
    return loop.millis();
  }
}
