package dev.eddy.gateway.pins;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cache;
import dev.eddy.cache.Content;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.Errands;
import dev.eddy.gateway.pins.PinPlan.Reading;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.p2p.Loop;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The pinned playlists and manifests, as plans need them. On the node's loop. */
final class PinnedPlaylists implements PinPlan.Sources {

  private final Loop loop;
  private final Cache cache;
  private final Errands errands;
  private final Runnable onRead;
  private final Map<ObjectKey, Reading> readings = new HashMap<>();
  private final Set<ObjectKey> loading = new HashSet<>();

  PinnedPlaylists(Loop loop, Cache cache, Errands errands, Runnable onRead) {
    this.loop = loop;
    this.cache = cache;
    this.errands = errands;
    this.onRead = onRead;
  }

  /** The last reading, while a newer one is loaded. */
  @Override
  public @Nullable Reading read(ObjectKey key) {
    refresh(key);
    return readings.get(key);
  }

  /** Reads those that have come or been replaced. */
  void refresh(Collection<ObjectKey> unread) {
    unread.forEach(this::refresh);
    List.copyOf(readings.keySet()).forEach(this::refresh);
  }

  private void refresh(ObjectKey key) {
    Stored stored = cache.vault().record(key);
    Reading known = readings.get(key);
    if (stored != null
        && (known == null || !known.blocks().equals(stored.record().blocks()))
        && cache.vault().isWhole(stored)
        && loading.add(key)) {
      cache
          .load(stored)
          .thenApply(PinnedPlaylists::bytes)
          .thenAcceptAsync(bytes -> loaded(key, stored, bytes), loop);
    }
  }

  private static byte @Nullable [] bytes(@Nullable Content content) {
    if (content == null) {
      return null;
    }
    boolean playlist = Listings.sniff(content.prefix(Listings.SNIFF_BYTES)) == Playlist.Sniff.YES;
    byte[] bytes = content.prefix(playlist ? Integer.MAX_VALUE : 0);
    content.release();
    return bytes;
  }

  private void loaded(ObjectKey key, Stored stored, byte @Nullable [] bytes) {
    loading.remove(key);
    if (bytes != null) {
      readings.put(key, new Reading(stored.record().blocks(), bytes));
    }
    onRead.run();
  }

  boolean isLoading() {
    return !loading.isEmpty();
  }

  void retain(Set<ObjectKey> keys) {
    readings.keySet().retainAll(keys);
  }

  @Override
  public @Nullable ObjectKey keyFor(String url, @Nullable ByteRange range) {
    return errands.keyFor(url, range);
  }

  @Override
  public List<ObjectKey> slicesOf(ObjectKey key) {
    Stored stored = cache.vault().record(key);
    return stored == null ? List.of() : Errands.slicesOf(stored.record(), PinPlan.MAX_OBJECTS + 1);
  }
}
