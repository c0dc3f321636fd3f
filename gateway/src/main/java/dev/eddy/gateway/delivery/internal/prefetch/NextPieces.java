package dev.eddy.gateway.delivery.internal.prefetch;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.streams.Edition;
import dev.eddy.gateway.delivery.internal.streams.ListingRead;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Urls;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes the requests that a viewer will send next. On the node's loop; no I/O. */
public record NextPieces(
    StreamModel model, SharePolicy policy, RequestMaker requests, InstantSource clock) {
  /** Makes the request that a player would send for a URL. */
  public interface RequestMaker {
    ObjectRequest of(String url, @Nullable ByteRange range, Headers headers);
  }

  /** A piece, and the viewer's request for it. */
  record Coming(Piece piece, ObjectRequest request) {}

  /**
   * Up to so many segments, or parts, after the one that was asked for, which is at this place.
   * Their URLs are from the reload that this viewer has had, so that no viewer's token is joined to
   * another's headers.
   */
  List<Coming> after(ObjectRequest asked, Placement place, int most) {
    Piece piece = place.piece();
    if (piece.range() != null) {
      List<Piece> ranges =
          place.track().after(piece.end(), most).stream()
              .takeWhile(next -> next.url().equals(piece.url()))
              .toList();
      // A file's index is in no viewer's manifest, and its other ranges have the same URL.
      if (place.track().last(Piece.Kind.INDEX) != null) {
        return ranges.stream().map(next -> coming(next, asked.url(), asked)).toList();
      }
    }
    for (Edition edition : model.editions(place.listing())) {
      ListingRead.Reader reader = edition.reader();
      if (reader != null && !policy.isSameViewer(reader, asked.headers())) {
        continue;
      }
      for (Track track : edition.presentation().tracks()) {
        Piece listed =
            track.id().equals(place.track().id())
                ? track.like(piece.kind(), piece.start() + piece.duration() / 2)
                : null;
        String added = listed == null ? null : addedTo(listed.url(), asked.url(), reader == null);
        if (listed != null && added != null) {
          edition.use(clock.millis());
          // A range with no end is asked for by few players, and would be a copy of its own.
          return track.after(piece.kind(), listed.end(), most).stream()
              .takeWhile(next -> next.range() == null || next.range().isClosed())
              .map(next -> coming(next, withQuery(next.url(), added), asked))
              .toList();
        }
      }
    }
    return List.of();
  }

  /** What the player has added to the query of a listed URL; null if it has asked for another. */
  private static @Nullable String addedTo(String listed, String asked, boolean forAll) {
    List<String> parameters =
        new ArrayList<>(Queries.parameters(Queries.without(asked, "CMCD"::equals)));
    List<String> own = Queries.parameters(listed);
    if (!Urls.withoutQuery(listed).equals(Urls.withoutQuery(asked))) {
      return null;
    }
    if (!parameters.containsAll(own)) {
      // A public playlist may sign its URLs anew in each reload.
      return forAll && parameters.size() == own.size() ? "" : null;
    }
    parameters.removeAll(own);
    return String.join("&", parameters);
  }

  private static String withQuery(String url, String more) {
    return more.isEmpty() ? url : url + (url.contains("?") ? "&" : "?") + more;
  }

  private Coming coming(Piece piece, String url, ObjectRequest last) {
    return new Coming(piece, policy.route(requests.of(url, piece.range(), last.headers())));
  }
}
