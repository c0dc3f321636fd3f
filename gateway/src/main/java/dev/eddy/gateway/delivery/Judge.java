package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Playlist.Sniff;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Tells from a response's head and first bytes what it is, and who may have it. On the loop. */
final class Judge {
  /** An AES-128 key's length. A body of just this length is taken for one, listed or not. */
  static final int KEY_LENGTH = 16;

  private final QueryFilter queries;
  private final Catalogue catalogue;
  private final Playlists playlists;
  private final Shelf shelf;

  Judge(QueryFilter queries, Catalogue catalogue, Playlists playlists, Shelf shelf) {
    this.queries = queries;
    this.catalogue = catalogue;
    this.playlists = playlists;
    this.shelf = shelf;
  }

  /** The outcome, or null while more of the body is needed to tell. */
  @Nullable Outcome decide(Request request, Listing listing, Draft draft, Assembly body) {
    Head head = draft.head();
    ContentRange range = ContentRange.of(head);
    if (!head.hasContent() || (range != null && range.first() > 0)) {
      return body.readable() > 0 || body.isWhole() ? media(request, listing, draft, body) : null;
    }
    if (head.status() != 206 && head.headers().tokens("Content-Encoding").contains("gzip")) {
      return body.overflows()
          ? media(request, listing, draft, body)
          : body.isWhole() ? compressed(request, listing, draft, body) : null;
    }
    Sniff sniff = Playlist.sniff(body.prefix(Playlist.SNIFF_BYTES));
    if (sniff != Sniff.YES) {
      // Bytes that could yet be a key, and end there, are not shown to anyone before they say.
      boolean undecided = sniff == Sniff.NEED_MORE || body.readable() == KEY_LENGTH;
      return undecided && !body.isWhole() ? null : media(request, listing, draft, body);
    }
    if (head.status() == 206 && request.key().range() != null) {
      catalogue.notePlaylist(request.key().url());
      return new Outcome.PartOfPlaylist();
    }
    if (Math.max(body.length(), body.readable()) > Playlists.MAX_LENGTH) {
      return tooLong();
    }
    return body.isWhole()
        ? playlist(request, draft, head, body.prefix(Playlists.MAX_LENGTH))
        : null;
  }

  private Outcome compressed(Request request, Listing listing, Draft draft, Assembly body) {
    byte[] packed = body.prefix((int) ObjectRecord.MAX_LENGTH);
    try {
      if (Playlist.sniff(Gzip.expand(packed, Playlist.SNIFF_BYTES)) != Sniff.YES) {
        return media(request, listing, draft, body);
      }
      byte[] text = Gzip.expand(packed, Playlists.MAX_LENGTH + 1);
      Head head = draft.head().withHeaders(draft.head().headers().without("Content-Encoding"));
      return text.length > Playlists.MAX_LENGTH ? tooLong() : playlist(request, draft, head, text);
    } catch (IOException e) {
      return listing.isPlaylist()
          ? new Outcome.Failed(502, "the origin sent a playlist in damaged gzip")
          : media(request, listing, draft, body);
    }
  }

  private static Outcome tooLong() {
    return new Outcome.Failed(
        502, "the playlist is longer than " + (Playlists.MAX_LENGTH >> 20) + " MiB");
  }

  private Outcome playlist(Request request, Draft draft, Head head, byte[] text) {
    boolean cached = draft.source().kind() == Source.Kind.CACHE;
    Playlists.Admitted admitted =
        playlists.admit(
            request, new Playlists.Arrival(head, draft.validatedAt(), draft.url(), text, cached));
    if (admitted.redirected() && admitted.copy().playlist().mentions("#EXT-X-DEFINE")) {
      playlists.removeIf(request.key().url()::equals);
      return new Outcome.Moved(draft.url());
    }
    if (admitted.durable() && !cached) {
      Content content = Content.copyOf(text);
      Head kept = queries.withoutEchoes(request.tokens(), Sharing.forOthers(head));
      kept = kept.withHeaders(kept.headers().with("Content-Length", Integer.toString(text.length)));
      Instant at = Instant.ofEpochMilli(draft.validatedAt());
      ObjectRecord record =
          new ObjectRecord(draft.key(), kept, text.length, content.cids(), at, null);
      shelf.put(new Stored(record, admitted.copy().freshness()), content);
      content.release();
    }
    return new Outcome.Listed(admitted.copy(), admitted.shared());
  }

  private Outcome media(Request request, Listing listing, Draft draft, Assembly body) {
    Head head = draft.head();
    Freshness freshness = Lifetimes.ofFile(draft.key().url(), head, draft.validatedAt());
    boolean ownAnswer = draft.source().reason() != null;
    boolean key = listing.isKey() || (head.status() != 206 && body.length() == KEY_LENGTH);
    boolean shared =
        !key
            && (!ownAnswer || Sharing.allows(request.headers(), head))
            && (head.hasContent()
                || (!request.hasCredentials() && !head.headers().has("Location")));
    if (ownAnswer && head.hasContent() && !key) {
      catalogue.noteSharing(listing.session(), shared);
    }
    boolean kept =
        shared
            && head.hasContent()
            && draft.source().kind() != Source.Kind.CACHE
            && !body.overflows()
            && isStable(listing, draft, body);
    Head forOthers = queries.withoutEchoes(request.tokens(), Sharing.forOthers(head));
    return new Outcome.Flowing(draft.key(), head, shared ? forOthers : null, freshness, kept);
  }

  /** False for what looks like a file caught while it was being written. */
  private static boolean isStable(Listing listing, Draft draft, Assembly body) {
    ByteRange asked = draft.key().range();
    ContentRange range = ContentRange.of(draft.head());
    if (draft.head().status() == 206 && (asked == null || range == null || !range.answers(asked))) {
      return false;
    }
    if (listing.growing()) {
      return asked != null && range != null && asked.last() == range.last();
    }
    return Slices.isMarker(draft.head()) || (body.length() != 0 && !listing.isPlaylist());
  }
}
