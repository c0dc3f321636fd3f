package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.store.Lifetimes;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Playlist;
import java.util.Arrays;

/**
 * A playlist as it has been read and rewritten, before anything is learned from it. Any thread may
 * make one.
 */
public final class PlaylistReading {
  final Playlist playlist;
  final UriRewriter links;
  private final ObjectRequest request;
  private final PlaylistArrival arrival;

  public PlaylistReading(Routes routes, ObjectRequest request, PlaylistArrival arrival) {
    this.request = request;
    this.arrival = arrival;
    this.playlist = Playlist.parse(arrival.body());
    this.links = new UriRewriter(routes, request.url(), arrival.url());
  }

  boolean isBlockingReload() {
    return request.key().url().contains("_HLS_msn=");
  }

  /** For the viewer who asked, with the origin's own head. */
  public RewrittenPlaylist forItsViewer() {
    return rewritten(playlist, arrival.head(), arrival.validatedAt());
  }

  /** {@code shown} is the playlist, or a master playlist less some of its renditions. */
  RewrittenPlaylist rewritten(Playlist shown, Head head, long validatedAt) {
    Freshness freshness = Lifetimes.ofPlaylist(playlist, head, validatedAt, isBlockingReload());
    // Or a player would be told that the ladder which it has is still good.
    Head sent =
        shown.size() == playlist.size()
            ? head
            : head.withHeaders(head.headers().without("ETag").without("Last-Modified"));
    byte[] body = shown.rewrite(reference -> links.rewrite(reference.uri()));
    return new RewrittenPlaylist(
        playlist,
        links.moved() ? arrival.url() : null,
        Sharing.variant(request.headers(), arrival.head()),
        sent,
        freshness,
        body,
        !Arrays.equals(body, arrival.body()));
  }
}
