package dev.eddy.gateway.delivery;

import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Loop;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Fetches the segments after the one that a viewer asks for, one at a time for each ask. Only asks
 * drive it, so it stops when the viewer does.
 */
final class Prefetch {
  private static final int MAX_RUNNING = 64;

  private final Loop loop;
  private final Routes routes;
  private final Catalogue catalogue;
  private final Shelf shelf;
  private final Errands errands;
  private final Set<ObjectKey> running = new HashSet<>();
  private volatile int ahead;

  Prefetch(Loop loop, Routes routes, Catalogue catalogue, Shelf shelf, Errands errands) {
    this.loop = loop;
    this.routes = routes;
    this.catalogue = catalogue;
    this.shelf = shelf;
    this.errands = errands;
  }

  void keepAhead(int segments) {
    ahead = segments;
  }

  /** Any thread may call. */
  void follow(Request asked) {
    if (ahead > 0 && !asked.alone()) {
      loop.execute(() -> next(asked, 0));
    }
  }

  private void next(Request asked, int done) {
    Listing listing = catalogue.lookup(asked.key().url());
    Lineup lineup = catalogue.lineup(listing.session());
    if (lineup == null || catalogue.isPrivate(listing.session())) {
      return;
    }
    List<ObjectKey> coming = lineup.after(asked.key(), ahead);
    for (int i = done; i < coming.size() && running.size() < MAX_RUNNING; i++) {
      Request request = asked.withKey(coming.get(i));
      // The viewer's credentials go to no other host.
      if (running.contains(request.key())
          || !isBeside(asked.key().url(), request.key().url())
          || isHeld(request, listing)) {
        continue;
      }
      int reached = i + 1;
      running.add(request.key());
      errands.run(
          request,
          true,
          result -> {
            running.remove(request.key());
            if (result instanceof Errands.Brought) {
              loop.execute(() -> next(asked, reached));
            }
          });
      return;
    }
  }

  private boolean isBeside(String url, String other) {
    return routes.allows(other) && Urls.resolve(url, "/").equals(Urls.resolve(other, "/"));
  }

  private boolean isHeld(Request request, Listing listing) {
    Stored stored = shelf.find(request, listing);
    return stored != null && shelf.isUsable(stored, 0, loop.millis());
  }
}
