package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.ActiveFetches;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.PurgeLog;
import dev.eddy.gateway.delivery.internal.store.TransitMemory;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/** Answers viewers from what the node holds. */
record CacheLookup(
    InstantSource clock,
    StreamModel model,
    PurgeLog purges,
    PlaylistCache playlists,
    ObjectStore store,
    ActiveFetches fetches,
    boolean originAccess) {
  /** Hears of a request that needs a fetch, and takes over the stale copy. */
  interface OnMiss {
    void accept(WaitingViewer viewer, PlaylistEntry entry, @Nullable CachedCopy stale);
  }

  /** A fresh answer that needs no waiting. Any thread may call. */
  @Nullable Answer atOnce(Wanted wanted) {
    ObjectRequest request = wanted.object();
    if (request.alone()) {
      return null;
    }
    long now = clock.millis();
    RewrittenPlaylist playlist = playlists.find(request);
    if (playlist != null) {
      return playlist.isFresh(now) ? Answer.of(playlist, wanted, Source.CACHE, now) : null;
    }
    PlaylistEntry entry = model.lookup(request);
    Stored stored = store.find(request, entry);
    long notBefore =
        Math.max(
            Math.max(request.notBefore(), entry.notBefore()),
            purges.invalidatedAt(request.place()));
    if (stored == null || !ObjectStore.isFresh(stored, notBefore, now)) {
      return null;
    }
    Content content = store.resident(stored);
    if (content != null && (content.length() == 0 || ObjectStore.isPlaylist(content))) {
      content.release();
      return null;
    }
    Body body = content == null ? FileBody.open(stored) : new CachedBody(stored, content);
    return body == null ? null : hit(stored, body);
  }

  /** On the loop: the disk too, and a stale copy to validate. */
  void lookUp(WaitingViewer asking, OnMiss miss) {
    ObjectRequest asked = asking.request();
    Answer hit = atOnce(asking.wanted());
    if (hit != null) {
      asking.reply().accept(hit);
      return;
    }
    PlaylistEntry entry = model.lookup(asked);
    WaitingViewer viewer =
        asking.with(entry.isPlaylist() ? asked.withRange(null) : purges.bound(asked, entry));
    Stored stored = asked.alone() ? null : store.findToValidate(viewer.request(), entry);
    // The origin's confirming a validator to one viewer says nothing of the bytes that another got.
    if (stored != null
        && asked.audience() instanceof Audience.Approved
        && !ObjectStore.isFresh(stored, viewer.request().notBefore(), clock.millis())) {
      stored = null;
    }
    if (stored == null) {
      miss.accept(viewer, entry, null);
    } else if (!store.canLoad(stored, entry.isPlaylist())) {
      viewer.reply().accept(Answer.error(503, TransitMemory.SPENT, Source.NODE));
    } else {
      store.load(stored, copy -> loaded(viewer, entry, copy, miss));
    }
  }

  private void loaded(
      WaitingViewer viewer, PlaylistEntry entry, @Nullable CachedCopy copy, OnMiss miss) {
    if (copy == null
        || copy.stored().freshness().validatedAt() < viewer.request().notBefore()
        || !Sharing.matches(copy.stored().key().variant(), viewer.request().headers())) {
      miss.accept(viewer, entry, copy);
      return;
    }
    Freshness freshness = copy.stored().freshness();
    boolean pinned = store.isPinned(copy.stored());
    if (freshness.isFresh(clock.millis()) || (pinned && !originAccess)) {
      send(viewer, entry, copy);
    } else if (pinned || freshness.usableWhileRevalidating(clock.millis())) {
      send(viewer, entry, new CachedCopy(copy.stored(), copy.content().retain()));
      miss.accept(viewer.gone(), entry, copy);
    } else {
      miss.accept(viewer, entry, copy);
    }
  }

  /** Takes over the copy. */
  private void send(WaitingViewer viewer, PlaylistEntry entry, CachedCopy copy) {
    if (ObjectStore.isPlaylist(copy.content())) {
      fetches.replay(viewer.request().toOriginAlone(), entry, copy, viewer);
      return;
    }
    // A slow viewer of the file holds no memory once the cache has let the object go.
    Body file = FileBody.open(copy.stored());
    if (file != null) {
      copy.content().release();
    }
    viewer
        .reply()
        .accept(
            hit(
                copy.stored(),
                file != null ? file : new CachedBody(copy.stored(), copy.content())));
  }

  private Answer hit(Stored stored, Body body) {
    return new Answer(stored.head(), stored.freshness().age(clock.millis()), body, Source.CACHE);
  }
}
