package dev.eddy.gateway.delivery.internal.prefetch;

import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.ActiveFetches;
import dev.eddy.gateway.delivery.internal.fetch.Expectation;
import dev.eddy.gateway.delivery.internal.fetch.FetchOutcome;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistCache;
import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.PurgeLog;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import java.time.InstantSource;

/**
 * Brings whole objects for the node itself: for pins, prefetch, manifests and cut-off peers. On the
 * loop.
 */
public record ObjectLoader(
    InstantSource clock,
    StreamModel model,
    PurgeLog purges,
    PlaylistCache playlists,
    ObjectStore store,
    ActiveFetches fetches) {
  /** The listener may be called before this returns. */
  public void load(ObjectRequest asked, Purpose purpose, LoadListener listener) {
    load(asked, purpose, Expectation.NONE, listener);
  }

  /** The same, for a viewer who has yet to ask. */
  void load(ObjectRequest asked, Purpose purpose, Expectation expectation, LoadListener listener) {
    load(asked, new Waiter(asked.key(), purpose, expectation, false, listener));
  }

  /** The same, within the share of the node's fetches that peers may take. */
  public void loadForPeer(ObjectRequest asked, LoadListener listener) {
    load(asked, new Waiter(asked.key(), Purpose.VIEWER, Expectation.NONE, true, listener));
  }

  private void load(ObjectRequest asked, Waiter waiter) {
    PlaylistEntry entry = model.lookup(asked);
    ObjectRequest request = purges.bound(asked, entry);
    RewrittenPlaylist playlist = playlists.find(request);
    Stored stored = store.find(request, entry);
    if (stored != null && store.isUsable(stored, request.notBefore(), clock.millis())) {
      store.load(
          stored,
          copy -> {
            if (copy == null) {
              fetch(request, entry, waiter);
            } else {
              waiter.hand(copy);
            }
          });
    } else if (playlist != null
        && playlist.isFresh(clock.millis())
        && playlist.freshness().validatedAt() >= request.notBefore()) {
      waiter.hand(playlist.portable(request.key()));
    } else {
      fetch(request, entry, waiter);
    }
  }

  boolean isHeld(ObjectRequest asked) {
    PlaylistEntry entry = model.lookup(asked);
    Stored stored = store.find(asked, entry);
    return stored != null
        && store.isUsable(stored, purges.bound(asked, entry).notBefore(), clock.millis());
  }

  private void fetch(ObjectRequest request, PlaylistEntry entry, Waiter waiter) {
    ObjectFetch running = fetches.find(request, Headers.NONE);
    if (running != null) {
      running.follow(waiter);
    } else if (waiter.isForPeer ? !fetches.hasRoomForPeer(entry) : fetches.refusal(entry) != null) {
      waiter.listener.failed("the node is busy", false);
    } else {
      fetches.start(request, Headers.NONE, entry, null, null, waiter);
    }
  }

  private record Waiter(
      ObjectKey key,
      Purpose purpose,
      Expectation expectation,
      boolean isForPeer,
      LoadListener listener)
      implements ObjectFetch.Follower {
    void hand(CachedCopy copy) {
      try {
        listener.loaded(copy.stored(), copy.content());
      } finally {
        copy.content().release();
      }
    }

    @Override
    public boolean update(ObjectFetch fetch, FetchOutcome outcome) {
      ObjectRecord record = fetch.record();
      if (outcome instanceof FetchOutcome.Failed failed) {
        listener.failed(failed.cause(), false);
      } else if (outcome instanceof FetchOutcome.Listed listed && listed.pinnable()) {
        hand(listed.copy().portable(key));
      } else if (outcome instanceof FetchOutcome.Flowing flowing && !flowing.head().hasContent()) {
        int status = flowing.head().status();
        listener.failed("the origin answered " + status, status < 500 && status != 429);
      } else if (outcome instanceof FetchOutcome.Flowing flowing && record != null) {
        hand(new CachedCopy(new Stored(record, flowing.freshness()), fetch.assembly.content()));
      } else if (fetch.isKept()) {
        return false;
      } else {
        listener.failed("a shared cache may not keep it", true);
      }
      return true;
    }
  }
}
