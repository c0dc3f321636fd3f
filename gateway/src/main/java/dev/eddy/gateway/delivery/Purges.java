package dev.eddy.gateway.delivery;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Predicate;

/**
 * When URLs were last purged, so that a peer which has not heard yet cannot hand the old bytes
 * back. On the node's loop.
 */
final class Purges {
  private static final int MAX_PURGES = 1024;

  private record Purge(Predicate<String> urls, long at) {}

  private final Deque<Purge> recent = new ArrayDeque<>();

  /** The time is in milliseconds. */
  void add(Predicate<String> urls, long at) {
    recent.addLast(new Purge(urls, at));
    if (recent.size() > MAX_PURGES) {
      recent.removeFirst();
    }
  }

  /** A copy that the origin vouched for before this time is purged. */
  long notBefore(String url) {
    long latest = 0;
    for (Purge purge : recent) {
      if (purge.at > latest && purge.urls.test(url)) {
        latest = purge.at;
      }
    }
    return latest;
  }
}
