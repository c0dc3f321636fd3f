package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.HttpDate;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.BlockingReload;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.store.Lifetimes;
import dev.eddy.gateway.delivery.internal.streams.ListingRead;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.internal.listing.Listing;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Urls;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads and rewrites playlists and manifests. It changes nothing in the node, so any thread may
 * call.
 */
public final class ListingReader {
  /** The longest, after decompression. */
  public static final int MAX_LENGTH = 16 << 20;

  /**
   * Where each URL is unlike the last, so many of a live track's are followed, and so many of a
   * title's.
   */
  private static final int MAX_LIVE_RUNS = 1000;

  private static final int MAX_RUNS = 10_000;

  /** So many of a listing's URLs stand for all. */
  static final int SAMPLED = 16;

  /** A {@code Date} counts whole seconds. */
  private static final long DATE_MILLIS = 1000;

  private final Routes routes;
  private final boolean originAccess;
  private final UnaryOperator<String> keyUrl;
  private final UrlTokens tokens;
  private final SharePolicy policy;
  private final StreamModel model;
  private final InstantSource clock;
  private final Map<String, Predicate<Ladder.Rung>> pinnedRungs = new ConcurrentHashMap<>();
  private volatile long maxBitrate;

  /** {@code keyUrl} takes the parameters that the operator ignores out of a URL. */
  public ListingReader(
      Routes routes,
      boolean originAccess,
      UnaryOperator<String> keyUrl,
      UrlTokens tokens,
      SharePolicy policy,
      StreamModel model,
      InstantSource clock) {
    this.routes = routes;
    this.originAccess = originAccess;
    this.keyUrl = keyUrl;
    this.tokens = tokens;
    this.policy = policy;
    this.model = model;
    this.clock = clock;
  }

  /** False if the limit was this already. */
  boolean limitBitrate(long bitsPerSecond) {
    boolean changed = bitsPerSecond != maxBitrate;
    maxBitrate = bitsPerSecond;
    return changed;
  }

  void offerOnly(String url, @Nullable Predicate<Ladder.Rung> rungs) {
    pinnedRungs.compute(url, (same, old) -> rungs);
  }

  /** {@code toLearnFrom} is false only for one of a crowd's own playlists. */
  public PlaylistReading read(ObjectRequest request, PlaylistArrival arrival, boolean toLearnFrom)
      throws UnreadableException {

    // A node with no origin has no secret to lend to a file that a peer names.
    Routes reach =
        arrival.from() != PlaylistArrival.From.PEER || !originAccess ? routes : routes.fixed();
    ListingRead.Context context = model.contextOf(request.place());
    boolean patch = context != null && Listings.isPatch(arrival.body());
    String base = context != null && patch ? context.url() : arrival.url();
    Listing listing =
        Listings.read(arrival.body(), base, context == null ? Map.of() : context.variables());
    Presentation all = listing.presentation();
    Extent extent = all.extent();
    Presentation listed =
        toLearnFrom || routes.hasPath()
            ? all.withUrls(url -> Urls.asRequested(routes.canonical(url)))
            : all;
    if (routes.hasPath()) {
      listed.urls().forEach(reach::follow);
    }
    Audience audience =
        arrival.from() == PlaylistArrival.From.ORIGIN
            ? SharePolicy.ofPlaylist(request, arrival.head(), patch ? null : listed, arrival.url())
            : request.audience();
    // The origin holds a blocking reload until it has news, so that is as old as its arrival.
    boolean blocking = BlockingReload.of(request.key().url()) != null;
    long at = blocking ? clock.millis() : arrival.validatedAt();
    Predicate<Ladder.Rung> offered = pinnedRungs.getOrDefault(request.place(), rung -> true);
    offered = maxBitrate > 0 ? listing.upTo(maxBitrate, offered) : offered;
    Set<Ladder.Rung> withheld =
        listing.rungs().stream().filter(offered.negate()).collect(Collectors.toSet());
    Head head =
        audience instanceof Audience.Everyone everyone
            ? request.forOthers(everyone, arrival.head())
            : arrival.head();
    UriRewriter links = new UriRewriter(reach, patch ? base : request.url(), base);
    Headers variant = Sharing.variant(request.headers(), arrival.head());
    RewrittenPlaylist copy =
        new RewrittenPlaylist(
            extent,
            !listing.rungs().isEmpty(),
            arrival,
            links.moved(),
            variant,
            // Or a player would be told that the ladder which it has is still good.
            withheld.isEmpty()
                ? head
                : head.withHeaders(head.headers().without("ETag").without("Last-Modified")),
            Lifetimes.ofPlaylist(all, head, at, blocking),
            listing.rewrite(links, offered));

    copy.withhold(withheld);
    boolean redirected = !routes.canonical(arrival.url()).equals(request.url());
    if (!toLearnFrom) {
      return new PlaylistReading(
          arrival, copy, audience, null, true, false, redirected, listing.needsOwnUrl());
    }
    boolean forAll = audience instanceof Audience.Everyone;
    Presentation real =
        listed
            .only(track -> !withheld.contains(Listing.rungOf(track)))
            .atMost(extent.isLive() ? MAX_LIVE_RUNS : MAX_RUNS);
    Presentation shared = real.withUrls(url -> placeOf(url, forAll));
    String place = PlaylistCache.withoutDirectives(request.place());
    ListingRead learned =
        new ListingRead(
            place,
            real,
            shared.equals(real) ? real : shared,
            new ListingRead.Context(placeOf(base, forAll), exported(listing, forAll)),
            Digests.of(place, Digests.of(variant), forAll ? "" : policy.credentialsOf(request)),
            forAll ? null : policy.readerOf(request.headers()),
            at,
            originAhead(arrival));
    return new PlaylistReading(
        arrival,
        copy,
        audience,
        learned,
        listed.urls().limit(SAMPLED).anyMatch(url -> tokens.seemsPersonal(url.text())),
        routes.hasPath() && listed.urls().anyMatch(url -> routes.isUnnamed(url.expand(0, 0))),
        redirected,
        listing.needsOwnUrl());
  }

  /**
   * A URL that seems to have been made for one viewer is not taken for public, whoever may have its
   * listing.
   */
  private String placeOf(String url, boolean forAll) {
    String place = tokens.place(keyUrl.apply(url));
    return forAll && !tokens.seemsPersonal(url) ? place : StreamModel.nameOf(place);
  }

  /** Of one viewer's variables, others may be given only those that name a host. */
  private static Map<String, String> exported(Listing listing, boolean forAll) {
    Map<String, String> variables = new HashMap<>(listing.variables());
    variables
        .values()
        .removeIf(value -> !forAll && !value.matches("(https?://)?[\\w.-]+(\\.[a-z]+|:\\d+)/?"));
    return Map.copyOf(variables);
  }

  /** This node's clock is believed unless the response's date rules it out. */
  private @Nullable Long originAhead(PlaylistArrival arrival) {
    Long date = HttpDate.parse(arrival.head().headers().get("Date"));
    if (date == null || arrival.from() != PlaylistArrival.From.ORIGIN) {
      return null;
    }
    long least = date - clock.millis();
    long most =
        date
            + DATE_MILLIS
            + Freshness.of(arrival.head().headers(), 0, 0).priorAge()
            - arrival.validatedAt();
    return least <= 0 && most >= 0 ? 0 : least;
  }
}
