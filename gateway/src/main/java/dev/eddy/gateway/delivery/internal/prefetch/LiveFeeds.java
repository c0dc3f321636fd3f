package dev.eddy.gateway.delivery.internal.prefetch;

import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistArrival;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistReading;
import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.BlockingReload;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.LruMap;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps live playlists fresh while a viewer here, or a peer, follows them. One node asks the origin
 * for the site, and the others subscribe to it. A node that does not hear in time finds its copy
 * stale, and asks the origin as it always would. A low-latency playlist is followed by blocking
 * reloads, and viewers' own wait for those. On the node's loop.
 */
public final class LiveFeeds {
  private static final int MAX_FEEDS = 1024;
  private static final Duration SHORTEST_PERIOD = Duration.ofMillis(250);
  private static final Duration FIRST_PERIOD = Duration.ofMillis(500);

  /** A publisher that sends nothing for so many periods is left. */
  private static final int MISSED_PERIODS = 6;

  /** Whether another node should publish by now is asked once in so many periods. */
  private static final int CHECK_EVERY = 4;

  /** In milliseconds, after a publisher has refused. */
  private static final long REST = 5000;

  /**
   * In milliseconds: a feed outlives the last blocking reload by so long, since another follows it
   * soon.
   */
  private static final long LINGER = 3000;

  /** In milliseconds, after a playlist has proved not to be for everyone. */
  private static final long LONG_REST = 60_000;

  private final Loop loop;
  private final ObjectLoader loader;
  private final Supplier<@Nullable LiveSharing> swarm;
  private final boolean originAccess;
  private final boolean believesPeers;
  private final Map<String, Feed> feeds = new HashMap<>();
  private final Map<String, Long> refusedUntil = new LruMap<>(MAX_FEEDS);

  /** A node that takes only what a publisher has signed does not believe its peers. */
  public LiveFeeds(
      Loop loop,
      ObjectLoader loader,
      Supplier<@Nullable LiveSharing> swarm,
      boolean originAccess,
      boolean believesPeers) {
    this.loop = loop;
    this.loader = loader;
    this.swarm = swarm;
    this.originAccess = originAccess;
    this.believesPeers = believesPeers;
  }

  /** For as long as it is watched; but only a playlist that holds nothing of this viewer's. */
  void follow(ObjectRequest reload, BooleanSupplier watched) {
    RewrittenPlaylist copy = loader.playlists().find(reload);
    Feed feed =
        believesPeers && !reload.hasCredentials() && copy != null && isShareable(copy)
            ? feed(reload)
            : null;
    if (feed != null) {
      feed.watched = watched;
    }
  }

  /**
   * Replies, now or later, with the answer to a blocking reload; with null if the origin is to be
   * asked.
   */
  public void await(ObjectRequest request, Consumer<@Nullable RewrittenPlaylist> reply) {
    BlockingReload asked =
        request.alone() || request.hasCredentials() ? null : BlockingReload.of(request.key().url());
    Feed feed = asked == null ? null : feedOfBlocking(asked.playlist(), request.headers());
    if (asked == null || feed == null) {
      reply.accept(null);
      return;
    }
    long until = loop.millis() + LINGER;
    feed.watched = () -> loop.millis() < until;
    feed.blocked.add(asked, reply);
  }

  private @Nullable Feed feedOfBlocking(String url, Headers headers) {
    Feed running = feeds.get(url);
    LiveSharing sharing = swarm.get();
    if (running != null
        || !believesPeers
        || sharing == null
        || !sharing.hasPeers()
        || loop.millis() < refusedUntil.getOrDefault(url, 0L)) {
      return running;
    }
    LowLatency low =
        loader.model().editions(StreamModel.nameOf(url)).stream()
            .limit(1)
            .filter(edition -> edition.reader() == null && edition.presentation().extent().isLive())
            .findFirst()
            .map(edition -> edition.presentation().extent().lowLatency())
            .orElse(null);
    Feed feed =
        low == null || !low.canBlock() ? null : feed(ObjectRequest.of(ObjectKey.of(url), headers));
    if (low != null && feed != null) {
      feed.blocked.expect(loop.millis(), low.part());
    }
    return feed;
  }

