package dev.eddy.gateway.delivery.internal.playlist;

import com.github.benmanes.caffeine.cache.Cache;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Reference;
import dev.eddy.hls.playlist.Timeline;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Draws from each playlist what it says of URLs, hosts and restarts. On the node's loop. */
public final class PlaylistLessons {
  /** So many of a playlist's URIs stand for all. */
  private static final int SAMPLED = 16;

  /**
   * One viewer's playlist may be numbered otherwise than another's, as with ads put in for each.
   */
  private record Listing(String url, Headers variant, String credentials) {}

  private final Routes routes;
  private final UnaryOperator<String> keyUrl;
  private final PlaylistIndex index;
  private final UrlTokens tokens;
  private final SharePolicy policy;
  private final EvidenceTable evidence;
  private final AdviceLog advice;
  private final Cache<Listing, Timeline> timelines;

  /** {@code keyUrl} takes the parameters that the operator ignores out of a URL. */
  public PlaylistLessons(
      Routes routes,
      UnaryOperator<String> keyUrl,
      PlaylistIndex index,
      InstantSource clock,
      UrlTokens tokens,
      SharePolicy policy,
      EvidenceTable evidence,
      AdviceLog advice) {
    this.routes = routes;
    this.keyUrl = url -> tokens.place(keyUrl.apply(url));
    this.index = index;
    this.tokens = tokens;
    this.policy = policy;
    this.evidence = evidence;
    this.advice = advice;
    this.timelines =
        PlaylistCache.table(clock)
            .<Listing, Timeline>weigher((key, t) -> PlaylistCache.weight(t.furthest()))
            .build();
  }

  /** Takes in a playlist that the origin gave at this time, and says how it stands to the last. */
  Timeline.Step learn(
      ObjectRequest request,
      String end,
      PlaylistReading reading,
      boolean forAll,
      Headers variant,
      long at) {
    String url = request.place();
    String streamUrl = PlaylistCache.withoutDirectives(url);
    Playlist playlist = reading.playlist;
    index.notePlaylist(url);
    PlaylistIndex.Reload reload =
        follow(
            new Listing(streamUrl, variant, forAll ? "" : policy.credentialsOf(request)),
            playlist,
            at);
    if (reload.step() != Timeline.Step.BEHIND) {
      Function<Reference, String> target = reference -> reading.links.target(reference.uri());
      SegmentList segments =
          new SegmentList(
              playlist,
              PlaylistIndex.followed(playlist),
              target,
              keyUrl,
              forAll ? null : request.headers());
      index.note(url, reload, segments, reference -> listed(target.apply(reference), forAll));
      noteHosts(playlist, reading.links, request, end);
      noteLastSegments(streamUrl, playlist, target.andThen(keyUrl));
    }
    return reload.step();
  }

  private PlaylistIndex.Reload follow(Listing listing, Playlist playlist, long at) {
    if (playlist.type() == Playlist.Type.MASTER) {
      return new PlaylistIndex.Reload(playlist, at, Timeline.Step.FIRST, null, 0);
    }
    Timeline timeline =
        Objects.requireNonNullElseGet(timelines.getIfPresent(listing), Timeline::new);
    Playlist previous = timeline.furthest();
    long previousAt = timeline.confirmedAt();
    Timeline.Step step = timeline.observe(playlist, at);
    timelines.put(listing, timeline);
    long since = step == Timeline.Step.RESTART ? timeline.restartedAt() : at;
    return new PlaylistIndex.Reload(playlist, since, step, previous, previousAt);
  }

  private String listed(String url, boolean forAll) {
    String key = keyUrl.apply(url);
    if (forAll && url.contains("?") && !tokens.seemsPersonal(url)) {
      index.noteListedPublicly(key);
    }
    return key;
  }

  private static List<Reference> sample(Playlist playlist) {
    List<Reference> all = playlist.references();
    return all.subList(Math.max(0, all.size() - SAMPLED), all.size());
  }

  private void noteLastSegments(
      String streamUrl, Playlist playlist, Function<Reference, String> place) {
    List<Reference> last =
        sample(playlist).stream().filter(each -> each.kind() == Reference.Kind.SEGMENT).toList();
    if (!last.isEmpty() && last.get(last.size() - 1).uri().contains("?")) {
      evidence.noteListed(
          new SessionId(Urls.withoutQuery(streamUrl)),
          streamUrl,
          last.size() < 2 ? null : place.apply(last.get(last.size() - 2)),
          place.apply(last.get(last.size() - 1)));
    }
  }

  private void noteHosts(Playlist playlist, UriRewriter links, ObjectRequest request, String end) {
    List<String> hosts = routes.scope().hosts();
    if (hosts.size() > 1 || hosts.stream().anyMatch(host -> host.startsWith("*"))) {
      if (!UriRewriter.hostOf(routes.canonical(end)).equals(UriRewriter.hostOf(request.url()))) {
        index.noteMirror(end);
      }
      if (playlist.mentions("#EXT-X-CONTENT-STEERING")) {
        playlist.references().forEach(reference -> index.noteMirror(links.target(reference.uri())));
      }
    }
    for (Reference reference : sample(playlist)) {
      boolean video =
          reference.kind() == Reference.Kind.SEGMENT || reference.kind() == Reference.Kind.PLAYLIST;
      String host =
          video && reference.uri().contains("//") ? links.foreignHost(reference.uri()) : null;
      if (host != null) {
        advice.hostNotAllowed(host);
      }
    }
  }

  /** The master playlist at this URL offers these renditions. */
  void noteLadder(String url, Playlist shown, UriRewriter links) {
    long top = shown.ladder().rungs().stream().mapToLong(Ladder.Rung::bandwidth).max().orElse(0);
    shown
        .references()
        .forEach(
            reference -> index.noteLadder(keyUrl.apply(links.target(reference.uri())), url, top));
  }

  /** Whether a URI of the playlist seems to have been made for one viewer. */
  boolean seemsPersonal(PlaylistReading reading) {
    return reading.playlist.references().stream()
        .limit(SAMPLED)
        .anyMatch(reference -> tokens.seemsPersonal(reading.links.target(reference.uri())));
  }
}
