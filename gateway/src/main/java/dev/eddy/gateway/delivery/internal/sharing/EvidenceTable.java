package dev.eddy.gateway.delivery.internal.sharing;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.gateway.delivery.internal.request.Imprint;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Evidence} and the {@link Prospect} of each stream that is being watched. Thread-safe.
 */
public final class EvidenceTable {
  /** So many answers in a row make a habit. */
  private static final int RUN = 3;

  /**
   * How long a stream whose files were each viewer's own goes to the origin before it is tried
   * again.
   */
  private static final long PAUSE_MILLIS = 60_000;

  private static final Duration UNWATCHED = Duration.ofHours(1);
  private static final long MAX_BYTES = 8 << 20;

  /** {@code marked} and {@code strangers} count answers in a row; -1 stands for no answer yet. */
  private record Runs(int marked, int strangers, long pausedUntil) {
    static final Runs NONE = new Runs(-1, 0, 0);
  }

  /** The last entry of one viewer's playlist. */
  private record LastEntry(String playlist, String path, Imprint query) {}

  private final InstantSource clock;
  private final Cache<SessionId, Evidence> evidence;
  private final Cache<SessionId, Runs> runs;
  private final Cache<SessionId, LastEntry> lastEntries;
  private volatile BiConsumer<SessionId, Evidence> listener = (stream, known) -> {};

  public EvidenceTable(InstantSource clock) {
    this.clock = clock;
    this.evidence =
        table(
            known -> known.harmless().size() + known.selecting().size() + known.perViewer().size());
    this.runs = table(run -> 0);
    this.lastEntries = table(entry -> 2 * entry.query.digests().size());
  }

  private <T> Cache<SessionId, T> table(ToIntFunction<T> names) {
    return Caffeine.newBuilder()
        .executor(Runnable::run)
        .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
        .expireAfterAccess(UNWATCHED)
        .maximumWeight(MAX_BYTES)
        .<SessionId, T>weigher(
            (stream, value) -> 400 + stream.url().length() + 100 * names.applyAsInt(value))
        .build();
  }

  /** The listener hears all that is known of a stream whenever that has grown, on any thread. */
  public void onNews(BiConsumer<SessionId, Evidence> heard) {
    listener = heard;
  }

  public Evidence of(SessionId stream) {
    return Objects.requireNonNullElse(evidence.getIfPresent(stream), Evidence.NONE);
  }

  public Map<SessionId, Evidence> all() {
    return Map.copyOf(evidence.asMap());
  }

  public void add(SessionId stream, Evidence more) {
    Evidence before = of(stream);
    if (!before.and(more).equals(before)) {
      listener.accept(
          stream, Objects.requireNonNull(evidence.asMap().merge(stream, more, Evidence::and)));
    }
  }

  /** Starts anew with the streams of these playlists or folders. */
  public void forget(Predicate<String> urls) {
    evidence.asMap().keySet().removeIf(stream -> urls.test(stream.url()));
    runs.asMap().keySet().removeIf(stream -> urls.test(stream.url()));
  }

  public Prospect prospect(SessionId stream) {
    Runs now = runsOf(stream);
    if (clock.millis() < now.pausedUntil) {
      return Prospect.PERSONAL;
    }
    if (now.marked <= 0) {
      return now.marked < 0 ? Prospect.UNKNOWN : Prospect.CACHEABLE;
    }
    return now.marked < RUN ? Prospect.MARKED : Prospect.ALWAYS_MARKED;
  }

  /** The origin has sent media of the stream, marked private or not. */
  public void noteMarking(SessionId stream, boolean marked) {
    change(
        stream,
        now ->
            new Runs(
                marked ? Math.min(RUN, Math.max(0, now.marked) + 1) : 0,
                now.strangers,
                now.pausedUntil));
  }

  /** A viewer's file has been held against another's. True if that begins a pause. */
  public boolean noteMatch(SessionId stream, boolean sameFile) {
    boolean pause = !sameFile && runsOf(stream).strangers + 1 >= RUN;
    long until = pause ? clock.millis() + PAUSE_MILLIS : 0;
    change(
        stream,
        now ->
            new Runs(
                now.marked,
                sameFile || pause ? 0 : now.strangers + 1,
                Math.max(until, now.pausedUntil)));
    return pause;
  }

  private Runs runsOf(SessionId stream) {
    return Objects.requireNonNullElse(runs.getIfPresent(stream), Runs.NONE);
  }

  private void change(SessionId stream, UnaryOperator<Runs> change) {
    Runs before = runsOf(stream);
    Runs after = change.apply(before);
    if (!after.equals(before)) {
      runs.put(stream, after);
    }
  }

  /**
   * Learns from the places of a playlist's last two segments. A parameter that tells two of them
   * apart picks the file. One that differs from the last viewer's for the same entry may be a
   * token.
   */
  public void noteListed(
      SessionId stream, String playlistPlace, @Nullable String previous, String last) {
    if (!last.contains("?")) {
      return;
    }
    String path = Urls.withoutQuery(last);
    LastEntry entry =
        new LastEntry(Digests.of(playlistPlace), Digests.of(path), QueryParts.imprint(last));
    LastEntry others = lastEntries.asMap().put(stream, entry);
    if (previous != null && Urls.withoutQuery(previous).equals(path)) {
      add(stream, Evidence.ofSelecting(entry.query.differences(QueryParts.imprint(previous))));
    } else if (others != null
        && others.playlist.equals(entry.playlist)
        && others.path.equals(entry.path)) {
      add(stream, Evidence.ofPerViewer(entry.query.differences(others.query)));
    }
  }
}
