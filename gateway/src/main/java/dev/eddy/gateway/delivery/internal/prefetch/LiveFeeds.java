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
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.LiveSharing;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps live playlists fresh while a viewer here, or a peer, follows them. One node asks the origin
 * for the site, and the others subscribe to it. A node that does not hear in time finds its copy
 * stale, and asks the origin as it always would. On the node's loop.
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

  private final Loop loop;
  private final ObjectLoader loader;
  private final Supplier<@Nullable LiveSharing> swarm;
  private final boolean originAccess;
  private final boolean believesPeers;
  private final Map<String, Feed> feeds = new HashMap<>();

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

  /** For a peer; null if there is no room. */
  public LiveSharing.@Nullable Subscription publish(
      ObjectRequest request, LiveSharing.Subscriber subscriber) {
    Feed feed = feed(request);
    if (feed == null) {
      return null;
    }
    feed.subscribers.add(subscriber);
    return () -> feed.subscribers.remove(subscriber);
  }

  public void close() {
    List.copyOf(feeds.values()).forEach(Feed::close);
  }

  private static boolean isShareable(RewrittenPlaylist copy) {
    return copy.isLive()
        && copy.extent().partTarget() == null
        && copy.variant().fields().isEmpty()
        && !copy.isRedirected()
        && copy.size() <= PlaylistCache.MAX_FOLLOWED_LENGTH;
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

  private final class Feed implements LiveSharing.Subscriber, LoadListener {
    private final ObjectRequest request;
    private final Set<LiveSharing.Subscriber> subscribers = new LinkedHashSet<>();
    private BooleanSupplier watched = () -> false;
    private Loop.Timer timer = Loop.Timer.NONE;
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
    }

    void tick() {
      LiveSharing sharing = swarm.get();
      if (sharing == null || (subscribers.isEmpty() && !watched.getAsBoolean())) {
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
      if (upstream == null && originAccess && !polling) {
        polling = true;
        loader.load(request.notBefore(loop.millis()), Purpose.VIEWER, this);
      }
    }

    @Override
    public void loaded(Stored stored, Content content) {
      polling = false;
      passOn(
          stored.head(),
          content.prefix(PlaylistCache.MAX_FOLLOWED_LENGTH + 1),
          stored.freshness().validatedAt());
    }

    @Override
    public void failed(String cause, boolean lasting) {
      polling = false;
      if (lasting) {
        close();
      } else {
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
      passOn(head, text, at);
    }

    private void passOn(Head head, byte[] text, long at) {
      RewrittenPlaylist copy = loader.playlists().find(request);
      if (copy == null || !isShareable(copy)) {
        close();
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
      Duration age = Duration.ofMillis(Math.max(0, loop.millis() - at));
      List.copyOf(subscribers).forEach(subscriber -> subscriber.reloaded(head, text, age));
    }

    @Override
    public void ended() {
      upstream = null;
      restUntil = heard ? 0 : loop.millis() + REST;
    }

    void close() {
      feeds.remove(request.key().url(), this);
      timer.cancel();
      if (upstream != null) {
        upstream.cancel();
      }
      List.copyOf(subscribers).forEach(LiveSharing.Subscriber::ended);
    }
  }
}
