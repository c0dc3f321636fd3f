package dev.eddy.gateway.delivery.internal.playlist;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Headers;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Timeline;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The playlists that everyone may have. Any thread may look one up; the loop does the rest. */
public final class PlaylistCache {
  /** The longest playlist, after decompression. */
  public static final int MAX_LENGTH = 16 << 20;

  /** For copies and for timelines, each; a parsed playlist takes about four times its length. */
  private static final long MAX_BYTES = 5L * MAX_LENGTH;

  /**
   * Each keeps a reload or two of a playlist that is no longer than {@link #MAX_FOLLOWED_LENGTH}.
   */
  private static final int MAX_HELD_BACK = 256;

  /** A longer live playlist is neither held back nor passed between nodes. */
  public static final int MAX_FOLLOWED_LENGTH = 256 << 10;

  private static final Duration UNUSED = Duration.ofMinutes(10);
  private static final CompletableFuture<Void> AT_ONCE = CompletableFuture.completedFuture(null);

  private final Routes routes;
  private final boolean originAccess;
  private final InstantSource clock;
  private final PlaylistLessons lessons;
  private final ReloadListener listener;
  private final Cache<String, PublicPlaylist> copies;
  private final Cache<Variant, HoldBack> holdBacks;
  private final Map<String, Predicate<Ladder.Rung>> pinnedRungs = new HashMap<>();
  private long maxBitrate;

  /** Hears of each reload of a live playlist, once its segments are in the index. */
  public interface ReloadListener {
    /** What a reload for everyone waits for before viewers get it; null for nothing. */
    HoldBack.@Nullable Terms reloaded(SessionId session);

    /**
     * Completes when a reload that is one viewer's is to be sent. No earlier one can stand in for
     * it.
     */
    CompletableFuture<?> reloadedForOne(SessionId session);
  }

  private record Variant(String url, Headers headers) {}

  /**
   * What to answer with.
   *
   * @param due completes when the viewer who asked is to get it
   * @param pinnable whether the node may keep it, where it asked for itself
   * @param durable whether it is worth keeping on disk
   */
  public record Admitted(
      RewrittenPlaylist copy,
      Audience audience,
      CompletableFuture<?> due,
      boolean pinnable,
      boolean durable,
      boolean redirected) {}

