package dev.eddy.gateway.delivery;

import dev.eddy.cache.BlockTable;
import dev.eddy.cache.Cache;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Headers;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A request's way: the cache, a fetch to join, the swarm, the origin. */
public final class Delivery {
  /** A viewer whom this many others' fetches did not suit goes to the origin alone. */
  private static final int MAX_JOINS = 3;

  private final Loop loop;
  private final Catalogue catalogue = new Catalogue();
  private final Purges purges = new Purges();
  private final Playlists playlists;
  private final Budget budget;
  private final Shelf shelf;
  private final Fetches fetches;
  private final Slices slices;
  private final Errands errands;
  private final Prefetch prefetch;
  private final Holdings holdings;
  private final boolean originAccess;

  /** {@code transitBytes} is the {@link Budget}. */
  public Delivery(
      Loop loop,
      Reach reach,
      Routes routes,
      QueryFilter queries,
      Cache cache,
      long transitBytes,
      Supplier<Swarm> swarm,
      Origin origin,
      Traffic traffic,
      Consumer<BlockDelay> delays) {
    this.loop = loop;
    this.playlists = new Playlists(routes, queries, catalogue, loop);
    this.budget = new Budget(transitBytes, cache, loop);
    this.shelf = new Shelf(cache, loop, budget);
    Judge judge = new Judge(queries, catalogue, playlists, shelf);
    BlockTable arriving = new BlockTable();
    Scraps scraps = new Scraps(arriving);
    Publishers publishers =
        new Publishers(
            reach.publishers(),
            routes,
            loop,
            (request, reply) -> errands().run(request, false, reply));
    this.originAccess = reach.originAccess();
    Services services =
        new Services(
            loop,
            origin,
            swarm,
            shelf,
            playlists,
            judge,
            arriving,
            traffic,
            delays,
            scraps,
            budget,
            publishers,
            originAccess);
    this.fetches = new Fetches(services, catalogue);
    this.errands = new Errands(services, routes, queries, catalogue, purges, fetches);
    this.prefetch = new Prefetch(loop, routes, catalogue, shelf, errands);
    this.slices = new Slices(loop, (request, reply) -> seek(request, Headers.NONE, 0, reply));
    this.holdings =
        new NodeHoldings(
            loop, routes, arriving, catalogue, purges, shelf, fetches, errands, scraps);
  }

  /**
   * Any thread may call. A hit that needs no waiting is complete at once; all else, on the node's
   * loop.
   */
  public CompletableFuture<Answer> get(Request request) {
    Answer hit = request.alone() ? null : atOnce(request, loop.millis());
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    if (hit != null) {
      answer.complete(hit);
    } else {
      loop.execute(() -> slices.get(request, answer::complete));
    }
    prefetch.follow(request);
    return answer;
  }

  /** 1. The cache, where it needs no waiting. */
  private @Nullable Answer atOnce(Request request, long now) {
    PlaylistCopy playlist = playlists.find(request);
    if (playlist != null) {
      return playlist.isFresh(now) ? playlist.answer(request, Source.CACHE, now) : null;
    }
    Listing listing = catalogue.lookup(request.key().url());
    Stored stored = shelf.find(request, listing);
    long notBefore = Math.max(request.notBefore(), catalogue.notBefore(listing));
    if (stored == null || !Shelf.isFresh(stored, notBefore, now)) {
      return null;
    }
    Body body = shelf.ready(stored);
    return body == null
        ? null
        : new Answer(stored.head(), stored.freshness().age(now), body, Source.CACHE);
  }

  /** 1. The cache again, on the loop: the disk too, and a stale copy to validate. */
  private void seek(Request asked, Headers variant, int joins, Consumer<Answer> reply) {
    Answer hit = asked.alone() ? null : atOnce(asked, loop.millis());
    if (hit != null) {
      reply.accept(hit);
      return;
    }
    Listing listing = catalogue.lookup(asked.key().url());
    Request request =
        listing.isPlaylist()
            ? asked.withRange(null)
            : asked
                .notBefore(catalogue.notBefore(listing))
                .notBefore(purges.notBefore(asked.key().url()));
    Viewer.Again again =
        (next, by) -> seek(joins < MAX_JOINS ? next : next.toOriginAlone(), by, joins + 1, reply);
    Viewer viewer = new Viewer(request, true, reply, again);
    Stored stored = request.alone() ? null : shelf.find(request, listing);
    if (stored == null) {
      fetch(viewer, variant, listing, null);
    } else if (!shelf.canLoad(stored, listing.isPlaylist())) {
      reply.accept(Answer.error(503, Budget.SPENT, Source.NODE));
    } else {
      shelf.load(stored, copy -> withCopy(viewer, variant, listing, copy));
    }
  }

  private void withCopy(Viewer viewer, Headers variant, Listing listing, @Nullable Copy copy) {
    long now = loop.millis();
    Freshness freshness = copy == null ? null : copy.stored().freshness();
    boolean pinned = copy != null && shelf.isPinned(copy.stored());
    if (copy != null
        && freshness != null
        && freshness.validatedAt() >= viewer.request().notBefore()
        && (pinned || freshness.isFresh(now) || freshness.usableWhileRevalidating(now))) {
      fetches.replay(viewer, listing, new Copy(copy.stored(), copy.content().retain()));
      if (freshness.isFresh(now) || (pinned && !originAccess)) {
        copy.content().release();
      } else {
        fetch(viewer.gone(), variant, listing, copy);
      }
    } else {
      fetch(viewer, variant, listing, copy);
    }
  }

  /** 2. A fetch to join; or else a new one: 3. from the swarm, 4. from the origin. */
  private void fetch(Viewer viewer, Headers variant, Listing listing, @Nullable Copy stale) {
    Fetch running = fetches.find(viewer.request(), variant);
    String refusal = running == null ? fetches.refusal(listing) : null;
    if (running == null && refusal == null) {
      Fetch fetch = fetches.open(viewer.request(), variant, listing, stale);
      fetch.follow(viewer);
      fetches.start(fetch, null);
      return;
    }
    if (stale != null) {
      stale.content().release();
    }
    if (running != null) {
      running.follow(viewer.joining());
    } else if (refusal != null) {
      viewer.reply().accept(Answer.error(503, refusal, Source.NODE));
    }
  }

  /**
   * Drops what the node had of these URLs {@code age} ago, and counts the stored objects among it.
   * On the node's loop.
   */
  public int purge(Predicate<String> urls, Duration age) {
    long at = loop.millis() - age.toMillis();
    purges.add(urls, at);
    fetches.disown(urls, at);
    playlists.removeIf(urls);
    return shelf.removeIf(
        stored -> stored.freshness().validatedAt() <= at && urls.test(stored.key().url()));
  }

  /** Leaves renditions above this out of master playlists; 0 for none. On the node's loop. */
  public void limitBitrate(long bitsPerSecond) {
    playlists.limitBitrate(bitsPerSecond);
  }

  public void prefetch(int segments) {
    prefetch.keepAhead(segments);
  }

  public Budget budget() {
    return budget;
  }

  public Errands errands() {
    return errands;
  }

  /** What the swarm may have of this node. */
  public Holdings holdings() {
    return holdings;
  }

  /** Breaks off what is under way. On the node's loop. */
  public void close() {
    fetches.close();
  }
}
