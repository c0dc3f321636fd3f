package dev.eddy.cache;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What the disk holds, and what must go to make room: the oldest first, with a second chance for
 * whatever has been used since its last turn. Does no I/O. Thread-safe.
 */
final class DiskIndex {
  /** Records live on the heap, so their number is bounded too: this many, or one per block. */
  private static final long MIN_OBJECT_LIMIT = 100_000;

  private final long capacity;
  private final LongSupplier pinned;
  private final long objectLimit;
  private final Map<Stored, String> names = new LinkedHashMap<>();
  private final Map<Cid, Set<Stored>> holders = new HashMap<>();
  private long bytes;

  DiskIndex(long capacity, LongSupplier pinned) {
    this.pinned = pinned;
    this.capacity = capacity;
    this.objectLimit = Math.max(MIN_OBJECT_LIMIT, capacity / Block.SIZE);
  }

  boolean fits(Stored stored) {
    return ObjectFiles.size(stored.record()) <= room();
  }

  private long room() {
    return capacity - pinned.getAsLong();
  }

  synchronized void add(Stored stored, String name) {
    names.put(stored, name);
    bytes += ObjectFiles.size(stored.record());
    for (Cid cid : stored.record().blocks()) {
      holders.merge(cid, Set.of(stored), DiskIndex::joined);
    }
  }

  /** Nearly every block has one holder, which takes no table of its own. */
  private static Set<Stored> joined(Set<Stored> holders, Set<Stored> more) {
    Set<Stored> all = holders.size() == 1 ? new HashSet<>(holders) : holders;
    all.addAll(more);
    return all;
  }

  /** The object's file name, if it was here. */
  synchronized @Nullable String remove(Stored stored) {
    String name = names.remove(stored);
    if (name != null) {
      bytes -= ObjectFiles.size(stored.record());
      for (Cid cid : stored.record().blocks()) {
        holders.computeIfPresent(
            cid,
            (unused, objects) -> {
              if (objects.size() == 1) {
                return objects.contains(stored) ? null : objects;
              }
              objects.remove(stored);
              return objects;
            });
      }
    }
    return name;
  }

  /**
   * Removes objects until so many more bytes fit, in the capacity and in what is {@code free} on
   * the disk, and returns them with their file names.
   */
  synchronized List<Map.Entry<Stored, String>> makeRoom(long needed, long free) {
    long room = Math.min(room(), bytes + Math.min(free, capacity));
    List<Map.Entry<Stored, String>> evicted = new ArrayList<>();
    int chances = names.size();
    while (!names.isEmpty() && (bytes + needed > room || names.size() >= objectLimit)) {
      Map.Entry<Stored, String> oldest = Map.Entry.copyOf(names.entrySet().iterator().next());
      if (chances-- > 0 && oldest.getKey().takeUsed()) {
        names.remove(oldest.getKey());
        names.put(oldest.getKey(), oldest.getValue());
      } else {
        remove(oldest.getKey());
        evicted.add(oldest);
      }
    }
    return evicted;
  }

  synchronized @Nullable String name(Stored stored) {
    return names.get(stored);
  }

  synchronized @Nullable Stored holder(Cid cid) {
    Set<Stored> objects = holders.get(cid);
    return objects == null ? null : objects.iterator().next();
  }

  synchronized Map<Stored, String> entries() {
    return new LinkedHashMap<>(names);
  }

  synchronized Set<String> names() {
    return new HashSet<>(names.values());
  }

  synchronized long bytes() {
    return bytes;
  }
}
