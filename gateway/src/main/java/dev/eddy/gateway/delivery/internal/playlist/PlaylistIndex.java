package dev.eddy.gateway.delivery.internal.playlist;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Reference;
import dev.eddy.hls.playlist.Reference.Kind;
import dev.eddy.hls.playlist.Timeline;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the node has learned from playlists about the URLs in them. Thread-safe. */
public final class PlaylistIndex {
  private static final long MAX_BYTES = 48L << 20;
  private static final int MAX_SESSIONS = 10_000;
  private static final int MAX_MIRRORS = 256;
  private static final int MAX_LIVE_ENTRIES = 1000;
  private static final int MAX_VIEWERS_LISTS = 8;

  /** How much older than its place in a live playlist a segment may be, beyond three targets. */
  private static final long PUBLISHING_SLACK = 10_000;

  private final Cache<String, PlaylistEntry> entries =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES)
          .<String, PlaylistEntry>weigher((url, entry) -> 200 + url.length())
          .build();
  private final Cache<SessionId, Long> restarts = bySession();

  private final Cache<SessionId, Long> topBitrates = bySession();
  private final Cache<SessionId, String> masters = bySession();

  private final Cache<SessionId, List<SegmentList>> segmentLists =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES)
          .<SessionId, List<SegmentList>>weigher(
              (session, lists) -> lists.stream().mapToInt(SegmentList::weight).sum())
          .build();

  /**
   * URLs with a query that a playlist for all viewers has listed, so that the query is no
   * credential.
   */
  private final Cache<String, Boolean> listedPublicly =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES / 2)
          .<String, Boolean>weigher((url, yes) -> 100 + url.length())
          .build();

  /** Hosts to which viewers are redirected or steered, so that each has the same files. */
  private final Set<String> mirrors = ConcurrentHashMap.newKeySet();

  /** The last reload; or those of the last few viewers, latest first, if each has its own. */
  public List<SegmentList> segments(SessionId session) {
    return Objects.requireNonNullElse(segmentLists.getIfPresent(session), List.of());
  }

  void noteListedPublicly(String url) {
    listedPublicly.put(url, true);
  }

  public boolean isListedPublicly(String url) {
    return listedPublicly.getIfPresent(url) != null;
  }

  void noteMirror(String url) {
    if (mirrors.size() < MAX_MIRRORS) {
      mirrors.add(UriRewriter.hostOf(url));
    }
  }

  public boolean isMirrored(String url) {
    return !mirrors.isEmpty() && mirrors.contains(UriRewriter.hostOf(url));
  }

  /** The entries that are followed: of a long live playlist, only the last. */
  static List<Reference> followed(Playlist playlist) {
    List<Reference> all = playlist.references();
    return playlist.type() == Playlist.Type.LIVE
        ? all.subList(Math.max(0, all.size() - MAX_LIVE_ENTRIES), all.size())
        : all;
  }

  private static <T> Cache<SessionId, T> bySession() {
    return Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_SESSIONS).build();
  }

  /** What is known of a key's URL, or else what its name suggests. */
  public PlaylistEntry lookup(String url) {
    PlaylistEntry known = entries.getIfPresent(url);
    PlaylistEntry entry = known != null ? known : guess(url);
    Long restart = restarts.getIfPresent(entry.session());
    return restart == null ? entry : entry.notBefore(restart);
  }

  private static PlaylistEntry guess(String url) {
    String path = Urls.withoutQuery(url).toLowerCase(Locale.ROOT);
    boolean playlist = path.endsWith(".m3u8") || path.endsWith(".m3u") || url.contains("_HLS_");
    Kind kind = playlist ? Kind.PLAYLIST : path.endsWith(".key") ? Kind.KEY : Kind.DATA;
    return new PlaylistEntry(kind, folderOf(url), null, -1, 0, false);
  }

  public void notePlaylist(String url) {
    if (!lookup(url).isPlaylist()) {
      entries.put(url, new PlaylistEntry(Kind.PLAYLIST, folderOf(url), null, -1, 0, false));
    }
  }

  /**
   * A master playlist offers this media playlist, and renditions of up to so many bits a second.
   */
  void noteLadder(String url, String master, long topBitrate) {
    masters.put(new SessionId(Urls.withoutQuery(url)), Urls.withoutQuery(master));
    topBitrates.put(new SessionId(Urls.withoutQuery(url)), topBitrate);
  }

  public String master(SessionId session) {
    return Objects.requireNonNullElse(masters.getIfPresent(session), session.url());
  }

  /** The best that this session's viewers could switch to, in bits a second; 0 if unknown. */
  public long topBitrate(SessionId session) {
    return Objects.requireNonNullElse(topBitrates.getIfPresent(session), 0L);
  }

  /**
   * One reload of a playlist.
   *
   * @param previous the furthest reload before it, which the origin gave at {@code previousAt}
   */
  record Reload(
      Playlist playlist,
      long at,
      Timeline.Step step,
      @Nullable Playlist previous,
      long previousAt) {}

  /** Learns the URLs of a playlist; {@code keyUrl} gives each reference's. */
  void note(String url, Reload reload, SegmentList segments, Function<Reference, String> keyUrl) {
    SessionId session = new SessionId(Urls.withoutQuery(url));
    if (reload.step == Timeline.Step.RESTART) {
      restarts.put(session, reload.at);
      restarts.put(folderOf(url), reload.at);
    }
    Playlist playlist = reload.playlist;
    segmentLists.put(
        session,
        Stream.concat(Stream.of(segments), segments(session).stream())
            .limit(segments.reloader() == null ? 1 : MAX_VIEWERS_LISTS)
            .toList());
    boolean live = playlist.type() == Playlist.Type.LIVE;
    boolean onward = reload.step == Timeline.Step.ONWARD && reload.previous != null;
    long known = onward && live ? Objects.requireNonNull(reload.previous).nextSequence() : 0;
    // Names may have been reused while nobody here was watching. But a live segment cannot be much
    // older than the time that it and those after it take to play.
    long earliest = reload.at - 3 * playlist.target().toMillis() - PUBLISHING_SLACK;
    List<Reference> references = followed(playlist);
    for (int i = references.size() - 1; i >= 0; i--) {
      Reference reference = references.get(i);
      boolean timed = reference.kind() == Kind.SEGMENT || reference.kind() == Kind.PART;
      if (timed && reference.sequence() < known) {
        continue;
      }
      if (reference.kind() == Kind.SEGMENT) {
        earliest -= Objects.requireNonNullElse(reference.duration(), playlist.target()).toMillis();
      }
      String target = keyUrl.apply(reference);
      PlaylistEntry old = entries.getIfPresent(target);
      long sequence = timed && reference.range() == null ? reference.sequence() : -1;
      long notBefore = old == null ? 0 : old.notBefore();
      if (live && sequence >= 0) {
        boolean reused =
            old != null
                && old.session().equals(session)
                && old.sequence() >= 0
                && old.sequence() < playlist.firstSequence();
        notBefore =
            Math.max(notBefore, !reused ? earliest : onward ? reload.previousAt : reload.at);
      }
      boolean growing = live && reference.range() != null;
      entries.put(
          target,
          new PlaylistEntry(
              reference.kind(), session, reference.duration(), sequence, notBefore, growing));
    }
  }

  private static SessionId folderOf(String url) {
    return new SessionId(Urls.folder(Urls.withoutQuery(url)));
  }
}
