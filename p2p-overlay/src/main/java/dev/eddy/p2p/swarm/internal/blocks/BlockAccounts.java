package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.bitswap.Arrival;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Ticker;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Remembers what was asked of whom, accounts for each block that comes, and writes its row. */
public final class BlockAccounts {
  private static final Logger LOG = LoggerFactory.getLogger(BlockAccounts.class);

  /** Far more than can be in flight, so that a block which crossed its cancel is not called bad. */
  private static final int MAX_REQUESTS = 16_384;

  /** A want as it was sent; {@code sentAt} is by the {@link Ticker}. */
  record Request(SessionId session, Instant requestedAt, long sentAt, Select select) {}

  private record Key(PeerId peer, Cid cid) {}

  private final Loop loop;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final Consumer<BlockDelay> delays;
  private final LruMap<Key, Request> requests = new LruMap<>(MAX_REQUESTS);
  public long uploaded;
  public long received;

  public long duplicates;
  public long badBlocks;

  public BlockAccounts(
      Loop loop, PeerTable peerTable, LatencyPolicy policy, Consumer<BlockDelay> delays) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.policy = policy;
    this.delays = delays;
  }

  void requested(Peer peer, Want want) {
    requests.put(
        new Key(peer.id, want.cid),
        new Request(want.session, loop.instant(), want.leftAt, policy.tuning().select()));
  }

  /** Null if this block was never wanted of that peer. */
  @Nullable Request request(Peer peer, Cid cid) {
    return requests.get(new Key(peer.id, cid));
  }

  void good(Peer peer, Request request, Arrival arrival, long latency, boolean duplicate) {
    Block block = arrival.block();
    received += block.size();
    peer.received += block.size();

    duplicates += duplicate ? 1 : 0;
    Instant now = loop.instant();
    Instant sentAt = peer.clock.toLocal(arrival.sentAt());
    if (sentAt != null) {
      // The offset is known to half a round trip; the block was surely sent between these two.
      sentAt = Collections.min(List.of(now, Collections.max(List.of(request.requestedAt, sentAt))));
    }
    delays.accept(
        new BlockDelay(
            block.cid(),
            block.size(),
            request.session,
            peer.id.toString(),
            request.requestedAt,
            sentAt,
            now,
            Duration.ofNanos(latency),
            request.select.label(),
            duplicate));
  }

  void bad(Peer peer, Block block) {
    badBlocks++;
    if (peer.ban.badBlock()) {
      LOG.warn(
          "member {} is banned for {} minutes for sending wrong blocks, the last of them {}",
          peer.id,
          peer.ban.period().toMinutes(),
          block.cid());
    }
  }

  void sent(PeerId to, Block block) {
    uploaded += block.size();
    Peer peer = peerTable.get(to);
    if (peer != null) {
      peer.sent += block.size();
    }
  }
}
