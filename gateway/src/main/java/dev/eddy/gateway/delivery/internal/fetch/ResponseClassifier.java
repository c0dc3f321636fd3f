package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.gateway.delivery.internal.playlist.LongPlaylists;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistArrival;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistIndex;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.sharing.SharingLessons;
import dev.eddy.gateway.delivery.internal.store.Lifetimes;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Playlist.Sniff;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a response's head and first bytes what it is, and asks the policy who may have it. On
 * the loop.
 */
public record ResponseClassifier(
    PlaylistIndex index,
    PlaylistCache playlists,
    LongPlaylists longPlaylists,
    ObjectStore store,
    SharePolicy policy,
    SharingLessons lessons) {

  /** The outcome, or null while more of the body is needed to tell. */
  @Nullable FetchOutcome decide(
      ObjectRequest request, PlaylistEntry entry, PendingHead pending, BlockAssembly body) {
    Head head = pending.head();
    ContentRange range = ContentRange.of(head);
    if (head.hasContent()
        && request.audience() instanceof Audience.Approved
        && body.readable() < SharePolicy.INSPECTED_BYTES
        && !body.isWhole()) {
      return null;
    }
    if (!head.hasContent() || (range != null && range.first() > 0)) {
      return body.readable() > 0 || body.isWhole() ? media(request, entry, pending, body) : null;
    }
    if (head.status() != 206 && head.headers().tokens("Content-Encoding").contains("gzip")) {
      return body.overflows()
          ? media(request, entry, pending, body)
          : body.isWhole() ? compressed(request, entry, pending, body) : null;
    }
    Sniff sniff = Playlist.sniff(body.prefix(Playlist.SNIFF_BYTES));
    if (sniff != Sniff.YES) {
      // Bytes that could yet be a key, and end there, are not shown to anyone before they say.
      boolean undecided = sniff == Sniff.NEED_MORE || body.readable() == SharePolicy.KEY_LENGTH;
      return undecided && !body.isWhole() ? null : media(request, entry, pending, body);
    }
    if (head.status() == 206 && request.key().range() != null) {
      index.notePlaylist(request.key().url());
      return new FetchOutcome.PartOfPlaylist();
    }
    if (Math.max(body.length(), body.readable()) > PlaylistCache.MAX_LENGTH) {
      return tooLong();
    }
    if (!body.isWhole()) {
      return null;
    }
    return isForWorkers(request, pending)
        ? unread(pending)
        : playlist(request, pending, head, body.prefix(PlaylistCache.MAX_LENGTH));
  }

  private boolean isForWorkers(ObjectRequest request, PendingHead pending) {
    return longPlaylists.takes(request) && pending.url().equals(request.url());
  }

  private static FetchOutcome unread(PendingHead pending) {
    return new FetchOutcome.Unread(pending.head(), pending.validatedAt());
  }

  private FetchOutcome compressed(
      ObjectRequest request, PlaylistEntry entry, PendingHead pending, BlockAssembly body) {
    byte[] packed = body.prefix((int) ObjectRecord.MAX_LENGTH);
    try {
      if (Playlist.sniff(Gzip.expand(packed, Playlist.SNIFF_BYTES)) != Sniff.YES) {
        return media(request, entry, pending, body);
      }
      if (isForWorkers(request, pending)) {
        return unread(pending);
      }
      byte[] text = Gzip.expand(packed, PlaylistCache.MAX_LENGTH + 1);
      Head head = pending.head().withHeaders(pending.head().headers().without("Content-Encoding"));
      return text.length > PlaylistCache.MAX_LENGTH
          ? tooLong()
          : playlist(request, pending, head, text);
    } catch (IOException e) {
      return entry.isPlaylist()
          ? new FetchOutcome.Failed(502, "the origin sent a playlist in damaged gzip")
          : media(request, entry, pending, body);
    }
  }

  private static FetchOutcome tooLong() {
    return new FetchOutcome.Failed(
        502, "the playlist is longer than " + (PlaylistCache.MAX_LENGTH >> 20) + " MiB");
  }

  private FetchOutcome playlist(
      ObjectRequest request, PendingHead pending, Head head, byte[] text) {
    PlaylistArrival.From from =
        switch (pending.source().kind()) {
          case CACHE -> PlaylistArrival.From.CACHE;
          case SWARM -> PlaylistArrival.From.PEER;
          default -> PlaylistArrival.From.ORIGIN;
        };
    PlaylistCache.Admitted admitted =
        playlists.admit(
            request, new PlaylistArrival(head, pending.validatedAt(), pending.url(), text, from));
    lessons.accepted(request);
    if (admitted.redirected()
        && (admitted.copy().playlist().mentions("#EXT-X-DEFINE")
            || SharePolicy.isRedirectedToSession(request, pending.url()))) {
      playlists.removeIf(request.key().url()::equals);
      return new FetchOutcome.Moved(pending.url());
    }
    if (!(admitted.audience() instanceof Audience.Everyone everyone)) {
      longPlaylists.learned(request, admitted.copy().playlist());
    } else if (admitted.durable() && from != PlaylistArrival.From.CACHE) {
      Content content = Content.copyOf(text);
      Head kept = request.forOthers(everyone, head);
      kept = kept.withHeaders(kept.headers().with("Content-Length", Integer.toString(text.length)));
      Instant at = Instant.ofEpochMilli(pending.validatedAt());
      ObjectRecord record =
          new ObjectRecord(pending.key(), kept, text.length, content.cids(), at, null);
      store.put(everyone, new Stored(record, admitted.copy().freshness()), content);
      content.release();
    }
    return new FetchOutcome.Listed(
        admitted.copy(), admitted.audience(), admitted.due(), admitted.pinnable());
  }

  private FetchOutcome media(
      ObjectRequest request, PlaylistEntry entry, PendingHead pending, BlockAssembly body) {
    Head head = pending.head();
    Freshness freshness =
        Lifetimes.ofFile(pending.key().url(), head, pending.validatedAt(), entry.isListedMedia());
    boolean fromOrigin = pending.source().reason() != null;
    Audience audience = request.audience();
    if (fromOrigin) {
      byte[] start = body.prefix(SharePolicy.INSPECTED_BYTES);
      audience = policy.ofFile(request, entry, head, body.length(), start);
      lessons.answered(request, entry, head, body.length(), start);
    }
    if (!(audience instanceof Audience.Shared shared)) {
      return new FetchOutcome.Flowing(pending.key(), head, audience, null, freshness, false);
    }
    boolean kept =
        head.hasContent()
            && pending.source().kind() != Provenance.Kind.CACHE
            && !body.overflows()
            && isStable(entry, pending, body);
    // A head from a peer or the cache has been made for others already, and names its own asker.
    return new FetchOutcome.Flowing(
        pending.key(),
        head,
        shared,
        fromOrigin ? request.forOthers(shared, head) : head,
        freshness,
        kept);
  }

  /**
   * Whether more viewers than this one may have the file that begins with this head, as far as that
   * shows.
   */
  boolean mayShare(ObjectRequest request, PlaylistEntry entry, Head head) {
    return policy.ofFile(request, entry, head, -1, new byte[0]) instanceof Audience.Shared;
  }

  /** False for what looks like a file caught while it was being written. */
  private static boolean isStable(PlaylistEntry entry, PendingHead pending, BlockAssembly body) {
    ByteRange asked = pending.key().range();
    ContentRange range = ContentRange.of(pending.head());
    if (pending.head().status() == 206
        && (asked == null || range == null || !range.answers(asked))) {
      return false;
    }
    if (entry.growing()) {
      return asked != null && range != null && asked.last() == range.last();
    }
    return SliceMarkers.isMarker(pending.head()) || (body.length() != 0 && !entry.isPlaylist());
  }
}
