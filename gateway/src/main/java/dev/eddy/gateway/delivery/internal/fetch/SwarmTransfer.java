package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.store.Lifetimes;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.trust.ManifestEntry;
import dev.eddy.gateway.delivery.internal.trust.PublisherManifests;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.plan.Need;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Fills a fetch from the swarm, and turns it to the origin when the swarm says so. */
public final class SwarmTransfer implements Transfer, Swarm.Receiver, Demand, Demand.ChunkReceiver {
  /**
   * What is stale on arrival ({@code no-cache}) still serves if the origin vouched for it no longer
   * than this before the ask, which may have joined a fetch under way. In milliseconds.
   */
  private static final long JOINING_SLACK = 5000;

  private final ObjectFetch fetch;
  private final Loop loop;
  private final FetchRouter router;
  private final OriginBlocks originBlocks;
  private final ObjectStore store;
  private final PublisherManifests publishers;
  private final Consumer<OriginReason> otherwise;
  private final Swarm.@Nullable Relayed relayed;
  private Demand.@Nullable Running download;
  private final boolean cutOff;

  private @Nullable ManifestEntry signed;
  private boolean otherVariant;
  private boolean inChunks;
  private boolean over;

  /** A node that is {@code cutOff} from the origin takes playlists too, and copies of any age. */
  SwarmTransfer(
      ObjectFetch fetch,
      FetchRouter router,
      Swarm.@Nullable Relayed relayed,
      boolean cutOff,
      Consumer<OriginReason> otherwise) {
    this.cutOff = cutOff;
    this.fetch = fetch;
    this.router = router;
    this.loop = router.loop();
    this.store = router.store();
    this.publishers = router.publishers();
    this.originBlocks =
        new OriginBlocks(fetch, router, this::fromOrigin, () -> useOrigin(OriginReason.DEADLINE));
    this.otherwise = otherwise;
    this.relayed = relayed;
  }

  @Override
  public void start() {

    if (!publishers.areRequired()) {
      ask();
      return;
    }
    publishers.prepare(
        fetch.request,
        fetch.entry.isPlaylist(),
        () -> {
          if (publishers.entry(fetch.request.key()) == null) {
            useOrigin(OriginReason.UNTRUSTED);
          } else if (!over) {
            ask();
          }
        });
  }

  private void ask() {
    Ask ask = askFor(fetch, cutOff, loop.millis());
    LiveSharing planned = router.sharing().get();
    Demand.Running started =
        planned == null
            ? router.swarm().get().fetch(ask, relayed, this)::cancel
            : planned.fetch(ask, relayed, this, this);
    download = started;
    if (over) {
      started.cancel();
    }
  }

  static Ask askFor(ObjectFetch fetch, boolean cutOff, long now) {
    ObjectRequest request = fetch.request;
    Headers headers = request.headers();
    String page = headers.get("Referer");
    long sinceLimit = now - request.notBefore();
    return new Ask(
        request.key(),
        // A page's own query may hold a token.
        page == null ? headers : headers.with("Referer", Urls.withoutQuery(page)),
        request.notBefore() == 0 ? null : Duration.ofMillis(Math.max(0, sinceLimit)),
        request.hasCredentials(),
        cutOff,
        fetch.entry.session(),
        fetch.entry.duration());
  }

  @Override
  public Need need() {
    return fetch.need();
  }

  @Override
  public void needChanged() {
    if (download != null) {
      download.needChanged();
    }
  }

  @Override
  public SessionId track() {
    return fetch.entry.track();
  }

  @Override
  public boolean isJustListed() {
    return fetch.isJustListed();
  }

  @Override
  public boolean takeFromOrigin(List<Integer> indexes) {
    PendingHead pending = fetch.pending();
    if (cutOff || over || pending == null || fetch.assembly.length() < 0) {
      return false;
    }
    originBlocks.take(pending.head(), indexes, inChunks ? fetch.chunks::named : this::blockAt);
    return true;
  }

  /** A publisher signs whole blocks. */
  @Override
  public Demand.@Nullable ChunkReceiver chunks() {
    return publishers.areRequired() ? null : this;
  }

  @Override
  public boolean chunkNamed(Cid cid, int size) {
    inChunks = true;
    if (over
        || (fetch.chunks.isEmpty() && !fetch.assembly.names().isEmpty())
        || !fetch.chunks.name(cid, size)) {
      return false;
    }
    fetch.advance();
    return true;
  }

