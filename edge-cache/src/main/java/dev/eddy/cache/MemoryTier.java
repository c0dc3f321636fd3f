package dev.eddy.cache;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Objects off the heap, weighed in bytes. Thread-safe.
 *
 * <p>Caffeine admits by past popularity, which the newest live segment lacks just when everyone is
 * about to want it. So the newest objects, up to half the space, are exempt from eviction (Caffeine
 * never evicts a weight of zero) and compete only once they have had their chance.
 */
final class MemoryTier {
  /** What an object's record and bookkeeping are taken to cost; it also bounds their number. */
  private static final int OVERHEAD = 2048;

  private record Resident(Content content, boolean recent) {}

  private final long capacity;
  private final BlockTable blocks = new BlockTable();
  private final com.github.benmanes.caffeine.cache.Cache<Stored, Resident> objects;
  private final Deque<Stored> recent = new ArrayDeque<>();
  private long recentBytes;

  MemoryTier(long capacity, Consumer<Stored> evicted) {
    this.capacity = capacity;
    this.objects =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(capacity)
            .<Stored, Resident>weigher((stored, resident) -> resident.recent ? 0 : weight(stored))
            .removalListener(
                (@Nullable Stored stored, @Nullable Resident resident, RemovalCause cause) -> {
                  if (stored != null && resident != null && cause != RemovalCause.REPLACED) {
                    resident.content.cids().forEach(blocks::remove);
                    resident.content.release();
                    evicted.accept(stored);
                  }
                })
            .build();
  }

  private static int weight(Stored stored) {
    return (int) stored.record().length() + OVERHEAD;
  }

  /** Borrows the content. An object larger than the whole tier is not taken. */
  synchronized void put(Stored stored, Content content) {
    if (weight(stored) > capacity || holds(stored)) {
      return;
    }
    // A block that another object already holds is shared with it.
    List<Block> shared = new ArrayList<>();
    for (Block block : content.blocks()) {
      blocks.add(block);
      shared.add(Objects.requireNonNull(blocks.get(block.cid())));
    }
    objects.put(stored, new Resident(new Content(shared), true));
    recent.add(stored);
    recentBytes += weight(stored);
    while (recentBytes > capacity / 2 && recent.size() > 1) {
      Stored oldest = recent.remove();
      recentBytes -= weight(oldest);
      objects.asMap().computeIfPresent(oldest, (key, old) -> new Resident(old.content, false));
    }
    objects.policy().eviction().orElseThrow().setMaximum(capacity - recentBytes);
  }

  /** The caller releases the content. */
  @Nullable Content get(Stored stored) {
    Resident resident = objects.getIfPresent(stored);
    return resident != null && resident.content.tryRetain() ? resident.content : null;
  }

  boolean holds(Stored stored) {
    return objects.asMap().containsKey(stored);
  }

  BlockTable blocks() {
    return blocks;
  }

  synchronized void remove(Stored stored) {
    Resident resident = objects.asMap().remove(stored);
    // What is replaced is most often what came last.
    if (resident != null && resident.recent && recent.removeLastOccurrence(stored)) {
      recentBytes -= weight(stored);
    }
  }

  synchronized long bytes() {
    objects.cleanUp();
    return recentBytes + objects.policy().eviction().orElseThrow().weightedSize().orElse(0);
  }

  synchronized void clear() {
    objects.invalidateAll();
    recent.clear();
    recentBytes = 0;
  }
}
