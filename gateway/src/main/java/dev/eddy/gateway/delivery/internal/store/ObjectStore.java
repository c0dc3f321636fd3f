package dev.eddy.gateway.delivery.internal.store;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cache;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.p2p.Loop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The cache as a request sees it: which object answers it, and that object's bytes. */
public final class ObjectStore {
  /** The tags of nginx, Apache and IIS, which are equal for files that were written together. */
  private static final Pattern DATE_AND_LENGTH =
      Pattern.compile("\"\\p{XDigit}+[-:]\\p{XDigit}+\"");

  private static final int MAX_PLAYLISTS = 2048;

  private final Set<String> playlists = new LinkedHashSet<>();
  private final BooleanSupplier matchesVariants;
  private final Cache cache;
  private final Loop loop;
  private final TransitMemory memory;
  private final Map<Stored, List<Consumer<@Nullable CachedCopy>>> loading = new HashMap<>();

  /** {@code matchesVariants} says whether one variant may ever stand in for another. */
  public ObjectStore(
      Cache cache, Loop loop, TransitMemory memory, BooleanSupplier matchesVariants) {
    this.matchesVariants = matchesVariants;
    this.memory = memory;
    this.cache = cache;
    this.loop = loop;
  }

  /** The newest object that holds what is asked: that range, or the whole. Any thread. */
  public @Nullable Stored find(ObjectRequest request, PlaylistEntry entry) {
    ObjectKey key = request.key();
    ByteRange range = key.range();
    if (GuardedKeys.isUnsound(key.url()) || entry.changesWithTime(range)) {
      return null;
    }
    Stored exact = cache.find(key, request.headers());
    if (range == null || entry.growing()) {
      return exact;
    }
    Stored whole = cache.find(key.withRange(null), request.headers());
    if (whole == null || (SliceMarkers.isMarker(whole.head()) && SliceMarkers.isOneObject(range))) {
      return exact;
    }
    boolean newer =
        exact != null && exact.freshness().validatedAt() > whole.freshness().validatedAt();
    return newer ? exact : whole;
  }

  /**
   * As {@link #find}; or else another variant, which may be used only once the origin has confirmed
   * it.
   */
  public @Nullable Stored findToValidate(ObjectRequest request, PlaylistEntry entry) {
    Stored own = find(request, entry);
    if (own != null
        || entry.growing()
        || entry.isPlaylist()
        || GuardedKeys.isGuarded(request.key().url())) {
      return own;
    }
    Stored other = cache.findAnyVariant(request.key());
    return other != null && tellsVariantsApart(other.head()) ? other : null;
  }

  /**
   * Whether the origin's confirming this copy's {@code ETag} shows that another variant has the
   * same bytes.
   */
  public boolean tellsVariantsApart(Head head) {
    String tag = head.headers().get("ETag");
    return matchesVariants.getAsBoolean()
        && tag != null
        && !tag.startsWith("W/")
        && !DATE_AND_LENGTH.matcher(tag).matches();
  }

  public static boolean isFresh(Stored stored, long notBefore, long now) {
    return stored.freshness().validatedAt() >= notBefore && stored.freshness().isFresh(now);
  }

  /** Whether it may be sent as it is: it is fresh, or pinned. */
  public boolean isUsable(Stored stored, long notBefore, long now) {
    return stored.freshness().validatedAt() >= notBefore
        && (stored.freshness().isFresh(now) || isPinned(stored));
  }

  public boolean isPinned(Stored stored) {
    return cache.vault().holds(stored);
  }

  /** Whether a pin names this key, whether or not the object is here yet. */
  public boolean isWanted(ObjectKey key) {
    return cache.vault().isPinned(key);
  }

  /** Keeps a checked block of an unfinished object, if that is pinned. Borrows it. */
  public void salvage(ObjectKey key, Block block) {
    if (isWanted(key)) {
      cache.vault().keep(block);
    }
  }

  /** The content, if it is in memory. The caller releases it. Any thread. */
  public @Nullable Content resident(Stored stored) {
    return cache.resident(stored);
  }

  /** Whether these bytes are a playlist's, which no viewer gets as they are. */
  public static boolean isPlaylist(Content content) {
    return content.length() > 0
        && Listings.mayBeginWith(content.blocks().get(0).bytes().getByte(0))
        && Listings.sniff(content.prefix(Listings.SNIFF_BYTES)) == Playlist.Sniff.YES;
  }

  /** Whether it is in memory, or there is room to read it. */
  public boolean canLoad(Stored stored, boolean pressing) {
    Content content = cache.resident(stored);
    if (content != null) {
      content.release();
    }
    return content != null || memory.admits(stored.record().length(), pressing);
  }

  /** Hands over the copy, or null if it is lost, now or later. All who wait share one read. */
  public void load(Stored stored, Consumer<@Nullable CachedCopy> reader) {
    List<Consumer<@Nullable CachedCopy>> waiting = loading.get(stored);
    if (waiting != null) {
      waiting.add(reader);
      return;
    }
    loading.put(stored, new ArrayList<>(List.of(reader)));
    handOver(cache.load(stored), content -> loaded(stored, content), Content::release);
  }

  /** Hands over the block, or null, now or later. The reader releases it. */
  public void load(Cid cid, Consumer<@Nullable Block> reader) {
    handOver(cache.load(cid), reader, Block::release);
  }

  public boolean has(Cid cid) {
    return cache.has(cid);
  }

  private <T> void handOver(
      CompletableFuture<@Nullable T> loading, Consumer<@Nullable T> reader, Consumer<T> release) {
    CompletableFuture<@Nullable T> read = loading.exceptionally(error -> null);
    if (read.isDone()) {
      reader.accept(read.join());
      return;
    }
    read.thenAccept(
        value -> {
          try {
            loop.execute(() -> reader.accept(value));
          } catch (RejectedExecutionException stopped) {
            if (value != null) {
              release.accept(value);
            }
          }
        });
  }

  private void loaded(Stored stored, @Nullable Content content) {
    // To make room for it, the cache might let go of yet more that slow viewers hold.
    if (content != null && memory.admits(0, false)) {
      cache.promote(stored, content);
    }
    for (Consumer<@Nullable CachedCopy> reader : Objects.requireNonNull(loading.remove(stored))) {
      reader.accept(content == null ? null : new CachedCopy(stored, content.retain()));
    }
    if (content != null) {
      content.release();
    }
  }

  /** Borrows the content. */
  public void put(Audience.Shared audience, Stored stored, Content content) {
    if ((audience instanceof Audience.Approved) != GuardedKeys.isGuarded(stored.key().url())) {
      throw new IllegalArgumentException("the key is not one for this audience");
    }
    cache.put(stored, content);
  }

  /**
   * As {@link #put}. Each record takes of the heap, so only the last few playlists are kept. On the
   * loop.
   */
  public void putPlaylist(Audience.Everyone audience, Stored stored, Content content) {
    put(audience, stored, content);
    playlists.remove(stored.key().url());
    playlists.add(stored.key().url());
    if (playlists.size() > MAX_PLAYLISTS) {
      String oldest = playlists.iterator().next();
      playlists.remove(oldest);
      remove(oldest);
    }
  }

  public int removeIf(Predicate<Stored> unwanted) {
    return cache.removeIf(unwanted);
  }

  public void remove(Stored stored) {
    cache.remove(stored);
  }

  /** The whole object's variants, unless it is pinned. */
  public void remove(String url) {
    cache.removeVariants(ObjectKey.of(url));
  }
}
