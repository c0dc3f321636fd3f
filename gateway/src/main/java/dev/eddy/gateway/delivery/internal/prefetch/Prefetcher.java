package dev.eddy.gateway.delivery.internal.prefetch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.ArrivalTimes;
import dev.eddy.gateway.delivery.internal.fetch.LinkLimit;
import dev.eddy.gateway.delivery.internal.fetch.Need;
import dev.eddy.gateway.delivery.internal.playlist.HoldBack;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.SegmentList;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Reference;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.internal.LiveSharing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Fetches segments before a viewer asks for them. At the live edge that is each new one, as soon as
 * it is listed. Elsewhere it is the next one or two, where segments are slow to arrive; or as many
 * as {@code --prefetch} says. It goes no further than that beyond what a viewer has asked for, so
 * it stops when the viewer leaves or switches. On the node's loop, unless said otherwise.
 */
public final class Prefetcher implements PlaylistCache.ReloadListener {
  /** For {@link #keepAhead}: as the links need, and only in a swarm. */
  public static final int AUTO = -1;

  private static final int MAX_RUNNING = 64;
  private static final int MAX_REMEMBERED = 10_000;

  /** In milliseconds: a crowd's requests for one segment count as one for so long. */
  private static final long SAME_REQUEST = 1000;

  /** In milliseconds: the least time that a new segment is given before its entry is held back. */
  private static final long LEAST_GRACE = 100;

  /** A viewer of a live playlist reloads it within so many target durations, or has gone. */
  private static final double GONE_AFTER = 1.6;

  private static final Duration LEAST_PATIENCE = Duration.ofSeconds(10);

  /**
   * Players give up on a playlist after some seconds, so one viewer's waits no longer than this.
   */
  private static final long LONGEST_DELAY = 4000;

  /** Makes the request that a player would send for a URL. */
  public interface RequestMaker {
    ObjectRequest of(String url, @Nullable ByteRange range, Headers headers);
  }

  /** The viewers of one media playlist. */
  private static final class Viewing {
    volatile @Nullable ObjectRequest reload;
    volatile long seenAt;

    /** The furthest segment that they have asked for. */
    @Nullable ObjectRequest furthest;
  }

  private final Loop loop;
  private final Routes routes;
  private final ObjectLoader loader;
  private final LiveFeeds feeds;
  private final ArrivalTimes times;
  private final LinkLimit link;
  private final SharePolicy policy;
  private final EvidenceTable evidence;
  private final RequestMaker requests;
  private final Supplier<@Nullable LiveSharing> swarm;
  private final AheadAccount account;
  private final Cache<SessionId, Viewing> viewings = table();
  private final Cache<ObjectKey, Long> askedAt = table();
  private final Cache<ObjectKey, Double> paces = table();

  private final Map<ObjectKey, CompletableFuture<Boolean>> running = new HashMap<>();
  private @Nullable Viewing lastLive;
  private long lastSequence;
  private volatile int ahead;
  private @Nullable Duration slack;

  public Prefetcher(
      Loop loop,
      Routes routes,
      ObjectLoader loader,
      LiveFeeds feeds,
      ArrivalTimes times,
      LinkLimit link,
      SharePolicy policy,
      EvidenceTable evidence,
      RequestMaker requests,
      Supplier<@Nullable LiveSharing> swarm,
      LongAdder unusedBytes) {
    this.loop = loop;
    this.routes = routes;
    this.loader = loader;
    this.feeds = feeds;
    this.times = times;
    this.link = link;
    this.policy = policy;
    this.evidence = evidence;
    this.requests = requests;
    this.swarm = swarm;
    this.account = new AheadAccount(unusedBytes);
  }

