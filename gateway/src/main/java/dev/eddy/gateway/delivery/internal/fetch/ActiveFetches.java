package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.delivery.internal.store.TransitMemory;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The fetches under way, and which of them may be joined. On the node's loop. */
public final class ActiveFetches {
  /** Beyond this many at once, a miss is refused with 503. */
  static final int MAX_FETCHES = 4096;

  /** Those that peers have asked for, which leaves the rest to the node's own viewers. */
  private static final int MAX_FOR_PEERS = MAX_FETCHES / 2;

  /** Makes a fetch, which takes over the stale copy. */
  public interface Factory {
    ObjectFetch create(
        ObjectRequest request,
        PlaylistEntry entry,
        @Nullable CachedCopy stale,
        Consumer<ObjectFetch> onClosed);
  }

  private final TransitMemory memory;
  private final FetchRouter router;
  private final Factory factory;
  private final Map<ObjectKey, ObjectFetch> joinable = new HashMap<>();
  private final Set<ObjectFetch> alive = new HashSet<>();
  private final Set<ObjectFetch> forPeers = new HashSet<>();
  private boolean closed;

  public ActiveFetches(TransitMemory memory, FetchRouter router, Factory factory) {
    this.memory = memory;
    this.router = router;
    this.factory = factory;
  }

  /** A fetch that will bring what the request wants, and began late enough for it. */
  public @Nullable ObjectFetch find(ObjectRequest request, Headers variant) {
    ObjectKey key = request.key().withVariant(variant);
    ObjectFetch fetch = joinable.get(key);
    if (fetch == null && key.range() != null) {
      // A whole object that is flowing serves any range, unless the range is far ahead of it.
      ObjectFetch whole = joinable.get(key.withRange(null));
      fetch = whole != null && whole.isKept() && reaches(whole, key.range()) ? whole : null;
    }
    if (fetch != null && fetch.startedAt() < request.notBefore()) {
      fetch.doNotKeep();
      return null;
    }
    return request.alone() ? null : fetch;
  }

  private static boolean reaches(ObjectFetch whole, ByteRange range) {
    return range.first() >= 0 && range.first() <= whole.assembly.readable();
  }

  public boolean anyUrgent() {
    return alive.stream().anyMatch(fetch -> fetch.isUrgent() && !fetch.entry.isPlaylist());
  }

  /** Why no fetch of this may begin now, or null if one may. */
  public @Nullable String refusal(PlaylistEntry entry) {
    if (closed || alive.size() >= MAX_FETCHES) {
      return closed ? "the node is shutting down" : "too many fetches are under way";
    }
    return memory.admits(Block.SIZE, entry.isPlaylist()) ? null : TransitMemory.SPENT;
  }

  /** Whether a fetch of this may begin now because a peer asks for it. */
  public boolean hasRoomForPeer(PlaylistEntry entry) {
    return forPeers.size() < MAX_FOR_PEERS && refusal(entry) == null;
  }

  /** Makes a fetch of a response that has begun to come. */
  public void adopt(
      ObjectRequest alone, PlaylistEntry entry, OpenResponse response, ObjectFetch.Follower first) {
    ObjectFetch fetch = open(alone, Headers.NONE, entry, null);
    fetch.follow(first);
    router.viaOrigin(fetch, OriginReason.PRIVATE, response);
  }

  /**
   * Starts a fetch that others can join: from the swarm, or else the origin. Takes over the stale
   * copy.
   */
  public void start(
      ObjectRequest request,
      Headers variant,
      PlaylistEntry entry,
      @Nullable CachedCopy stale,
      Swarm.@Nullable Relayed relayed,
      ObjectFetch.Follower first) {
    ObjectFetch fetch = open(request, variant, entry, stale);
    if (first.isForPeer()) {
      forPeers.add(fetch);
    }
    fetch.follow(first);
    router.start(fetch, relayed);
  }

  /** Has a cached playlist read and rewritten as if it were fetched. Takes over the copy. */
  public void replay(
      ObjectRequest alone, PlaylistEntry entry, CachedCopy copy, ObjectFetch.Follower follower) {
    ObjectFetch fetch = open(alone, Headers.NONE, entry, copy);
    fetch.follow(follower);
    fetch.viaCopy(copy);
  }

  private ObjectFetch open(
      ObjectRequest request, Headers variant, PlaylistEntry entry, @Nullable CachedCopy stale) {
    ObjectKey key = request.key().withVariant(variant);
    ObjectFetch fetch =
        factory.create(
            request,
            entry,
            stale,
            ended -> {
              joinable.remove(key, ended);
              if (ended.isDisposed()) {
                alive.remove(ended);
                forPeers.remove(ended);
              }
            });
    alive.add(fetch);
    if (!request.alone()) {
      joinable.put(key, fetch);
    }
    return fetch;
  }

  /** Ends the fetch of this, if it is still only ahead of a viewer who has not come. */
  public void dropIfAhead(ObjectKey key) {
    ObjectFetch fetch = joinable.get(key);
    if (fetch != null && fetch.isAhead()) {
      fetch.fail(504, "no viewer has asked for it", Provenance.NODE);
    }
  }

  /** What was under way for these URLs at that time is neither joined nor stored. */
  public void disown(Predicate<String> url, long at) {
    Predicate<ObjectFetch> old =
        fetch -> fetch.startedAt() <= at && url.test(fetch.request.place());
    alive.stream().filter(old).forEach(ObjectFetch::doNotKeep);
    joinable.values().removeIf(old);
  }

  public void close() {
    closed = true;
    List.copyOf(alive).forEach(ObjectFetch::abandon);
  }
}
