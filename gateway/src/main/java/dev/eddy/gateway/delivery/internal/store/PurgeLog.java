package dev.eddy.gateway.delivery.internal.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * When URLs were last purged, so that a peer which has not heard yet cannot hand the old bytes
 * back. On the node's loop.
 */
public final class PurgeLog {
  private static final int MAX_PURGES = 1024;

  private record Purge(Predicate<String> urls, long at) {}

  private final Cache<String, Long> invalidated =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_PURGES).build();

  private final Deque<Purge> recent = new ArrayDeque<>();

  /** The time is in milliseconds. */
  public void add(Predicate<String> urls, long at) {
    recent.addLast(new Purge(urls, at));
    if (recent.size() > MAX_PURGES) {
      recent.removeFirst();
    }
  }

  /** One URL has changed. Kept apart, so that a flood of beacons pushes no purge out. */
  public void invalidate(String url, long at) {
    invalidated.put(url, at);
  }

  /** The request, refusing any copy from before a purge, or from before its name was reused. */
  public ObjectRequest bound(ObjectRequest request, PlaylistEntry entry) {
    return request.notBefore(Math.max(entry.notBefore(), notBefore(request.place())));
  }

  /** When a request last changed this URL; 0 if none did. Any thread may call. */
  public long invalidatedAt(String url) {
    return Objects.requireNonNullElse(invalidated.getIfPresent(url), 0L);
  }

  /** A copy that the origin vouched for before this time is purged. */
  public long notBefore(String url) {
    long latest = invalidatedAt(url);
    for (Purge purge : recent) {
      if (purge.at > latest && purge.urls.test(url)) {
        latest = purge.at;
      }
    }
    return latest;
  }
}