  public PlaylistCache(
      Routes routes,
      boolean originAccess,
      InstantSource clock,
      PlaylistLessons lessons,
      ReloadListener listener) {
    this.routes = routes;
    this.originAccess = originAccess;
    this.clock = clock;
    this.lessons = lessons;
    this.listener = listener;
    this.copies =
        table(clock)
            .<String, PublicPlaylist>weigher((url, kept) -> weight(kept.copy().playlist()))
            .build();
    this.holdBacks =
        Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_HELD_BACK).build();
  }

  static Caffeine<Object, Object> table(InstantSource clock) {
    return Caffeine.newBuilder()
        .executor(Runnable::run)
        .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
        .expireAfterWrite(UNUSED)
        .maximumWeight(MAX_BYTES);
  }

  static int weight(@Nullable Playlist playlist) {
    return 4096 + (playlist == null ? 0 : 4 * playlist.size());
  }

  /** Less the parameters of low-latency HLS, which name a moment of the same playlist. */
  static String withoutDirectives(String url) {
    return Queries.without(url, name -> name.startsWith("_HLS_"));
  }

  /** The copy that suits the request, fresh or not. */
  public @Nullable RewrittenPlaylist find(ObjectRequest request) {
    PublicPlaylist kept = copies.getIfPresent(request.key().url());
    return kept != null && Sharing.matches(kept.copy().variant(), request.headers())
        ? kept.copy()
        : null;
  }

  /** Learns from a playlist and rewrites it; or gives the last good one, if this is behind it. */
  public Admitted admit(ObjectRequest request, PlaylistArrival arrival) {
    // A node with no origin has no secret to lend to a file that a peer names.
    boolean mayWiden = arrival.from() != PlaylistArrival.From.PEER || !originAccess;
    PlaylistReading reading =
        new PlaylistReading(mayWiden ? routes : routes.fixed(), request, arrival);
    Playlist playlist = reading.playlist;
    boolean own = arrival.from() == PlaylistArrival.From.ORIGIN;
    Audience audience =
        own
            ? SharePolicy.ofPlaylist(request, arrival.head(), playlist, arrival.url())
            : request.audience();
    // The origin holds a blocking reload until it has news, so that is as old as its arrival.
    long at = reading.isBlockingReload() ? clock.millis() : arrival.validatedAt();
    Headers variant = Sharing.variant(request.headers(), arrival.head());
    Timeline.Step step =
        lessons.learn(
            request, arrival.url(), reading, audience instanceof Audience.Everyone, variant, at);
    boolean redirected = !routes.canonical(arrival.url()).equals(request.url());
    String url = request.place();
    boolean followed =
        url.equals(withoutDirectives(url))
            && playlist.type() == Playlist.Type.LIVE
            && playlist.partTarget() == null;
    if (!(audience instanceof Audience.Everyone everyone)) {
      CompletableFuture<?> due =
          followed && step != Timeline.Step.BEHIND
              ? listener.reloadedForOne(new SessionId(Urls.withoutQuery(url)))
              : AT_ONCE;
      RewrittenPlaylist copy = reading.rewritten(offered(url, reading), arrival.head(), at);
      return new Admitted(
          copy, audience, due, SharePolicy.mayPin(request, arrival.head()), false, redirected);
    }
    RewrittenPlaylist held = find(request);
    if (step == Timeline.Step.BEHIND && held != null && playlist.isBehind(held.playlist())) {
      return new Admitted(held, audience, AT_ONCE, true, false, false);
    }
    if (step != Timeline.Step.BEHIND) {
      overtake(withoutDirectives(url), playlist, step);
    }
    PublicPlaylist kept =
        new PublicPlaylist(
            everyone,
            reading.rewritten(
                offered(url, reading), request.forOthers(everyone, arrival.head()), at));
    holdBack(new Variant(withoutDirectives(url), variant), kept, step, followed);
    copies.put(url, kept);
    boolean durable =
        !kept.copy().isLive()
            && !redirected
            && !lessons.seemsPersonal(reading)
            && (mayWiden || !wouldWiden(request, arrival.body()));
    return new Admitted(kept.copy(), audience, AT_ONCE, true, durable, redirected);
  }

  /**
   * Whether the playlist names a file beside {@code --origin} that the origin itself has not named.
   */
  public boolean wouldWiden(ObjectRequest request, byte[] text) {
    UriRewriter open = new UriRewriter(routes, request.url(), request.url());
    return routes.hasPath()
        && Playlist.parse(text).references().stream()
            .anyMatch(reference -> routes.isUnnamed(open.target(reference.uri())));
  }

  /** Of a master playlist, the renditions that viewers may choose from. */
  private Playlist offered(String url, PlaylistReading reading) {
    Playlist playlist = reading.playlist;
    if (playlist.type() != Playlist.Type.MASTER) {
      return playlist;
    }
    Predicate<Ladder.Rung> pinned = pinnedRungs.get(url);
    Playlist shown = pinned == null ? playlist : playlist.ladder().keeping(pinned);
    shown = maxBitrate > 0 ? shown.ladder().upTo(maxBitrate) : shown;
    lessons.noteLadder(url, shown, reading.links);
    return shown;
  }

  /** Never in low-latency HLS, where a player is less than a segment from the edge. */
  private void holdBack(
      Variant stream, PublicPlaylist reload, Timeline.Step step, boolean followed) {
    HoldBack versions = holdBacks.getIfPresent(stream);
    if (step != Timeline.Step.BEHIND) {
      HoldBack.Terms terms =
          followed ? listener.reloaded(new SessionId(Urls.withoutQuery(stream.url))) : null;
      if (terms == null || reload.copy().playlist().size() > MAX_FOLLOWED_LENGTH) {
        holdBacks.invalidate(stream);
        return;
      }
      versions = versions == null || step != Timeline.Step.ONWARD ? new HoldBack() : versions;
      versions.add(reload, terms, clock.millis());
      holdBacks.put(stream, versions);
    }
    if (versions != null) {
      reload.copy().showThrough(versions);
    }
  }

  /** A viewer who has had a blocking reload must not get less from a plain one. */
  private void overtake(String streamUrl, Playlist reloaded, Timeline.Step step) {
    PublicPlaylist plain = copies.getIfPresent(streamUrl);
    if (plain != null
        && (step == Timeline.Step.RESTART || plain.copy().playlist().isBehind(reloaded))) {
      plain.copy().overtake();
    }
  }

  public void limitBitrate(long bitsPerSecond) {
    if (bitsPerSecond != maxBitrate) {
      maxBitrate = bitsPerSecond;
      copies
          .asMap()
          .values()
          .removeIf(kept -> kept.copy().playlist().type() == Playlist.Type.MASTER);
    }
  }

  /** With null, all of the master playlist's streams are offered again. */
  public void offerOnly(String url, @Nullable Predicate<Ladder.Rung> rungs) {
    if (rungs == null) {
      pinnedRungs.remove(url);
    } else {
      pinnedRungs.put(url, rungs);
    }
    copies.invalidate(url);
  }

  /** Any thread may call. */
  public void remove(String url) {
    copies.invalidate(url);
  }

  public void removeIf(Predicate<String> url) {
    copies.asMap().keySet().removeIf(url);
    holdBacks.asMap().keySet().removeIf(stream -> url.test(stream.url));
  }
}
