package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Brings a manifest from peers, and shows it to nobody before it has been checked. */
final class ManifestLeg implements Fetch.Leg, Swarm.Receiver {
  private final Fetch fetch;
  private final Assembly held = new Assembly(block -> {});
  private Swarm.@Nullable Download download;
  private long validatedAt;
  private boolean over;

  ManifestLeg(Fetch fetch) {
    this.fetch = fetch;
  }

  @Override
  public void start() {
    Stored earlier = fetch.services.shelf().find(fetch.request, fetch.listing);
    if (earlier == null) {
      ask();
      return;
    }
    // After a restart, the stored one is the only sign of how new a manifest must be.
    fetch
        .services
        .shelf()
        .load(
            earlier,
            copy -> {
              if (copy != null) {
                fetch.services.publishers().accept(earlier.key().url(), copy.content(), false);
                copy.content().release();
              }
              ask();
            });
  }

  private void ask() {
    if (!over) {
      download = fetch.services.swarm().get().fetch(SwarmLeg.askFor(fetch, true), null, this);
    }
  }

  @Override
  public void cancel() {
    over = true;
    held.reset(-1);
    if (download != null) {
      download.cancel();
    }
  }

  @Override
  public boolean head(ObjectKey key, Head head, Duration age) {
    held.reset(head.contentLength());
    validatedAt = fetch.services.loop().millis() - age.toMillis();
    return key.equals(fetch.request.key()) && SwarmLeg.isSound(key, head);
  }

  @Override
  public boolean named(int index, Cid cid) {
    return held.name(index, cid);
  }

  @Override
  public void block(int index, Block block) {
    held.put(index, block);
  }

  @Override
  public void whole(ObjectRecord record) {
    Content content = held.content();
    if (content.cids().equals(record.blocks())
        && fetch.services.publishers().accept(record.key().url(), content, true)) {
      // The peer's headers are not signed.
      Head head =
          new Head(
              200,
              Headers.of(
                  "Content-Type",
                  "application/json",
                  "Content-Length",
                  Long.toString(content.length())));
      Draft draft = new Draft(record.key(), head, validatedAt, record.key().url(), Source.SWARM);
      fetch.confirm(
          draft,
          new Copy(new Stored(record, Freshness.of(head.headers(), validatedAt, 0)), content));
    } else {
      useOrigin(OriginReason.UNTRUSTED);
    }
    content.release();
  }

  @Override
  public void useOrigin(OriginReason reason) {
    if (!over) {
      fetch.viaOrigin(reason);
    }
  }
}
