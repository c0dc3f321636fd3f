package dev.eddy.gateway.delivery.internal.prefetch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.fetch.ArrivalTimes;
import dev.eddy.gateway.delivery.internal.fetch.Expectation;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.playlist.HoldBack;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.internal.viewers.Viewer;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.plan.Rule;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Fetches segments before a viewer asks for them. At the live edge that is each new one, as soon as
 * it exists, and each part as soon as it is hinted at. Elsewhere it is the next one or two, where
 * segments are slow to arrive; or as many as {@code --prefetch} says. It goes no further than that
 * beyond what a viewer has asked for, so it stops when the viewer leaves or switches. On the node's
 * loop, unless said otherwise. Times are in milliseconds.
 */
public final class Prefetcher implements PlaylistCache.ReloadListener {
  /** For {@link #keepAhead}: as the links need, and only in a swarm. */
  public static final int AUTO = -1;

  private static final int MAX_FOLLOWED = 1024;
  private static final int MAX_REMEMBERED = 4096;

  /** A crowd's requests for one segment count as one for so long. */
  private static final long SAME_REQUEST = 1000;

  /** The least time that a new segment is given before its entry is held back. */
  private static final long LEAST_GRACE = 100;

  /**
   * A live viewer asks for a segment within so many target durations, even if one is held back, or
   * has gone.
   */
  private static final double GONE_AFTER = 2.5;

  /** The part that has just been listed, and the one that is hinted at. */
  private static final int PARTS_AHEAD = 2;

  /** The viewer who is furthest on in one live track. */
  private static final class Leader {
    final Viewer viewer;
    final ObjectRequest asked;
    final PlaylistEntry entry;
    final Placement place;
    final long askedAt;

    /**
     * What it had left to play then. With little, a fetch ahead would hold up the one that it waits
     * for.
     */
    final long buffer;

    /** How long after its time a segment that appears by the clock has had to be asked for. */
    long lateness;

    Loop.Timer timer = Loop.Timer.NONE;

    Leader(ObjectRequest asked, PlaylistEntry entry, ViewerTable.Demanded demand) {
      this.viewer = demand.viewer();
      this.askedAt = demand.at();
      this.buffer = demand.neededBy() - demand.at();
      this.asked = asked;
      this.entry = entry;
      this.place = demand.place();
    }
  }

  /**
   * The tracks of one live playlist or manifest that are being played, and the request that reloads
   * it for everyone.
   */
  private static final class Followed {
    final Map<String, Leader> leaders = new LinkedHashMap<>();
    @Nullable ObjectRequest reload;
  }

  private final Loop loop;
  private final NextPieces next;
  private final AheadFetches fetches;
  private final LiveFeeds feeds;
  private final ArrivalTimes times;