  /** For a peer; null if there is no room. */
  public LiveSharing.@Nullable Subscription publish(
      ObjectRequest request, LiveSharing.Subscriber subscriber) {
    Feed feed = feed(request);
    if (feed == null) {
      return null;
    }
    feed.subscribe(subscriber);
    return () -> feed.subscribers.remove(subscriber);
  }

  public void close() {
    List.copyOf(feeds.values()).forEach(Feed::close);
  }

  private static boolean isShareable(RewrittenPlaylist copy) {
    return copy.isLive()
        && copy.variant().fields().isEmpty()
        && !copy.isRedirected()
        && copy.size() <= PlaylistCache.MAX_FOLLOWED_LENGTH;
  }

  private static boolean canBlock(RewrittenPlaylist copy) {
    LowLatency low = copy.extent().lowLatency();
    return low != null && low.canBlock();
  }

  private @Nullable Feed feed(ObjectRequest request) {
    Feed feed = feeds.get(request.key().url());
    if (feed == null && feeds.size() < MAX_FEEDS) {
      feed = new Feed(ObjectRequest.of(ObjectKey.of(request.key().url()), request.headers()));
      feeds.put(request.key().url(), feed);
      feed.timer = loop.schedule(Duration.ZERO, feed::tick);
    }
    return feed;
  }

  /** {@code at} is when the origin gave it. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Reload(Head head, byte[] text, long at, RewrittenPlaylist copy) {}

  private final class Feed implements LiveSharing.Subscriber, LoadListener {
    private final ObjectRequest request;
    private final Set<LiveSharing.Subscriber> subscribers = new LinkedHashSet<>();
    private final BlockedReloads blocked = new BlockedReloads(loop);

    /** The request that was last sent, and the last reload. */
    private ObjectRequest polled;

    private @Nullable Reload last;
    private BooleanSupplier watched = () -> false;
    private Loop.Timer timer = Loop.Timer.NONE;
    private Loop.Timer holding = Loop.Timer.NONE;
    private Duration period = FIRST_PERIOD;
    private LiveSharing.@Nullable Subscription upstream;
    private int missed;
    private long ticks;
    private boolean heard;
    private long restUntil;
    private boolean polling;
    private boolean reloadsItself;

    Feed(ObjectRequest request) {
      this.request = request;
      this.polled = request;
    }

    void subscribe(LiveSharing.Subscriber subscriber) {
      subscribers.add(subscriber);
      if (last != null && last.copy.isFresh(loop.millis())) {
        tell(subscriber, last);
      }
    }

    private void tell(LiveSharing.Subscriber subscriber, Reload reload) {
      subscriber.reloaded(
          reload.head, reload.text, Duration.ofMillis(Math.max(0, loop.millis() - reload.at)));
    }

    void tick() {
      LiveSharing sharing = swarm.get();
      if (sharing == null
          || (subscribers.isEmpty() && blocked.isEmpty() && !watched.getAsBoolean())) {
        close();
        return;
      }
      timer = loop.schedule(period, this::tick);
      if (upstream != null
          && (++missed > MISSED_PERIODS || (++ticks % CHECK_EVERY == 0 && !upstream.isCurrent()))) {
        upstream.cancel();
        upstream = null;
      }
      if (upstream != null || loop.millis() < restUntil) {
        return;
      }
      missed = 0;
      heard = false;
      upstream =
          believesPeers && !reloadsItself
              ? sharing.subscribe(request.key().url(), request.headers(), this)
              : null;
      poll();
    }

    private void poll() {
      if (upstream != null || !originAccess || polling || !equals(feeds.get(request.key().url()))) {
        return;
      }
      polling = true;
      polled =
          last != null && canBlock(last.copy) && last.copy.isLastGood(loop.millis())
              ? ObjectRequest.of(
                  ObjectKey.of(BlockingReload.after(request.key().url(), last.copy.extent()).url()),
                  request.headers())
              : request.notBefore(loop.millis());
      loader.load(polled, Purpose.VIEWER, this);
    }

