package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The fetches under way, and which of them may be joined. On the node's loop. */
final class Fetches {
  /** Beyond this many at once, a miss is refused with 503. */
  static final int MAX_FETCHES = 4096;

  private final Services services;
  private final Catalogue catalogue;
  private final Map<ObjectKey, Fetch> joinable = new HashMap<>();
  private final Set<Fetch> alive = new HashSet<>();
  private boolean closed;

  Fetches(Services services, Catalogue catalogue) {
    this.services = services;
    this.catalogue = catalogue;
  }

  /** A fetch that will bring what the request wants, and began late enough for it. */
  @Nullable Fetch find(Request request, Headers variant) {
    ObjectKey key = request.key().withVariant(variant);
    Fetch fetch = joinable.get(key);
    if (fetch == null && key.range() != null) {
      // A whole object that is flowing serves any range, unless the range is far ahead of it.
      Fetch whole = joinable.get(key.withRange(null));
      fetch = whole != null && whole.isKept() && reaches(whole, key.range()) ? whole : null;
    }
    if (fetch != null && fetch.startedAt() < request.notBefore()) {
      fetch.doNotKeep();
      return null;
    }
    return request.alone() ? null : fetch;
  }

  private static boolean reaches(Fetch whole, ByteRange range) {
    return range.first() >= 0 && range.first() <= whole.assembly.readable();
  }

  boolean anyUrgent() {
    return alive.stream().anyMatch(fetch -> fetch.isUrgent() && !fetch.listing.isPlaylist());
  }

  /** Why no fetch of this may begin now, or null if one may. */
  @Nullable String refusal(Listing listing) {
    if (closed || alive.size() >= MAX_FETCHES) {
      return closed ? "the node is shutting down" : "too many fetches are under way";
    }
    return services.budget().admits(Block.SIZE, listing.isPlaylist()) ? null : Budget.SPENT;
  }

  /** A fetch that others can join, not yet started. Takes over the stale copy. */
  Fetch open(Request request, Headers variant, Listing listing, @Nullable Copy stale) {
    ObjectKey key = request.key().withVariant(variant);
    Fetch fetch =
        new Fetch(
            services,
            request,
            listing,
            stale,
            ended -> {
              joinable.remove(key, ended);
              if (ended.isDisposed()) {
                alive.remove(ended);
              }
            });
    alive.add(fetch);
    if (!request.alone()) {
      joinable.put(key, fetch);
    }
    return fetch;
  }

  /** Answers from a copy, which it takes over. A playlist is read and rewritten as if fetched. */
  void replay(Viewer viewer, Listing listing, Copy copy) {
    if (Shelf.isPlaylist(copy.content())) {
      Fetch fetch = open(viewer.request().toOriginAlone(), Headers.NONE, listing, copy);
      fetch.follow(viewer);
      fetch.viaCopy(copy);
    } else {
      long age = copy.stored().freshness().age(services.loop().millis());
      // A slow viewer of the file holds no memory once the cache has let the object go.
      Body body = Shelf.file(copy.stored());
      if (body != null) {
        copy.content().release();
      }
      viewer
          .reply()
          .accept(
              new Answer(
                  copy.stored().head(),
                  age,
                  body != null ? body : new CachedBody(copy.stored(), copy.content()),
                  Source.CACHE));
    }
  }

  /** Sets a fetch going: to the swarm, unless it is known not to be for the swarm. */
  void start(Fetch fetch, Swarm.@Nullable Relayed relayed) {
    Listing listing = fetch.listing;
    ByteRange range = fetch.request.key().range();
    if (listing.isPlaylist() && services.originAccess()) {
      fetch.viaOrigin(OriginReason.PLAYLIST);
    } else if (fetch.request.alone()
        || listing.isKey()
        || catalogue.isPrivate(listing.session())
        || (listing.growing() && (range == null || !range.isClosed()))) {
      fetch.viaOrigin(OriginReason.PRIVATE);
    } else {
      fetch.viaSwarm(relayed);
    }
  }

  /** What was under way for these URLs at that time is neither joined nor stored. */
  void disown(Predicate<String> url, long at) {
    Predicate<Fetch> old = fetch -> fetch.startedAt() <= at && url.test(fetch.request.key().url());
    alive.stream().filter(old).forEach(Fetch::doNotKeep);
    joinable.values().removeIf(old);
  }

  void close() {
    closed = true;
    List.copyOf(alive).forEach(Fetch::abandon);
    services.scraps().clear();
  }
}
