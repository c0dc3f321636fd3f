package dev.eddy.gateway.delivery.internal.playlist;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Headers;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.streams.ListingRead;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.hls.internal.stream.Continuity;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The playlists and manifests that everyone may have. Any thread may look one up; the loop does the
 * rest.
 */
public final class PlaylistCache {
  /**
   * Room for a day-long playlist that has been rewritten. A longer one is read again for each
   * request.
   */
  private static final long MAX_BYTES = 12 << 20;

  /**
   * Each keeps a reload or two of a playlist that is no longer than {@link #MAX_FOLLOWED_LENGTH}.
   */
  private static final int MAX_HELD_BACK = 256;

  /** A longer live playlist is neither held back nor passed between nodes. */
  public static final int MAX_FOLLOWED_LENGTH = 256 << 10;

  private static final Duration SWEEP_PERIOD = Duration.ofSeconds(10);
  private static final CompletableFuture<Void> AT_ONCE = CompletableFuture.completedFuture(null);

  private final Loop loop;
  private final ListingReader reader;
  private final PlaylistLessons lessons;
  private final ReloadListener listener;
  private final Cache<String, PublicPlaylist> copies =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES)
          .<String, PublicPlaylist>weigher((url, kept) -> url.length() + kept.copy().weight())
          .build();
  private final Cache<Variant, HoldBack> holdBacks =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_HELD_BACK).build();
  private Loop.@Nullable Timer sweeping;

  /** Hears of each reload of a live playlist, by its name in the model, once the model has it. */
  public interface ReloadListener {
    /**
     * What it waits for before viewers get it; null for nothing.
     *
     * @param forAll the request that gets the next such reload for everyone, if there is one
     */
    HoldBack.@Nullable Terms reloaded(String listing, @Nullable ObjectRequest forAll);
  }

  private record Variant(String url, Headers headers) {}

  /**
   * What to answer with.
   *
   * @param due completes when the viewer who asked is to get it
   */
  public record Admitted(RewrittenPlaylist copy, CompletableFuture<?> due) {}

  public PlaylistCache(
      Loop loop, ListingReader reader, PlaylistLessons lessons, ReloadListener listener) {
    this.loop = loop;
    this.reader = reader;
    this.lessons = lessons;
    this.listener = listener;
  }

  /** Less the parameters of low-latency HLS, which name a moment of the same playlist. */
  static String withoutDirectives(String url) {
    return Queries.without(url, name -> name.startsWith("_HLS_"));
  }

  public ListingReader reader() {
    return reader;
  }

  /** The copy that suits the request, fresh or not. */
  public @Nullable RewrittenPlaylist find(ObjectRequest request) {
    PublicPlaylist kept = copies.getIfPresent(request.key().url());
    return kept != null
            && Sharing.matches(kept.copy().variant(), request.headers())
            && kept.known().use(loop.millis())
        ? kept.copy()
        : null;
  }

  /** Learns from a playlist and keeps it; or gives the last good one, if this is behind it. */
  public Admitted admit(ObjectRequest request, PlaylistReading reading) {
    RewrittenPlaylist copy = reading.copy();
    ListingRead read = reading.learned();
    if (read == null) {
      return new Admitted(copy, AT_ONCE);
    }
    sweepLater();
    PlaylistLessons.Lesson lesson = lessons.learn(request, reading.arrival().url(), read);
    Continuity.Step step = lesson.step();
    String url = request.place();
    boolean plain = url.equals(read.place());
    LowLatency low = copy.extent().lowLatency();
    boolean blocks = low != null && low.canBlock();
    HoldBack.Terms terms =
        (plain || blocks) && copy.isLive() && step != Continuity.Step.BEHIND
            ? listener.reloaded(
                StreamModel.nameOf(url),
                !blocks && reading.audience() instanceof Audience.Everyone ? request : null)
            : null;
    if (!(reading.audience() instanceof Audience.Everyone everyone)) {
      return new Admitted(copy, terms == null ? AT_ONCE : terms.due(loop));
    }
    RewrittenPlaylist held = find(request);
    if (step == Continuity.Step.BEHIND && held != null && copy.extent().isBehind(held.extent())) {
      return new Admitted(held, AT_ONCE);
    }
    PublicPlaylist kept = new PublicPlaylist(everyone, copy, lesson.known());
    Variant stream = new Variant(read.place(), copy.variant());
    if (step != Continuity.Step.BEHIND) {
      overtake(read.place(), copy, step);
      holdBack(stream, kept, step, blocks ? null : terms);
    }
    HoldBack versions = holdBacks.getIfPresent(stream);
    if (versions != null) {
      copy.showThrough(versions);
    }
    if (blocks && terms != null) {
      copy.holdUntil(terms.due(loop));
    }
    copies.put(url, kept);
    return new Admitted(copy, copy.due());
  }

  private void holdBack(
      Variant stream, PublicPlaylist reload, Continuity.Step step, HoldBack.@Nullable Terms terms) {
    if (terms == null || reload.copy().size() > MAX_FOLLOWED_LENGTH) {
      holdBacks.invalidate(stream);
    } else {
      holdBacks
          .asMap()
          .compute(
              stream,
              (same, old) -> old == null || step != Continuity.Step.ONWARD ? new HoldBack() : old)
          .add(reload, terms, loop.millis());
    }
  }

  /** A viewer who has had a blocking reload must not get less from a plain one. */
  private void overtake(String streamUrl, RewrittenPlaylist reloaded, Continuity.Step step) {
    PublicPlaylist plain = copies.getIfPresent(streamUrl);
    if (plain != null
        && (step == Continuity.Step.RESTART || plain.copy().extent().isBehind(reloaded.extent()))) {
      plain.copy().overtake();
    }
  }

  private void sweepLater() {
    if (sweeping == null) {
      sweeping = loop.schedule(SWEEP_PERIOD, this::sweep);
    }
  }

  private void sweep() {
    sweeping = null;
    if (lessons.sweep()) {
      sweepLater();
    }
    long now = loop.millis();
    copies
        .asMap()
        .values()
        .removeIf(
            kept ->
                kept.known().isForgotten()
                    || !(kept.copy().isFresh(now) || kept.copy().isLastGood(now)));
    holdBacks.asMap().keySet().removeIf(stream -> copies.getIfPresent(stream.url) == null);
  }

  public void limitBitrate(long bitsPerSecond) {
    if (reader.limitBitrate(bitsPerSecond)) {
      copies.asMap().values().removeIf(kept -> kept.copy().offersRenditions());
      holdBacks.invalidateAll();
    }
  }

  /** With null, all of the master playlist's streams are offered again. */
  public void offerOnly(String url, @Nullable Predicate<Ladder.Rung> rungs) {
    reader.offerOnly(url, rungs);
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

  public void close() {
    if (sweeping != null) {
      sweeping.cancel();
    }
  }
}