    @Override
    public void loaded(Stored stored, Content content) {
      polling = false;
      Reload before = last;
      passOn(
          stored.head(),
          content.prefix(PlaylistCache.MAX_FOLLOWED_LENGTH + 1),
          stored.freshness().validatedAt(),
          loader.playlists().find(polled));
      // An origin that answers with no news is not asked again before the next tick.
      if (last != null
          && canBlock(last.copy)
          && (before == null || before.copy.extent().isBehind(last.copy.extent()))) {
        loop.execute(this::poll);
      }
    }

    @Override
    public void failed(String cause, boolean lasting) {
      polling = false;
      last = null;
      blocked.giveUp();
      // A blocking reload is refused when an encoder has begun again.
      if (lasting && polled.key().equals(request.key())) {
        refuse();
      } else if (!lasting) {
        restUntil = loop.millis() + period.toMillis() * MISSED_PERIODS;
      }
    }

    @Override
    public void reloaded(Head head, byte[] text, Duration age) {
      missed = 0;
      heard = true;
      long at = loop.millis() - age.toMillis();
      RewrittenPlaylist held = loader.playlists().find(request);
      if (head.status() != 200
          || !head.equals(Sharing.forOthers(head))
          || !Sharing.allows(Headers.NONE, head)
          || Listings.sniff(text) != Playlist.Sniff.YES) {
        close();
        return;
      }
      PlaylistReading reading;
      try {
        reading =
            loader
                .playlists()
                .reader()
                .read(
                    request,
                    new PlaylistArrival(head, at, request.url(), text, PlaylistArrival.From.PEER),
                    true);
      } catch (UnreadableException unreadable) {
        close();
        return;
      }
      if (reading.widens()) {
        // Only the origin's own word lets the node fetch beside --origin.
        reloadsItself = true;
        if (upstream != null) {
          upstream.cancel();
          upstream = null;
        }
        return;
      }
      if (at >= loader.purges().notBefore(request.key().url())
          && (held == null || held.freshness().validatedAt() < at)) {
        loader.playlists().admit(request, reading);
      }
      passOn(head, text, at, loader.playlists().find(request));
    }

    private void passOn(Head head, byte[] text, long at, @Nullable RewrittenPlaylist copy) {
      if (copy == null || !isShareable(copy)) {
        refuse();
        return;
      }
      // Twice in a lifetime, so that no copy turns stale on its way.
      Duration lifetime =
          Duration.ofMillis(copy.freshness().lifetime() - copy.freshness().priorAge());
      Duration quarter = copy.extent().target().dividedBy(4);
      period =
          Collections.max(
              List.of(
                  SHORTEST_PERIOD,
                  lifetime.isZero() || lifetime.isNegative() ? quarter : lifetime.dividedBy(2)));
      announce(new Reload(head, text, at, copy));
    }

    private void announce(Reload reload) {
      last = reload;
      List.copyOf(subscribers).forEach(subscriber -> tell(subscriber, reload));
      LowLatency low = reload.copy.extent().lowLatency();
      holding.cancel();
      if (low != null && low.canBlock()) {
        blocked.expect(reload.at, low.part());
        blocked.reloaded(reload.copy);
        holding =
            loop.schedule(
                Duration.ofNanos((long) (BlockedReloads.PARTS_UNTIL_HEARD * low.part().toNanos())),
                () -> {
                  // While the origin holds this node's reload, it would hold any other's.
                  if (polling && reload.copy.isLastGood(loop.millis())) {
                    announce(new Reload(reload.head, reload.text, loop.millis(), reload.copy));
                  }
                });
      }
    }

    private void refuse() {
      refusedUntil.put(request.key().url(), loop.millis() + LONG_REST);
      close();
    }

    @Override
    public void ended() {
      upstream = null;
      restUntil = heard ? 0 : loop.millis() + REST;
      blocked.giveUp();
    }

    void close() {
      feeds.remove(request.key().url(), this);
      timer.cancel();
      holding.cancel();
      blocked.giveUp();
      if (upstream != null) {
        upstream.cancel();
      }
      List.copyOf(subscribers).forEach(LiveSharing.Subscriber::ended);
    }
  }
}
