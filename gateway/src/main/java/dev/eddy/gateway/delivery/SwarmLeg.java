package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Sharing;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Fills a fetch from the swarm, and turns it to the origin when the swarm says so. */
final class SwarmLeg implements Fetch.Leg, Swarm.Receiver {
  /**
   * What is stale on arrival ({@code no-cache}) still serves if the origin vouched for it no longer
   * than this before the ask, which may have joined a fetch under way. In milliseconds.
   */
  private static final long JOINING_SLACK = 5000;

  private final Fetch fetch;
  private final Swarm.@Nullable Relayed relayed;
  private Swarm.@Nullable Download download;
  private final boolean cutOff;
  private @Nullable Voucher voucher;
  private boolean otherVariant;
  private boolean over;

  /** A node that is {@code cutOff} from the origin takes playlists too, and copies of any age. */
  SwarmLeg(Fetch fetch, Swarm.@Nullable Relayed relayed, boolean cutOff) {
    this.cutOff = cutOff;
    this.fetch = fetch;
    this.relayed = relayed;
  }

  @Override
  public void start() {
    Publishers publishers = fetch.services.publishers();
    if (!publishers.areRequired()) {
      ask();
      return;
    }
    publishers.prepare(
        fetch.request,
        fetch.listing.isPlaylist(),
        () -> {
          if (publishers.voucher(fetch.request.key()) == null) {
            useOrigin(OriginReason.UNTRUSTED);
          } else if (!over) {
            ask();
          }
        });
  }

  private void ask() {
    Swarm.Download started =
        fetch.services.swarm().get().fetch(askFor(fetch, cutOff), relayed, this);
    download = started;
    if (over) {
      started.cancel();
    }
  }

  static Ask askFor(Fetch fetch, boolean cutOff) {
    Request request = fetch.request;
    Headers headers = request.headers();
    String page = headers.get("Referer");
    long sinceLimit = fetch.services.loop().millis() - request.notBefore();
    return new Ask(
        request.key(),
        // A page's own query may hold a token.
        page == null ? headers : headers.with("Referer", Urls.withoutQuery(page)),
        request.notBefore() == 0 ? null : Duration.ofMillis(Math.max(0, sinceLimit)),
        request.hasCredentials(),
        cutOff,
        fetch.listing.session(),
        fetch.listing.duration());
  }

  @Override
  public void cancel() {
    over = true;
    if (download != null) {
      download.cancel();
    }
  }

  @Override
  public boolean head(ObjectKey key, Head head, Duration age) {
    Request request = fetch.request;
    long now = fetch.services.loop().millis();
    long validatedAt = now - Math.max(0, age.toMillis());
    otherVariant = !key.variant().equals(Sharing.variant(request.headers(), head));
    boolean recent =
        cutOff
            || Lifetimes.ofFile(key.url(), head, validatedAt).isFresh(now)
            || validatedAt >= fetch.startedAt() - JOINING_SLACK;
    return !over
        && !otherVariant
        && recent
        && key.answers(request.key())
        && isSound(key, head)
        && isVouchedFor(key, head)
        && fetch.begin(new Draft(key, head, validatedAt, request.url(), Source.SWARM));
  }

  private boolean isVouchedFor(ObjectKey key, Head head) {
    Publishers publishers = fetch.services.publishers();
    voucher = publishers.areRequired() ? publishers.voucher(key) : null;
    return !publishers.areRequired() || holds(voucher != null && voucher.admits(head));
  }

  private boolean holds(boolean vouched) {
    return vouched || fetch.services.publishers().contradicted(fetch.request.key().url());
  }

  /** Whether an honest node could have stored this head under this key. */
  static boolean isSound(ObjectKey key, Head head) {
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
        || !holds(voucher == null || voucher.admits(index, cid))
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
      fetch.lend(block);
      fetch.services.shelf().salvage(fetch.request.key(), block);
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
    if (holds(voucher == null || voucher.admits(record))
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
      fetch.viaOrigin(otherVariant ? OriginReason.PRIVATE : reason);
    }
  }
}