  private static <K, V> Cache<K, V> table() {
    return Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_REMEMBERED).build();
  }

  /** So many segments; 0 for none, or {@link #AUTO}. */
  public void keepAhead(int segments) {
    ahead = segments;
  }

  /** The longest that a new entry is held back; null for one target duration. */
  public void liveSlack(@Nullable Duration most) {
    slack = most;
  }

  private boolean isOn() {
    return ahead > 0 || (ahead == AUTO && hasPeers());
  }

  private boolean hasPeers() {
    LiveSharing sharing = swarm.get();
    return sharing != null && sharing.hasPeers();
  }

  /** Hears every request of a viewer, as the policy has routed it, on any thread. */
  public void follow(ObjectRequest asked) {
    if (!isOn()) {
      return;
    }
    PlaylistEntry entry = loader.index().lookup(asked.place());
    long now = loop.millis();
    if (entry.isPlaylist()) {
      Viewing viewing = viewing(new SessionId(Urls.withoutQuery(asked.place())));
      viewing.reload = asked;
      viewing.seenAt = now;
    } else if (entry.kind() == Reference.Kind.SEGMENT) {
      Long last = askedAt.getIfPresent(asked.placeKey());
      if (last == null || Math.abs(now - last) > SAME_REQUEST) {
        askedAt.put(asked.placeKey(), now);
        loop.execute(() -> asked(asked, entry));
      }
    }
  }

  private Viewing viewing(SessionId session) {
    return viewings.get(session, unused -> new Viewing());
  }

  private void asked(ObjectRequest asked, PlaylistEntry entry) {
    account.asked(asked.placeKey());

    SegmentList segments = segmentsOf(entry.session(), asked);
    if (segments == null) {
      return;
    }
    ObjectKey before = segments.before(asked.placeKey());
    boolean inOrder = before != null && askedAt.getIfPresent(before) != null;
    int left = segments.after(asked.placeKey(), 2).size();
    boolean live =
        segments.playlist().type() == Playlist.Type.LIVE
            && segments.playlist().partTarget() == null;
    if (live) {
      askedLive(asked, entry, segments, left < 2);
    }
    if (ahead > 0) {
      chain(
          asked,
          segments.after(asked.placeKey(), ahead).stream()
              .map(key -> requestFor(key, asked, segments))
              .toList());
    } else if (inOrder
        && ((live && left == 1) || (times.areSlow() && (live || account.allows(2))))) {
      segments
          .after(asked.placeKey(), times.share() > 0.5 ? 2 : 1)
          .forEach(key -> start(asked, requestFor(key, asked, segments), Need.AHEAD));
    }
  }

  private void askedLive(
      ObjectRequest asked, PlaylistEntry entry, SegmentList segments, boolean nearEdge) {
    Viewing viewing = viewing(entry.session());
    if (lastLive != null && !lastLive.equals(viewing) && entry.sequence() == lastSequence + 1) {
      // The stream goes on in another rendition. If a second viewer has stayed, its next request
      // says so.
      lastLive.furthest = null;
    }
    lastLive = viewing;
    lastSequence = entry.sequence();
    viewing.seenAt = loop.millis();
    if (viewing.furthest == null
        || segments.place(viewing.furthest.placeKey()) <= segments.place(asked.placeKey())) {
      viewing.furthest = asked;
    }
    ObjectRequest reload = viewing.reload;
    if (nearEdge && reload != null && hasPeers()) {
      feeds.follow(reload, () -> isWatched(viewing, segments.playlist()));
    }
  }

  private boolean isWatched(Viewing viewing, Playlist playlist) {
    return isOn()
        && viewing.furthest != null
        && loop.millis() - viewing.seenAt <= GONE_AFTER * playlist.target().toMillis();
  }

  /**
   * The latest reload; but of those that are each one viewer's, the one that {@code asked} came
   * from.
   */
  private @Nullable SegmentList segmentsOf(SessionId session, @Nullable ObjectRequest asked) {
    boolean marked =
        evidence.prospect(session) == Prospect.ALWAYS_MARKED && !policy.options().privateMedia();
    if (marked || (ahead == AUTO && link.rulesOutPeers(session))) {
      return null;
    }
    return loader.index().segments(session).stream()
        .filter(
            list ->
                asked == null
                    || list.reloader() == null
                    || (isFor(list, asked) && lists(list, asked)))
        .findFirst()
        .orElse(null);
  }

  /** Whether the list's URLs may go to the origin with this request's headers. */
  private boolean isFor(SegmentList list, ObjectRequest asked) {
    Headers reloader = list.reloader();
    return reloader == null || policy.isSameViewer(reloader, asked.headers());
  }

  /** Whether the request's URL is the list's, with whatever the player has added to its query. */
  private static boolean lists(SegmentList list, ObjectRequest asked) {
    String listed = list.url(asked.placeKey());
    return listed != null
        && Urls.withoutQuery(listed).equals(Urls.withoutQuery(asked.url()))
        && Queries.parameters(asked.url()).containsAll(Queries.parameters(listed));
  }

  /**
   * With the URL that the playlist gives; where that has no token, with those that the player added
   * to its last.
   */
  private ObjectRequest requestFor(ObjectKey key, ObjectRequest last, SegmentList segments) {
    String listed = Objects.requireNonNullElse(segments.url(key), key.url());
    boolean bare =
        listed.equals(key.url())
            && last.url().startsWith(Urls.withoutQuery(last.place()))
            && !String.valueOf(segments.url(last.placeKey())).contains("?");
    return policy.route(
        requests.of(bare ? last.forFile(listed).url() : listed, key.range(), last.headers()));
  }

  @Override
  public CompletableFuture<?> reloadedForOne(SessionId session) {
    HoldBack.Terms terms = reloaded(session);
    CompletableFuture<?> due =
        CompletableFuture.allOf(
            terms == null || terms.grace() > 0
                ? new CompletableFuture<?>[0]
                : terms.arrivals().toArray(CompletableFuture<?>[]::new));
    if (terms != null && !due.isDone()) {
      Loop.Timer timer =
          loop.schedule(
              Duration.ofMillis(Math.min(terms.slack(), LONGEST_DELAY)), () -> due.complete(null));
      due.thenRun(timer::cancel);
    }
    return due;
  }

  @Override
  public HoldBack.@Nullable Terms reloaded(SessionId session) {
    SegmentList segments = isOn() ? segmentsOf(session, null) : null;
    LiveSharing sharing = swarm.get();
    if (segments == null) {
      return null;
    }
    Viewing viewing = viewing(session);
    ObjectRequest furthest = viewing.furthest;
    List<CompletableFuture<?>> arrivals = new ArrayList<>();
    if (furthest != null && isWatched(viewing, segments.playlist()) && isFor(segments, furthest)) {
      // A viewer from whom one entry is held back is two behind the next.
      List<ObjectKey> coming = segments.after(furthest.placeKey(), 2);
      boolean behind = times.areSlow() || coming.stream().limit(1).anyMatch(running::containsKey);
      for (ObjectKey key : coming.subList(0, Math.min(coming.size(), behind ? 2 : 1))) {
        arrivals.add(
            start(
                furthest,
                requestFor(key, furthest, segments),
                segments.after(key, 1).isEmpty() ? Need.JUST_LISTED : Need.AHEAD));
      }
    }
    Duration target = segments.playlist().target();
    long most = Objects.requireNonNullElse(slack, target).toMillis();
    if (most == 0
        || sharing == null
        || !sharing.hasPeers()
        || (!arrivals.isEmpty() && sharing.isFallingBack(session))) {
      return null;
    }
    long grace =
        times.areSlow() || sharing.isStrained()
            ? 0
            : Math.max(LEAST_GRACE, (long) (1.5 * times.share() * target.toMillis()));
    return new HoldBack.Terms(arrivals, grace, most);
  }

  /**
   * A segment that came at once would make a player switch to a rendition that this node's link
   * cannot carry.
   */
  private void pace(ObjectKey key) {
    double rate = link.rate(loader.index().lookup(key.url()).session());
    if (rate > 0) {
      paces.put(key, rate);
    }
  }

  /**
   * The rate at which the first viewer is to be sent this, in bytes a second; null for at once. Any
   * thread may call.
   */
  public @Nullable Double takePace(ObjectRequest request) {
    return paces.estimatedSize() == 0 ? null : paces.asMap().remove(request.placeKey());
  }

  /** One after another, passing over those that are on their way. */
  private void chain(ObjectRequest asked, List<ObjectRequest> next) {
    for (int i = 0; i < next.size(); i++) {
      if (!running.containsKey(next.get(i).placeKey())) {
        List<ObjectRequest> rest = next.subList(i + 1, next.size());
        start(asked, next.get(i), Need.BACKGROUND)
            .thenAcceptAsync(brought -> chain(asked, brought ? rest : List.of()), loop);
        return;
      }
    }
  }

  /** Completes with whether the segment is here. */
  private CompletableFuture<Boolean> start(ObjectRequest asked, ObjectRequest next, Need need) {
    ObjectKey key = next.placeKey();
    CompletableFuture<Boolean> known = running.get(key);
    if (known != null) {
      return known;
    }
    // The viewer's credentials go to no other host.
    if (running.size() >= MAX_RUNNING
        || !isWorthSending(next)
        || !routes.allows(key.url())
        || !Urls.resolve(asked.place(), "/").equals(Urls.resolve(key.url(), "/"))) {
      return CompletableFuture.completedFuture(false);
    }
    if (loader.isHeld(next)) {
      return CompletableFuture.completedFuture(true);
    }
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    running.put(key, done);
    if (askedAt.getIfPresent(key) == null) {
      account.started(key);
      pace(key);
    }
    done.thenRun(() -> running.remove(key));
    // Not inside the reload that led here.
    loop.execute(() -> load(key, next, need, done));
    return done;
  }

  /**
   * A token may work only once, so it is sent ahead only where the answer can be kept for its
   * viewer.
   */
  private boolean isWorthSending(ObjectRequest next) {
    if (!(next.audience() instanceof Audience.Approved)) {
      return next.audience() instanceof Audience.Shared;
    }
    Prospect prospect = evidence.prospect(loader.index().lookup(next.place()).session());
    return prospect == Prospect.CACHEABLE
        || (prospect != Prospect.UNKNOWN && policy.options().privateMedia());
  }

  private void load(
      ObjectKey place, ObjectRequest request, Need need, CompletableFuture<Boolean> done) {
    Duration segment =
        Objects.requireNonNullElse(loader.index().lookup(place.url()).duration(), Duration.ZERO);
    Loop.Timer patience =
        loop.schedule(
            LEAST_PATIENCE.plus(segment.multipliedBy(2)),
            () -> loader.fetches().dropIfAhead(request.key()));
    done.thenRun(patience::cancel);
    loader.load(
        request,
        need,
        new LoadListener() {
          @Override
          public void loaded(Stored stored, Content content) {
            account.arrived(place, content.length());
            done.complete(true);
          }

          @Override
          public void failed(String cause, boolean lasting) {
            done.complete(false);
          }
        });
  }
}