  private final Supplier<@Nullable LiveSharing> swarm;
  private final Cache<ObjectKey, Long> askedAt =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_REMEMBERED).build();
  private final Map<String, Followed> followed = new LruMap<>(MAX_FOLLOWED);
  private volatile int ahead;
  private @Nullable Duration slack;

  public Prefetcher(
      Loop loop,
      NextPieces next,
      AheadFetches fetches,
      LiveFeeds feeds,
      ArrivalTimes times,
      Supplier<@Nullable LiveSharing> swarm) {
    this.loop = loop;
    this.next = next;
    this.fetches = fetches;
    this.feeds = feeds;
    this.times = times;

    this.swarm = swarm;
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
    return ahead > 0 || (ahead == AUTO && hasPeers() && Rule.FETCH_AHEAD.isOn());
  }

  private boolean hasPeers() {
    LiveSharing sharing = swarm.get();
    return sharing != null && sharing.hasPeers();
  }

  /** Hears a viewer's request for a piece, as the policy has routed it, on any thread. */
  public void follow(ObjectRequest asked, PlaylistEntry entry, ViewerTable.Demanded demand) {
    if (isOn() && entry.kind().isTimed() && demand.place().kind() != Track.Kind.PREVIEW) {
      ObjectKey name = AheadFetches.nameOf(asked);
      Long last = askedAt.getIfPresent(name);
      if (last == null || Math.abs(demand.at() - last) > SAME_REQUEST) {
        askedAt.put(name, demand.at());
        loop.execute(() -> asked(new Leader(asked, entry, demand), demand.inOrder()));
      }
    }
  }

  private void asked(Leader asker, boolean inOrder) {
    fetches.account.asked(AheadFetches.nameOf(asker.asked));
    List<NextPieces.Coming> coming = coming(asker, Math.max(2, ahead));
    List<NextPieces.Coming> there =
        coming.stream().takeWhile(each -> dueAt(asker, each) <= loop.millis()).toList();
    boolean live = asker.place.extent().isLive();
    if (live) {
      lead(
          asker,
          there.size() < 2,
          inOrder && there.isEmpty() && !coming.isEmpty() ? coming.get(0) : null);
    }
    if (asker.entry.kind().isPart()) {
      startParts(asker);
    } else if (ahead > 0) {
      chain(asker, there.subList(0, Math.min(ahead, there.size())));
    } else if (inOrder
        && ((live && there.size() == 1)
            || (times.areSlow()
                && asker.buffer >= asker.place.piece().duration()
                && (live || fetches.account.allows(2))))) {
      there.stream()
          .limit(times.share() > 0.5 ? 2 : 1)
          .forEach(each -> start(asker, each, Purpose.AHEAD));
    }
  }

  /** Gives the arrivals of those that are listed, and so exist. */
  private List<CompletableFuture<?>> startParts(Leader leader) {
    List<CompletableFuture<?>> listed = new ArrayList<>();
    for (NextPieces.Coming part : coming(leader, PARTS_AHEAD)) {
      CompletableFuture<?> arrival =
          fetches.start(
              leader.asked, part.request(), Purpose.AHEAD, new Expectation(leader.askedAt, 0));
      if (part.piece().kind() == Piece.Kind.PART) {
        listed.add(arrival);
      }
    }
    return listed;
  }

  private List<NextPieces.Coming> coming(Leader leader, int most) {
    return fetches.isOfUse(leader.entry) ? next.after(leader.asked, leader.place, most) : List.of();
  }

  /** When the origin has it. */
  private static long dueAt(Leader leader, NextPieces.Coming coming) {
    long at = coming.piece().availableAt();
    return at == Piece.LISTED ? 0 : leader.place.zeroAt() + at + leader.lateness;
  }

  /** {@code awaited} is its next segment, if that appears by the clock and has not yet. */
  private void lead(Leader asker, boolean nearEdge, NextPieces.@Nullable Coming awaited) {
    Followed listing = followed.computeIfAbsent(asker.place.listing(), name -> new Followed());
    String track = asker.place.track().id();
    Leader before = listing.leaders.get(track);
    if (before == null
        || !isWatched(before)
        || before.place.piece().start() <= asker.place.piece().start()
        || before.place.zeroAt()
            < asker.place.zeroAt() - asker.place.extent().target().toMillis()) {
      listing.leaders.put(track, asker);
      if (before != null) {
        before.timer.cancel();
        asker.lateness = before.lateness;
      }
      await(asker, awaited, () -> listing.leaders.remove(track, asker));
    }
    ObjectRequest reload = listing.reload;
    if (nearEdge && reload != null && hasPeers()) {
      feeds.follow(reload, () -> listing.leaders.values().stream().anyMatch(this::isWatched));
    }
  }

  /**
   * Fetches the awaited segment at its time; and later lets go of the viewer's request, unless
   * another has followed it.
   */
  private void await(Leader leader, NextPieces.@Nullable Coming awaited, Runnable forget) {
    long target = leader.place.extent().target().toMillis();
    if (awaited == null) {
      leader.timer =
          loop.schedule(
              Duration.ofMillis(Math.max(ViewerTable.GONE, (long) (GONE_AFTER * target))), forget);
      return;
    }
    leader.timer =
        loop.schedule(
            Duration.ofMillis(dueAt(leader, awaited) - loop.millis()),
            () -> {
              await(leader, null, forget);
              if (isWatched(leader)) {
                start(leader, awaited, Purpose.JUST_LISTED)
                    .thenAccept(
                        brought ->
                            leader.lateness =
                                Math.min(target, leader.lateness + (brought ? 0 : target / 4)));
              }
            });
  }

  private boolean isWatched(Leader leader) {
    return isOn()
        && leader.viewer.plays(leader.place)
        && loop.millis() - leader.viewer.seenAt()
            <= GONE_AFTER * leader.place.extent().target().toMillis();
  }

  @Override
  public HoldBack.@Nullable Terms reloaded(String listing, @Nullable ObjectRequest forAll) {
    if (forAll != null && isOn()) {
      followed.computeIfAbsent(listing, name -> new Followed()).reload = forAll;
    }
    return fetchNew(followed.get(listing));
  }

  /**
   * Fetches what a reload has brought for the viewers at the edge, and says how long that reload is
   * to wait for it.
   */
  private HoldBack.@Nullable Terms fetchNew(@Nullable Followed tracks) {
    LiveSharing sharing = swarm.get();
    List<Leader> leaders =
        tracks == null
            ? List.of()
            : tracks.leaders.values().stream().filter(this::isWatched).toList();
    if (leaders.isEmpty()) {
      return null;
    }
    List<CompletableFuture<?>> arrivals = new ArrayList<>();
    for (Leader leader : leaders) {
      if (leader.entry.kind().isPart()) {
        arrivals.addAll(startParts(leader));
        continue;
      }
      // A viewer from whom one entry is held back is two behind the next.
      List<NextPieces.Coming> coming =
          coming(leader, 3).stream()
              .takeWhile(each -> each.piece().availableAt() == Piece.LISTED)
              .toList();
      boolean behind =
          times.areSlow()
              || coming.stream().limit(1).anyMatch(each -> fetches.isRunning(each.request()));
      for (int i = 0; i < Math.min(coming.size(), behind ? 2 : 1); i++) {
        arrivals.add(
            start(
                leader,
                coming.get(i),
                i == coming.size() - 1 ? Purpose.JUST_LISTED : Purpose.AHEAD));
      }
    }
    Duration target = leaders.get(0).place.extent().target();
    long most = slack(leaders.get(0));
    if (most == 0
        || sharing == null
        || !sharing.hasPeers()
        || (!arrivals.isEmpty() && sharing.isFallingBack(leaders.get(0).entry.session()))) {
      return null;
    }
    long grace =
        times.areSlow() || leaders.get(0).entry.kind().isPart() || sharing.isStrained()
            ? 0
            : Math.max(LEAST_GRACE, (long) (1.5 * times.share() * target.toMillis()));
    return new HoldBack.Terms(arrivals, grace, most);
  }

  /** One after another, passing over those that are on their way. */
  private void chain(Leader asker, List<NextPieces.Coming> coming) {
    for (int i = 0; i < coming.size(); i++) {
      if (!fetches.isRunning(coming.get(i).request())) {
        List<NextPieces.Coming> rest = coming.subList(i + 1, coming.size());
        start(asker, coming.get(i), Purpose.BACKGROUND)
            .thenAcceptAsync(brought -> chain(asker, brought ? rest : List.of()), loop);
        return;
      }
    }
  }

  private CompletableFuture<Boolean> start(
      Leader leader, NextPieces.Coming coming, Purpose purpose) {
    // A player asks for each segment one duration after the last, unless its entry is held back.
    long asksAt = leader.askedAt + coming.piece().start() - leader.place.piece().start();
    if (leader.place.extent().isLive() && coming.piece().availableAt() == Piece.LISTED) {
      // It reloads twice in a target duration until the entry shows (RFC 8216, section 6.3.4).
      long reload = Math.max(1, leader.place.extent().target().toMillis() / 2);
      asksAt +=
          reload
              * Math.max(
                  0, Math.floorDiv(loop.millis() + slack(leader) - asksAt + reload - 1, reload));
    }
    return fetches.start(
        leader.asked,
        coming.request(),
        purpose,
        new Expectation(
            asksAt, leader.viewer.neededBy(leader.place, coming.piece(), loop.millis())));
  }

  /** The longest that a new entry is held back. */
  private long slack(Leader leader) {
    LowLatency low = leader.place.extent().lowLatency();
    long most =
        Rule.HOLD_BACK.isOn()
            ? Objects.requireNonNullElse(slack, leader.place.extent().target()).toMillis()
            : 0;
    if (low == null) {
      return most;
    }
    // A player that waits for a listed part takes the wait for a slow link, which matters only if
    // it has a choice.
    return leader.entry.kind().isPart() && leader.place.ladder().offersChoice()
        ? Math.max(0, Math.min(most, low.holdBack().minus(low.part()).toMillis()))
        : 0;
  }
}
