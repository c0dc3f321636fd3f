package dev.eddy.gateway.delivery;

import dev.eddy.cache.Cache;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.access.AccessRules;
import dev.eddy.gateway.delivery.internal.access.Approvals;
import dev.eddy.gateway.delivery.internal.fetch.FetchRouter;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.gateway.delivery.internal.playlist.SegmentList;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A request's way: the cache, a fetch to join, the swarm, the origin. */
public final class Delivery {
  private final Loop loop;
  private final DeliveryWiring parts;
  private final SlicedFiles slices;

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
    this.parts =
        new DeliveryWiring(
            loop, reach, routes, queries, cache, transitBytes, swarm, origin, traffic, delays);
    this.slices =
        new SlicedFiles(
            loop,
            (request, reply) ->
                fromCache(
                    new WaitingViewer(
                        request, Headers.NONE, 0, true, loop, reply, this::fromCache)));
  }

  /**
   * Any thread may call. A hit that needs no waiting is complete at once; all else, on the node's
   * loop.
   */
  public CompletableFuture<Answer> get(Request request) {
    AccessRules.Route route = parts.rules.route(request.object());
    Request routed = request.as(route.request());
    CompletableFuture<Answer> answer =
        switch (route.way()) {
          case PUBLIC -> serve(routed);
          case PERSONAL -> serve(routed.toOriginAlone());
          case APPROVED -> serveOnceApproved(routed);
        };
    parts.prefetch.follow(route.request());
    Double pace = parts.prefetch.takePace(routed.key());
    return pace == null ? answer : PacedBody.pace(answer, loop, pace);
  }

  /**
   * The blocks of a segment, for a page that is to take it from others; null if it may not. Any
   * thread may call.
   */
  public CompletableFuture<@Nullable BlockList> blocksOf(Request request) {
    CompletableFuture<@Nullable BlockList> list = new CompletableFuture<>();
    loop.execute(() -> parts.lister.list(request.object(), list::complete));
    return list;
  }

  /** What playlists have said of a key's URL. Any thread may call. */
  public PlaylistEntry entryOf(String url) {
    return parts.index.lookup(parts.tokens.place(url));
  }

  /**
   * The master playlist that leads to this session, or else its own playlist. Any thread may call.
   */
  public String streamOf(SessionId session) {
    return parts.index.master(session);
  }

  /**
   * How much a live playlist lists after the start of this segment; null if it is not live. Any
   * thread may call.
   */
  public @Nullable Duration behindLive(PlaylistEntry segment) {
    return parts.index.segments(segment.session()).stream()
        .limit(1)
        .map(SegmentList::playlist)
        .filter(list -> list.type() == Playlist.Type.LIVE && segment.sequence() >= 0)
        .map(
            list ->
                list.target().multipliedBy(Math.max(0, list.nextSequence() - segment.sequence())))
        .findFirst()
        .orElse(null);
  }

  /**
   * Whether the origin will see this request's credentials before it is answered. Any thread may
   * call.
   */
  public boolean asksOrigin(Request request) {
    return parts.rules.route(request.object()).way() != AccessRules.Way.PUBLIC;
  }

  private CompletableFuture<Answer> serveOnceApproved(Request request) {
    CompletableFuture<Approvals.Verdict> asked = new CompletableFuture<>();
    loop.execute(() -> parts.approvals.ask(request.object(), asked::complete));
    return asked.thenCompose(
        verdict -> {
          if (verdict instanceof Approvals.Approved approved) {
            return serve(request.as(approved.request()))
                .thenApply(answer -> answer.approvedBy(approved.head()));
          }
          return verdict instanceof Approvals.Unanswered none
              ? CompletableFuture.completedFuture(
                  Answer.error(
                      none.failure().status(),
                      none.failure().cause(),
                      Source.origin(OriginReason.PRIVATE)))
              : serve(request.toOriginAlone());
        });
  }

  private CompletableFuture<Answer> serve(Request request) {
    Answer hit = parts.cache.atOnce(request);
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    if (hit != null) {
      answer.complete(hit);
    } else {
      loop.execute(() -> slices.get(request, answer::complete));
    }
    return answer;
  }

  /** 1. The cache. */
  private void fromCache(WaitingViewer viewer) {
    parts.cache.lookUp(viewer, this::join);
  }

  /** 2. A fetch that is under way. */
  private void join(WaitingViewer viewer, PlaylistEntry entry, @Nullable CachedCopy stale) {
    ObjectFetch running = parts.fetches.find(viewer.request().object(), viewer.variant());
    if (running == null) {
      fetch(viewer, entry, stale);
    } else {
      CachedCopy.release(stale);
      running.follow(viewer.joining());
    }
  }

  /** 3. The swarm, and 4. the origin for whatever that does not bring: see {@link FetchRouter}. */
  private void fetch(WaitingViewer viewer, PlaylistEntry entry, @Nullable CachedCopy stale) {
    String refusal = parts.fetches.refusal(entry);
    if (refusal == null) {
      parts.fetches.start(viewer.request().object(), viewer.variant(), entry, stale, null, viewer);
    } else {
      CachedCopy.release(stale);
      viewer.reply().accept(Answer.error(503, refusal, Source.NODE));
    }
  }

  /**
   * Drops what the node had of these URLs {@code age} ago, and counts the stored objects among it.
   * On the node's loop.
   */
  public int purge(Predicate<String> urls, Duration age) {
    long now = loop.millis();
    long at = now - age.toMillis();
    parts.purges.add(urls, at);
    parts.fetches.disown(urls, at);
    parts.playlists.removeIf(urls);
    return parts.store.removeIf(
        stored -> {
          // A time still to come is from a clock that was ahead before a restart.
          long validatedAt = stored.freshness().validatedAt();
          return (validatedAt <= at || validatedAt > now) && urls.test(stored.key().url());
        });
  }

  /** By which copies age. Any thread may read it. */
  public InstantSource clock() {
    return loop;
  }

  /** Drops this node's copies of a URL that a request has just changed. Any thread may call. */
  public void invalidate(String url) {
    loop.execute(
        () -> {
          parts.fetches.disown(url::equals, loop.millis());
          parts.playlists.removeIf(url::equals);
          parts.purges.invalidate(url, loop.millis());
          parts.store.remove(url);
        });
  }

  /** Leaves renditions above this out of master playlists; 0 for none. On the node's loop. */
  public void limitBitrate(long bitsPerSecond) {
    parts.playlists.limitBitrate(bitsPerSecond);
  }

  /**
   * The longest that a new entry of a live playlist is held back; null for one target duration. On
   * the node's loop.
   */
  public void liveSlack(@Nullable Duration most) {
    parts.prefetch.liveSlack(most);
  }

  /**
   * So many segments ahead of each viewer; 0 for none, and -1 for as many as the swarm's links
   * need.
   */
  public void prefetch(int segments) {
    parts.prefetch.keepAhead(segments);
  }

  /**
   * Patterns for tokens in a path, and whether URLs that differ by viewer may prove to be one
   * object.
   */
  public void matchUrls(List<Pattern> ignoredPaths, boolean on) {
    parts.tokens.ignorePaths(ignoredPaths);
    parts.approvals.matchUrls(on);
  }

  /** The URL or path less its tokens, for a log. Any thread may call. */
  public String withoutTokens(String url) {
    return parts.tokens.place(Urls.withoutQuery(url));
  }

  /** What has lately kept media from being shared, with the cure for each. Any thread may call. */
  public Map<String, String> advice() {
    return parts.advice.current();
  }

  public Budget budget() {
    return parts.budget;
  }

  public Errands errands() {
    return parts.errands;
  }

  /** What the swarm may have of this node. */
  public Holdings holdings() {
    return parts.holdings;
  }

  /** Breaks off what is under way. On the node's loop. */
  public void close() {
    parts.feeds.close();
    parts.fetches.close();
    parts.transit.clear();
  }
}
