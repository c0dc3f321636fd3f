package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.BlockTable;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Holdings.Refusal;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A peer's ask goes a viewer's way, with no credentials and within this node's own settings. */
final class NodeHoldings implements Holdings {
  private final Loop loop;
  private final Routes routes;
  private final BlockTable arriving;
  private final Catalogue catalogue;
  private final Purges purges;
  private final Shelf shelf;
  private final Fetches fetches;
  private final Errands errands;
  private final Scraps scraps;

  NodeHoldings(
      Loop loop,
      Routes routes,
      BlockTable arriving,
      Catalogue catalogue,
      Purges purges,
      Shelf shelf,
      Fetches fetches,
      Errands errands,
      Scraps scraps) {
    this.errands = errands;
    this.scraps = scraps;
    this.loop = loop;
    this.routes = routes;
    this.arriving = arriving;
    this.catalogue = catalogue;
    this.purges = purges;
    this.shelf = shelf;
    this.fetches = fetches;
  }

  @Override
  public boolean has(Cid cid) {
    return arriving.has(cid) || shelf.has(cid);
  }

  @Override
  public void read(Cid cid, Consumer<@Nullable Block> reader) {
    Block block = arriving.get(cid);
    if (block != null) {
      reader.accept(block);
    } else {
      shelf.load(cid, reader);
    }
  }

  @Override
  public Supply supply(Ask ask, Swarm.@Nullable Relayed fetchAs, Subscriber subscriber) {
    Asker asker = new Asker(subscriber);
    Listing listing = catalogue.lookup(ask.key().url());
    if (!routes.allows(ask.key().url())) {
      asker.refuse(Refusal.FORBIDDEN);
    } else if (listing.isPlaylist() && ask.playlistsToo() && fetchAs != null) {
      bringPlaylist(asker, Request.of(ObjectKey.of(ask.key().url()), ask.headers()));
    } else if ((listing.isPlaylist() && !ask.playlistsToo()) || listing.isKey()) {
      asker.refuse(listing.isKey() ? Refusal.PRIVATE : Refusal.PLAYLIST);
    } else {
      long oldest = ask.maxAge() == null ? 0 : loop.millis() - ask.maxAge().toMillis();
      Request request =
          Request.of(ask.key().withVariant(Headers.NONE), ask.headers())
              .notBefore(Math.max(oldest, catalogue.notBefore(listing)))
              .notBefore(purges.notBefore(ask.key().url()));
      Stored stored = shelf.find(request, listing);
      if (stored == null) {
        answer(asker, ask, request, listing, null, fetchAs);
      } else {
        // Read first, so that a damaged file is fetched once here and not by every asker.
        shelf.load(stored, copy -> answer(asker, ask, request, listing, copy, fetchAs));
      }
    }
    return asker;
  }

  /** A live playlist is stored nowhere, so its blocks are put where the asker will find them. */
  private void bringPlaylist(Asker asker, Request request) {
    errands.run(
        request,
        false,
        result -> {
          if (result instanceof Errands.Brought brought) {
            brought.content().blocks().forEach(scraps::add);
            held(asker, brought.stored());
          } else {
            asker.refuse(Refusal.FAILED);
          }
        });
  }

  private void held(Asker asker, Stored stored) {
    asker.held(
        stored.record(), Duration.ofMillis(stored.freshness().sinceValidated(loop.millis())));
  }

  private void answer(
      Asker asker,
      Ask ask,
      Request request,
      Listing listing,
      @Nullable Copy copy,
      Swarm.@Nullable Relayed fetchAs) {
    long now = loop.millis();
    Fetch running = fetches.find(request, Headers.NONE);
    if (copy != null
        && ask.playlistsToo()
        && shelf.isUsable(copy.stored(), request.notBefore(), now)) {
      held(asker, copy.stored());
    } else if (listing.isPlaylist()) {
      asker.refuse(Refusal.ABSENT);
    } else if (copy != null && Shelf.isPlaylist(copy.content())) {
      asker.refuse(Refusal.PLAYLIST);
    } else if (copy != null && Shelf.isFresh(copy.stored(), request.notBefore(), now)) {
      held(asker, copy.stored());
    } else if (running != null) {
      asker.follow(running);
    } else if (fetchAs == null || fetches.refusal(listing) != null) {
      asker.refuse(fetchAs == null ? Refusal.ABSENT : Refusal.FAILED);
    } else {
      Fetch fetch = fetches.open(request, Headers.NONE, listing, copy);
      asker.follow(fetch);
      fetches.start(fetch, fetchAs);
      return;
    }
    if (copy != null) {
      copy.content().release();
    }
  }
}
