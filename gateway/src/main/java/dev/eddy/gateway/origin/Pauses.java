package dev.eddy.gateway.origin;

import dev.eddy.cache.Cid;
import dev.eddy.p2p.internal.LruMap;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Which requests a host is spared after it has failed. A request that failed is paused by itself. A
 * caller for whom several files fail, while nothing succeeds for anyone, is paused for the whole
 * host. No caller is ever paused for another's failures. No I/O; times are milliseconds.
 * Thread-safe.
 */
final class Pauses {
  /** Two could be a playlist and its thumbnail. */
  static final int FILES_FOR_A_HOST = 3;

  /** The files may all have been thumbnails, so this often one other request finds out. */
  static final long BETWEEN_TRIALS = 1000;

  /** For each table. What is forgotten costs the host one more request. */
  static final int MAX_ENTRIES = 4096;

  record Pause(int status, long from, long until) {
    boolean holds(long now) {
      return now >= from && now < until;
    }
  }

  private record Failed(Cid file, Cid caller) {}

  private record Caller(long outage, Cid caller) {}

  private static final class Streak {
    final Map<Cid, Pause> files = new LruMap<>(FILES_FOR_A_HOST);
    long triedAt;
  }

  private final Map<Failed, Pause> requests = new LruMap<>(MAX_ENTRIES);

  /** A number for each host's run of failures, so that one removal ends all callers' streaks. */
  private final Map<String, Long> outages = new LruMap<>(MAX_ENTRIES);

  private final Map<Caller, Streak> streaks = new LruMap<>(MAX_ENTRIES);
  private long lastOutage;

  /** From then on nothing is paused, and a request costs neither a digest nor the lock. */
  private volatile long allOver = Long.MIN_VALUE;

  void failed(Asked asked, Pause pause) {
    Failed key = new Failed(asked.file(), asked.caller());
    synchronized (this) {
      allOver = Math.max(allOver, pause.until);
      requests.put(key, pause);
      long outage = outages.computeIfAbsent(asked.site(), site -> ++lastOutage);
      Streak streak = streaks.computeIfAbsent(new Caller(outage, key.caller), each -> new Streak());
      streak.files.put(key.file, pause);
      streak.triedAt = pause.from;
    }
  }

  void succeeded(String site, long now) {
    if (now < allOver) {
      synchronized (this) {
        outages.remove(site);
      }
    }
  }

  /** The pause that holds this request, or null if it is to be sent now. */
  @Nullable Pause holding(Asked asked, long now) {
    return now < allOver
        ? holding(asked.site(), new Failed(asked.file(), asked.caller()), now)
        : null;
  }

  private synchronized @Nullable Pause holding(String site, Failed key, long now) {
    Pause own = requests.get(key);
    if (own != null && own.holds(now)) {
      return own;
    }
    Long outage = outages.get(site);
    Streak streak = outage == null ? null : streaks.get(new Caller(outage, key.caller));
    if (streak == null
        || streak.files.values().stream().filter(pause -> pause.holds(now)).count()
            < FILES_FOR_A_HOST) {
      return null;
    }
    if (now - streak.triedAt >= BETWEEN_TRIALS) {
      streak.triedAt = now;
      return null;
    }
    return Collections.min(streak.files.values(), Comparator.comparingLong(Pause::until));
  }
}
