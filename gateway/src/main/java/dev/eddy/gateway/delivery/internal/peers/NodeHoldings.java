package dev.eddy.gateway.delivery.internal.peers;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.ActiveFetches;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.gateway.delivery.internal.prefetch.LiveFeeds;
import dev.eddy.gateway.delivery.internal.prefetch.ObjectLoader;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.PurgeLog;
import dev.eddy.gateway.delivery.internal.store.TransitBlocks;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Holdings.Refusal;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.LiveSharing;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A peer's ask goes a viewer's way, with no credentials and within this node's own settings. */
public record NodeHoldings(
    Loop loop,
    Routes routes,
    StreamModel model,
    PurgeLog purges,
    ObjectStore store,
    TransitBlocks transit,
    ActiveFetches fetches,
    ObjectLoader loader,
    LiveFeeds feeds)
    implements Holdings, LiveSharing.Publisher {
  @Override
  public LiveSharing.@Nullable Subscription subscribe(
      String url, Headers headers, LiveSharing.Subscriber subscriber) {
    return routes.allows(url)
        ? feeds.publish(ObjectRequest.of(ObjectKey.of(url), headers), subscriber)
        : null;
  }

  @Override
  public boolean has(Cid cid) {
    return transit.table.has(cid) || store.has(cid);
  }

  @Override
  public void read(Cid cid, Consumer<@Nullable Block> reader) {
    Block block = transit.table.get(cid);
    if (block != null) {
      reader.accept(block);
    } else {
      store.load(cid, reader);
    }
  }

  @Override
  public Supply supply(Ask ask, Swarm.@Nullable Relayed fetchAs, Subscriber subscriber) {
    PeerSubscription subscription =
        new PeerSubscription(subscriber, loop, ask.headers(), again -> supply(again, ask, fetchAs));
    supply(subscription, ask, fetchAs);
    return subscription;
  }

  private void supply(PeerSubscription subscription, Ask ask, Swarm.@Nullable Relayed fetchAs) {
    PlaylistEntry entry = model.lookup(ask.key().url(), ask.key().range()).asIn(ask);
    if (!routes.allows(ask.key().url())) {
      subscription.refuse(Refusal.FORBIDDEN);
    } else if (entry.isPlaylist() && ask.playlistsToo() && fetchAs != null) {
      bringPlaylist(subscription, ObjectRequest.of(ObjectKey.of(ask.key().url()), ask.headers()));
    } else if ((entry.isPlaylist() && !ask.playlistsToo()) || entry.isKey()) {
      subscription.refuse(entry.isKey() ? Refusal.PRIVATE : Refusal.PLAYLIST);
    } else {
      long oldest = ask.maxAge() == null ? 0 : loop.millis() - ask.maxAge().toMillis();
      ObjectRequest request =
          purges
              .bound(ObjectRequest.of(ask.key().withVariant(Headers.NONE), ask.headers()), entry)
              .notBefore(oldest);
      Stored stored =
          fetchAs == null ? store.find(request, entry) : store.findToValidate(request, entry);
      if (stored == null) {
        answer(subscription, ask, request, entry, null, fetchAs);
      } else {
        // Read first, so that a damaged file is fetched once here and not by every asker.
        store.load(stored, copy -> answer(subscription, ask, request, entry, copy, fetchAs));
      }
    }
  }

  /** A live playlist is stored nowhere, so its blocks are put where the asker will find them. */
  private void bringPlaylist(PeerSubscription subscription, ObjectRequest request) {
    loader.loadForPeer(
        request,
        new LoadListener() {
          @Override
          public void loaded(Stored stored, Content content) {
            content.blocks().forEach(transit::addLoose);
            held(subscription, stored);
          }

          @Override
          public void failed(String cause, boolean lasting) {
            subscription.refuse(Refusal.FAILED);
          }
        });
  }

  private void held(PeerSubscription subscription, Stored stored) {
    subscription.held(
        stored.record(), Duration.ofMillis(stored.freshness().sinceValidated(loop.millis())));
  }

  private void answer(
      PeerSubscription subscription,
      Ask ask,
      ObjectRequest request,
      PlaylistEntry entry,
      @Nullable CachedCopy copy,
      Swarm.@Nullable Relayed fetchAs) {
    long now = loop.millis();
    ObjectFetch running = fetches.find(request, Headers.NONE);
    boolean suits =
        copy != null && Sharing.matches(copy.stored().key().variant(), request.headers());
    if (copy != null
        && suits
        && ask.playlistsToo()
        && store.isUsable(copy.stored(), request.notBefore(), now)) {
      held(subscription, copy.stored());
    } else if (entry.isPlaylist()) {
      subscription.refuse(Refusal.ABSENT);
    } else if (copy != null && ObjectStore.isPlaylist(copy.content())) {
      subscription.refuse(Refusal.PLAYLIST);
    } else if (copy != null
        && suits
        && ObjectStore.isFresh(copy.stored(), request.notBefore(), now)) {
      held(subscription, copy.stored());
    } else if (running != null) {
      running.follow(subscription);
    } else if (fetchAs == null
        || GuardedKeys.isGuarded(request.key().url())
        || !fetches.hasRoomForPeer(entry)) {
      subscription.refuse(fetchAs == null ? Refusal.ABSENT : Refusal.FAILED);
    } else {
      fetches.start(request, Headers.NONE, entry, copy, fetchAs, subscription);
      return;
    }
    CachedCopy.release(copy);
  }
}
