package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.TransitBlocks;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Where one fetch's bytes go besides its viewers: to peers as they come, and to the store when
 * whole.
 */
public final class FetchOutput {
  /** No stored object has a chunk among its blocks, so chunks stay so long for peers that lag. */
  private static final Duration LINGER = Duration.ofSeconds(5);

  private final ObjectStore store;
  private final TransitBlocks transit;
  private final Supplier<Swarm> swarm;
  private final ArrivalTimes times;
  private final Loop loop;
  final OriginMeter meter;
  final Unseen unseen = new Unseen();
  private final Set<Cid> lent = new HashSet<>();
  private final List<Cid> chunks = new ArrayList<>();

  public FetchOutput(
      ObjectStore store,
      TransitBlocks transit,
      Supplier<Swarm> swarm,
      ArrivalTimes times,
      Loop loop,
      OriginMeter meter) {
    this.meter = meter.forFetch();
    this.times = times;
    this.loop = loop;
    this.store = store;
    this.transit = transit;
    this.swarm = swarm;
  }

  /** Lets peers have a block until {@link #close}; false if they already may. Borrows it. */
  boolean lend(Block block) {
    boolean fresh = lent.add(block.cid());
    if (fresh) {
      transit.table.add(block);
    }
    return fresh;
  }

  /** Lends the blocks, and wakes the peers that wait for them. */
  void offer(List<Block> blocks) {
    blocks.stream().filter(this::lend).forEach(swarm.get()::arrived);
  }

  /** Borrows it. */
  void offerChunk(Block chunk) {
    chunks.add(chunk.cid());
    transit.addLoose(chunk);
    swarm.get().arrived(chunk);
  }

  /** Takes over the content. {@code signed} is the swarm's record of it, if it came that way. */
  ObjectRecord store(FetchOutcome.Flowing flowing, Content content, @Nullable ObjectRecord signed) {
    Head head = Objects.requireNonNull(flowing.forOthers());
    Instant at = Instant.ofEpochMilli(flowing.freshness().validatedAt());
    ObjectRecord record =
        signed != null
            ? signed
            : new ObjectRecord(flowing.key(), head, content.length(), content.cids(), at, null);
    if (flowing.audience() instanceof Audience.Shared audience) {
      if (unseen.hasCome()) {
        meter.stored(record.key(), unseen);
      }
      store.put(audience, new Stored(record, flowing.freshness()), content);
    }
    content.release();
    swarm.get().stored(record.key());
    return record;
  }

  void arrived(PlaylistEntry entry, long startedAt) {
    if (entry.duration() != null) {
      times.add(loop.millis() - startedAt, entry.duration());
    }
  }

  void close() {
    lent.forEach(transit.table::remove);
    if (!chunks.isEmpty()) {
      loop.schedule(LINGER, () -> chunks.forEach(transit::removeLoose));
    }
  }
}