  @Override
  public void chunk(int index, Block block) {
    Chunks.Name name = fetch.chunks.named(index);
    if (!over && name != null) {
      fetch.unseen().cameFromSwarm(name.offset(), name.size());
    }
    if (!over && fetch.chunks.put(index, block)) {
      fetch.advance();
    } else {
      useOrigin(OriginReason.UNTRUSTED);
    }
  }

  private Chunks.@Nullable Name blockAt(int index) {
    List<Cid> names = fetch.assembly.names();
    long offset = (long) index * Block.SIZE;
    return index < names.size()
        ? new Chunks.Name(
            names.get(index), offset, (int) Math.min(Block.SIZE, fetch.assembly.length() - offset))
        : null;
  }

  private void fromOrigin(Block block, int index) {
    if (inChunks) {
      chunk(index, block);
    } else {
      block(index, block);
    }
    if (download != null) {
      download.fromOrigin(block);
    }
  }

  @Override
  public void cancel() {
    over = true;
    originBlocks.cancel();
    if (download != null) {
      download.cancel();
    }
  }

  @Override
  public boolean head(ObjectKey key, Head head, Duration age) {
    if (fetch.isAnswered() && (inChunks || Chunks.suit(head, fetch.need()))) {
      // Another owner cuts other chunks.
      useOrigin(OriginReason.PEER_FAILED);
      return false;
    }
    if (inChunks) {
      originBlocks.cancel();
    }
    inChunks = false;
    ObjectRequest request = fetch.request;
    long now = loop.millis();
    long validatedAt = now - Math.max(0, age.toMillis());
    otherVariant = !key.variant().equals(Sharing.variant(request.headers(), head));
    boolean recent =
        cutOff
            || Lifetimes.ofFile(key.url(), head, validatedAt, fetch.entry.isListedMedia())
                .isFresh(now)
            || validatedAt >= fetch.startedAt() - JOINING_SLACK;
    return !over
        && !otherVariant
        && recent
        && key.answers(request.key())
        && isSound(key, head)
        && isVouchedFor(key, head)
        && fetch.begin(new PendingHead(key, head, validatedAt, request.url(), Provenance.SWARM));
  }

  private boolean isVouchedFor(ObjectKey key, Head head) {

    signed = publishers.areRequired() ? publishers.entry(key) : null;
    return !publishers.areRequired() || holds(signed != null && signed.admits(head));
  }

  private boolean holds(boolean vouched) {
    return vouched || publishers.contradicted(fetch.request.key().url());
  }

  /** Whether an honest node could have stored this head under this key. */
  public static boolean isSound(ObjectKey key, Head head) {
    ByteRange asked = key.range();
    ContentRange range = ContentRange.of(head);
    return head.hasContent()
        && (asked == null ? head.status() != 206 : range != null && range.answers(asked))
        && head.contentLength() <= ObjectRecord.MAX_LENGTH
        && head.equals(Sharing.forOthers(head))
        && Sharing.allows(Headers.NONE, head);
  }

  @Override
  public boolean named(int index, Cid cid) {
    if (over
        || !holds(signed == null || signed.admits(index, cid))
        || !fetch.assembly.name(index, cid)) {
      return false;
    }
    fetch.advance();
    return true;
  }

  @Override
  public void block(int index, Block block) {
    if (over) {
      return;
    }
    if (fetch.assembly.put(index, block)) {
      fetch.unseen().cameFromSwarm((long) index * Block.SIZE, block.size());
      fetch.output.lend(block);
      store.salvage(fetch.request.key(), block);
      fetch.advance();
    } else {
      useOrigin(OriginReason.UNTRUSTED);
    }
  }

  @Override
  public void whole(ObjectRecord record) {
    if (over) {
      return;
    }
    if (holds(signed == null || signed.admits(record))
        && (!inChunks || fetch.assembly.finish())
        && fetch.assembly.names().equals(record.blocks())
        && fetch.assembly.finish(record.length())) {
      fetch.finish(record);
    } else {
      useOrigin(OriginReason.UNTRUSTED);
    }
  }

  @Override
  public void useOrigin(OriginReason reason) {
    if (!over) {
      otherwise.accept(otherVariant ? OriginReason.PRIVATE : reason);
    }
  }
}
