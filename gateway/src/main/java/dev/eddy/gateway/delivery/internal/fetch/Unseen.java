package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.p2p.OriginReason;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of one fetched object that no viewer has had yet, and the way by which each came.
 * Thread-safe.
 */
public final class Unseen {
  /** Beyond so many separate ranges, the oldest gap between them counts as had. */
  private static final int MAX_RANGES = 256;

  /** Bytes that a viewer is the first to get. */
  public record First(long fromSwarm, long fromOrigin) {
    public static final First NONE = new First(0, 0);
  }

  private final Ranges had = new Ranges();
  private final Ranges fromSwarm = new Ranges();
  private volatile @Nullable OriginReason reason;

  /** All other bytes are the origin's. */
  synchronized void cameFromSwarm(long position, long count) {
    fromSwarm.add(position, position + count);
  }

  void cameFromOrigin(OriginReason why) {
    reason = why;
  }

  /** Not so if the origin only confirmed a copy, or the object was made of its parts. */
  public synchronized boolean hasCome() {
    return reason != null || !fromSwarm.ends.isEmpty();
  }

  /** A viewer gets these bytes. */
  public synchronized First take(long position, long count) {
    long all = 0;
    long swarm = 0;
    for (Map.Entry<Long, Long> gap : had.gapsIn(position, position + count).entrySet()) {
      long length = gap.getValue() - gap.getKey();
      all += length;
      swarm += length;
      for (Map.Entry<Long, Long> other :
          fromSwarm.gapsIn(gap.getKey(), gap.getValue()).entrySet()) {
        swarm -= other.getValue() - other.getKey();
      }
    }
    had.add(position, position + count);
    return new First(swarm, all - swarm);
  }

  /** The way by which this byte came; null if a viewer has had it. */
  public synchronized @Nullable Provenance wayOf(long position) {
    if (had.gapsIn(position, position + 1).isEmpty()) {
      return null;
    }
    return reason == null || fromSwarm.gapsIn(position, position + 1).isEmpty()
        ? Provenance.SWARM
        : new Provenance(Provenance.Kind.ORIGIN, reason);
  }

  /** Half-open ranges that neither overlap nor touch: each one's end, by its start. */
  private static final class Ranges {
    private final NavigableMap<Long, Long> ends = new TreeMap<>();

    void add(long from, long to) {
      Map.Entry<Long, Long> before = ends.floorEntry(from);
      long start = before != null && before.getValue() >= from ? before.getKey() : from;
      Map<Long, Long> joined = ends.subMap(start, true, to, true);
      long end = joined.values().stream().reduce(to, Math::max);
      joined.clear();
      ends.put(start, end);
      if (ends.size() > MAX_RANGES) {
        ends.put(ends.pollFirstEntry().getKey(), ends.pollFirstEntry().getValue());
      }
    }

    Map<Long, Long> gapsIn(long from, long to) {
      Map.Entry<Long, Long> before = ends.floorEntry(from);
      long at = before == null ? from : Math.max(from, before.getValue());
      if (at >= to) {
        return Map.of();
      }
      Map<Long, Long> gaps = new TreeMap<>();
      for (Map.Entry<Long, Long> range : ends.subMap(at, to).entrySet()) {
        gaps.put(at, range.getKey());
        at = range.getValue();
      }
      if (at < to) {
        gaps.put(at, to);
      }
      return gaps;
    }
  }
}
