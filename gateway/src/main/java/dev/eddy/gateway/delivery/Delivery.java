package dev.eddy.gateway.delivery;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.delivery.internal.fetch.Expectation;
import dev.eddy.gateway.delivery.internal.request.Asker;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.ShareOptions;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.credentials.CredentialHeaders;
import dev.eddy.gateway.internal.viewers.Cmcd;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.SiteChannels;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongToIntFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A request's way: the policy names who may have the answer, the {@link Gate} holds the viewer to
 * that, and the {@link ObjectFinder} brings the object.
 */
public final class Delivery {

  private final Loop loop;
  private final DeliveryWiring parts;
  private final SlicedFiles slices;
  private volatile Runnable onViewer = () -> {};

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
        new SlicedFiles(loop, (request, reply) -> slice(request).thenAcceptAsync(reply, loop));
  }

  /**
   * Any thread may call. A hit that needs no waiting is complete at once; all else, on another
   * thread.
   */
  public CompletableFuture<Answer> get(Request request) {
    Serving serving = serve(request, Asker.UNKNOWN);
    serving.answer.thenAccept(
        answer -> {
          if (answer.head().hasContent() && answer.body() instanceof ObjectBody body) {
            body.state().length().thenAccept(serving.sent::accept);
          } else {
            serving.sent.accept(answer.head().hasContent() ? answer.body().length() : 0);
          }
        });
    return serving.answer;
  }

  /**
   * A request that is being answered. For Eddy's own use; not public API.
   *
   * @param sent is to be told, once, how many bytes of media the viewer has been sent
   */
  public record Serving(CompletableFuture<Answer> answer, LongConsumer sent) {}

  /** As {@link #get}, for a caller that knows its viewers. For Eddy's own use; not public API. */
  public Serving serve(Request request, Asker asker) {
    ObjectRequest asked = request.object();
    ObjectRequest routed = route(asked);
    boolean gzip = request.gzip() && request.cut() == null;
    PlaylistEntry entry =
        Listings.hasListingName(routed.place())
            ? null
            : parts.model.lookup(routed.place(), request.cut());
    Placement place = entry == null ? null : entry.place();
    if (!asker.isUnseen() && (entry == null || place != null)) {
      onViewer.run();
    }
    ViewerTable.Demanded demand =
        entry == null || place == null || !entry.kind().isTimed()
            ? null
            : parts.viewers.asked(
                asker.client(),
                entry.session().url(),
                place,
                Cmcd.of(request.url(), request.headers()));
    // No copy tells the time.
    ObjectRequest sent =
        entry != null && entry.kind() == Piece.Kind.CLOCK ? routed.toOriginAlone() : routed;
    Wanted wanted =
        new Wanted(sent, request.cut(), gzip, asker, demand == null ? 0 : demand.neededBy());
    CompletableFuture<Answer> answer =
        (parts.policy.authorizes(routed)
                ? parts.gate.authorize(asked, wanted)
                : parts.gate.open(asked, wanted))
            .thenCompose(object -> slices.whole(request, object));
    if (entry == null || demand == null) {
      return new Serving(
          answer,
          place == null || request.cut() == null
              ? bytes -> {}
              : bytes -> loop.execute(() -> parts.indexes.read(routed, place)));
    }
    if (!asked.alone()) {
      parts.prefetch.follow(routed, entry, demand);
    }
    Double pace = parts.ahead.takePace(routed);
    return new Serving(
        pace == null
            ? answer
            : PacedBody.pace(
                answer, loop, pace, new Expectation(0, demand.neededBy()).latest(entry, loop)),
        bytes -> parts.viewers.sent(demand, bytes));
  }

  /** For Eddy's own use; not public API. */
  public ViewerTable viewers() {
    return parts.viewers;
  }

  /**
   * The listener runs, on any thread, whenever a real viewer asks for a part of a stream. For
   * Eddy's own use; not public API.
   */
  public void watchViewers(Runnable listener) {
    onViewer = listener;
  }

  private ObjectRequest route(ObjectRequest asked) {
    ObjectRequest routed = parts.policy.route(asked);
    if (!(routed.audience() instanceof Audience.Everyone)) {
      parts.exchange.needed();
    }
    return routed;
  }

  private CompletableFuture<Answer> slice(Request request) {
    return parts.gate.open(request.object(), Wanted.of(route(request.object()), request.cut()));
  }

  /**
   * The blocks of a segment, for a page that is to take it from others; null if it may not. Any
   * thread may call. For Eddy's own use; not public API.
   *
   * @param maxAge in milliseconds; an older copy is validated first. 0 for any fresh one.
   * @param blockSize gives the size of a block for the segment's length
   */
  public CompletableFuture<@Nullable BlockList> blocksOf(
      Request request, long maxAge, LongToIntFunction blockSize) {
    ObjectRequest asked = request.notBefore(maxAge == 0 ? 0 : loop.millis() - maxAge).object();
    return parts.pages.blocksOf(asked, Wanted.of(route(asked), request.cut()), blockSize);
  }

  /**
   * The master playlist that leads to this session, or else its own playlist. Any thread may call.
   */
  public String streamOf(SessionId session) {
    return parts.model.streamOf(session);
  }

  /**
   * Whether the origin will see this request's credentials before it is answered. Any thread may
   * call.
   */
  public boolean asksOrigin(Request request) {
    return !(parts.policy.route(request.object()).audience() instanceof Audience.Everyone);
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
    parts.evidence.forget(urls);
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

  /**
   * Drops this node's copies of a URL that a request has just changed. Any thread may call, and no
   * request that comes after the call gets one.
   */
  public void invalidate(String url) {
    String place = parts.tokens.place(url);
    // A copy from this very millisecond may be from before the change.
    parts.purges.invalidate(place, loop.millis() + 1);
    parts.playlists.remove(place);
    loop.execute(
        () -> {
          parts.fetches.disown(place::equals, loop.millis());
          parts.playlists.removeIf(place::equals);
          parts.store.remove(place);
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
    parts.policy.use(parts.policy.options().withMatchUrls(on));
  }

  /** Takes the rest of the operator's word on who may have what. */
  public void share(boolean authorize, boolean privateMedia, List<String> ignoredHeaders) {
    ShareOptions now = parts.policy.options();
    parts.policy.use(
        new ShareOptions(
            now.originAccess(),
            now.matchUrls(),
            authorize,
            privateMedia,
            new CredentialHeaders(ignoredHeaders)));
  }

  /** From now on viewers are approved on their own threads. For Eddy's own use; not public API. */
  public void spreadOver(Lanes lanes) {
    parts.lanes = lanes;
  }

  /**
   * From now on evidence is exchanged with the site. On the node's loop. For Eddy's own use; not
   * public API.
   */
  public void joined(SiteChannels site) {
    parts.exchange.joined(site);
  }

  /** The URL or path less its tokens, for a log. Any thread may call. */
  public String withoutTokens(String url) {
    return parts.tokens.place(Urls.withoutQuery(url));
  }

  /** What has lately kept media from being shared, with the cure for each. Any thread may call. */
  public Map<String, String> advice() {
    return parts.advice.current();
  }

  /** For Eddy's own use; not public API. */
  public AdviceLog adviceLog() {
    return parts.advice;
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
    parts.playlists.close();
    parts.fetches.close();
    parts.transit.clear();
  }
}
