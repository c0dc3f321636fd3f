package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cache;
import dev.eddy.cache.CheckedFile;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.p2p.Loop;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The cache as a request sees it: which object answers it, and that object's bytes. */
final class Shelf {
  private final Cache cache;
  private final Loop loop;
  private final Budget budget;
  private final Map<Stored, List<Consumer<@Nullable Copy>>> loading = new HashMap<>();

  Shelf(Cache cache, Loop loop, Budget budget) {
    this.budget = budget;
    this.cache = cache;
    this.loop = loop;
  }

  /** The newest object that holds what is asked: that range, or the whole. Any thread. */
  @Nullable Stored find(Request request, Listing listing) {
    ObjectKey key = request.key();
    ByteRange range = key.range();
    if (listing.growing() && (range == null || !range.isClosed())) {
      return null;
    }
    Stored exact = cache.find(key, request.headers());
    if (range == null || listing.growing()) {
      return exact;
    }
    Stored whole = cache.find(key.withRange(null), request.headers());
    if (whole == null || (Slices.isMarker(whole.head()) && Slices.isOneObject(range))) {
      return exact;
    }
    boolean newer =
        exact != null && exact.freshness().validatedAt() > whole.freshness().validatedAt();
    return newer ? exact : whole;
  }

  static boolean isFresh(Stored stored, long notBefore, long now) {
    return stored.freshness().validatedAt() >= notBefore && stored.freshness().isFresh(now);
  }

  /** Whether it may be sent as it is: it is fresh, or pinned. */
  boolean isUsable(Stored stored, long notBefore, long now) {
    return stored.freshness().validatedAt() >= notBefore
        && (stored.freshness().isFresh(now) || isPinned(stored));
  }

  boolean isPinned(Stored stored) {
    return cache.vault().holds(stored);
  }

  /** Keeps a checked block of an unfinished object, if that is pinned. Borrows it. */
  void salvage(ObjectKey key, Block block) {
    if (cache.vault().isPinned(key)) {
      cache.vault().keep(block);
    }
  }

  /** The bytes, if they can be had with no waiting and sent as they are. Any thread. */
  @Nullable Body ready(Stored stored) {
    Content content = cache.resident(stored);
    if (content == null) {
      return file(stored);
    }
    if (content.length() == 0 || isPlaylist(content)) {
      content.release();
      return null;
    }
    return new CachedBody(stored, content);
  }

  static @Nullable Body file(Stored stored) {
    CheckedFile checked = stored.file();
    FileChannel file =
        checked == null || Playlist.mayBeginWith(checked.firstByte()) ? null : checked.open();
    return file == null ? null : new FileBody(file, stored.record().length());
  }

  /** Whether these bytes are a playlist's, which no viewer gets as they are. */
  static boolean isPlaylist(Content content) {
    return content.length() > 0
        && Playlist.mayBeginWith(content.blocks().get(0).bytes().getByte(0))
        && Playlist.sniff(content.prefix(Playlist.SNIFF_BYTES)) == Playlist.Sniff.YES;
  }

  /** Whether it is in memory, or there is room to read it. */
  boolean canLoad(Stored stored, boolean pressing) {
    Content content = cache.resident(stored);
    if (content != null) {
      content.release();
    }
    return content != null || budget.admits(stored.record().length(), pressing);
  }

  /** Hands over the copy, or null if it is lost, now or later. All who wait share one read. */
  void load(Stored stored, Consumer<@Nullable Copy> reader) {
    List<Consumer<@Nullable Copy>> waiting = loading.get(stored);
    if (waiting != null) {
      waiting.add(reader);
      return;
    }
    loading.put(stored, new ArrayList<>(List.of(reader)));
    handOver(cache.load(stored), content -> loaded(stored, content), Content::release);
  }

  /** Hands over the block, or null, now or later. The reader releases it. */
  void load(Cid cid, Consumer<@Nullable Block> reader) {
    handOver(cache.load(cid), reader, Block::release);
  }

  boolean has(Cid cid) {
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
    if (content != null && budget.admits(0, false)) {
      cache.promote(stored, content);
    }
    for (Consumer<@Nullable Copy> reader : Objects.requireNonNull(loading.remove(stored))) {
      reader.accept(content == null ? null : new Copy(stored, content.retain()));
    }
    if (content != null) {
      content.release();
    }
  }

  /** Borrows the content. */
  void put(Stored stored, Content content) {
    cache.put(stored, content);
  }

  int removeIf(Predicate<Stored> unwanted) {
    return cache.removeIf(unwanted);
  }

  void remove(Stored stored) {
    cache.remove(stored);
  }
}
