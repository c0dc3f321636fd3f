package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.gateway.delivery.internal.playlist.ListingReader;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistArrival;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistReading;
import dev.eddy.gateway.delivery.internal.playlist.ReadingQueue;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.sharing.SharingLessons;
import dev.eddy.gateway.delivery.internal.store.Lifetimes;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.playlist.Playlist.Sniff;
import dev.eddy.hls.playlist.Urls;
import java.io.IOException;
import java.time.Instant;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a response's head and first bytes what it is, and asks the policy who may have it. On
 * the loop.
 */
public record ResponseClassifier(
    StreamModel model,
    PlaylistCache playlists,
    ReadingQueue readings,
    ObjectStore store,
    SharePolicy policy,
    SharingLessons lessons,
    AdviceLog advice) {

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
    Sniff sniff = Listings.sniff(body.prefix(Listings.SNIFF_BYTES));
    if (sniff != Sniff.YES) {
      // Bytes that could yet be a key, and end there, are not shown to anyone before they say.
      boolean undecided = sniff == Sniff.NEED_MORE || body.readable() == SharePolicy.KEY_LENGTH;
      return undecided && !body.isWhole() ? null : media(request, entry, pending, body);
    }
    if (head.status() == 206 && request.key().range() != null) {
      model.noteListing(request.place());
      return new FetchOutcome.PartOfPlaylist();
    }
    if (Math.max(body.length(), body.readable()) > ListingReader.MAX_LENGTH) {
      return new FetchOutcome.Failed(502, ReadingQueue.TOO_LONG);
    }
    return body.isWhole() ? playlist(request, pending, body) : null;
  }

  private FetchOutcome compressed(
      ObjectRequest request, PlaylistEntry entry, PendingHead pending, BlockAssembly body) {
    boolean playlist;
    try {
      playlist =
          Listings.sniff(Gzip.expand(body.prefix(Block.SIZE), Listings.SNIFF_BYTES)) == Sniff.YES;
    } catch (IOException damaged) {
      playlist = entry.isPlaylist();
    }
    return playlist ? playlist(request, pending, body) : media(request, entry, pending, body);
  }

  private FetchOutcome playlist(ObjectRequest request, PendingHead pending, BlockAssembly body) {
    PlaylistArrival.From from =
        switch (pending.source().kind()) {
          case CACHE -> PlaylistArrival.From.CACHE;
          case SWARM -> PlaylistArrival.From.PEER;
          default -> PlaylistArrival.From.ORIGIN;
        };
    PlaylistArrival arrival =
        new PlaylistArrival(
            pending.head(), pending.validatedAt(), pending.url(), new byte[0], from);
    return new FetchOutcome.Reading(
        readings
            .read(request, arrival, body.content())
            .handle(
                (reading, failure) ->
                    failure != null
                        ? unread(request, pending, failure)
                        : reading == null
                            ? new FetchOutcome.Unchanged(pending.head())
                            : admitted(request, pending, reading)));
  }

  private FetchOutcome unread(ObjectRequest request, PendingHead pending, Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    if (cause instanceof RejectedExecutionException || cause instanceof IOException) {
      return new FetchOutcome.Failed(
          cause instanceof IOException ? 502 : 503, String.valueOf(cause.getMessage()));
    }
    advice.unreadable(
        Urls.withoutQuery(request.place()),
        cause instanceof UnreadableException
            ? String.valueOf(cause.getMessage())
            : "its reader failed with " + cause.getClass().getSimpleName());
    Freshness freshness =
        Lifetimes.ofFile(pending.key().url(), pending.head(), pending.validatedAt(), false);
    return new FetchOutcome.Flowing(
        pending.key(),
        pending.head(),
        new Audience.OneViewer(Audience.Reason.NOT_MEDIA),
        null,
        freshness,
        false);
  }

  private FetchOutcome admitted(
      ObjectRequest request, PendingHead pending, PlaylistReading reading) {
    PlaylistArrival arrival = reading.arrival();
    PlaylistCache.Admitted admitted = playlists.admit(request, reading);
    lessons.accepted(request);
    boolean redirected = admitted.copy() == reading.copy() && reading.redirected();
    if (redirected
        && (reading.needsOwnUrl() || SharePolicy.isRedirectedToSession(request, pending.url()))) {
      playlists.removeIf(request.key().url()::equals);
      return new FetchOutcome.Moved(pending.url());
    }
    if (!(reading.audience() instanceof Audience.Everyone everyone)) {
      return new FetchOutcome.Listed(
          admitted.copy(),
          reading.audience(),
          admitted.due(),
          SharePolicy.mayPin(request, arrival.head()));
    }
    if (!admitted.copy().isLive()
        && admitted.copy() == reading.copy()
        && !redirected
        && !reading.seemsPersonal()
        && !reading.widens()
        && arrival.from() != PlaylistArrival.From.CACHE) {
      Content content = Content.copyOf(arrival.body());
      Head kept = request.forOthers(everyone, arrival.head());
      kept =
          kept.withHeaders(kept.headers().with("Content-Length", Long.toString(content.length())));
      Instant at = Instant.ofEpochMilli(pending.validatedAt());
      ObjectRecord record =
          new ObjectRecord(pending.key(), kept, content.length(), content.cids(), at, null);
      store.putPlaylist(everyone, new Stored(record, admitted.copy().freshness()), content);
      content.release();
    }
    return new FetchOutcome.Listed(admitted.copy(), everyone, admitted.due(), true);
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
      if (asked != null && asked.isClosed()) {
        return range != null && asked.last() == range.last();
      }
      // An answer with no stated end goes on until the file is whole.
      return !entry.changesWithTime(asked)
          && pending.head().contentLength() < 0
          && (range == null || range.total() < 0);
    }
    return SliceMarkers.isMarker(pending.head()) || (body.length() != 0 && !entry.isPlaylist());
  }
}
