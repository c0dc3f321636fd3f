package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.BlockLatency;
import java.time.Duration;
import java.time.Instant;

/**
 * Times the origin's responses for one fetch: for the planner, the latency guard and the delay log.
 */
final class OriginTimer {
  /** A shorter body says little about a rate. */
  private static final int RATE_BYTES = 128 * 1024;

  private final ObjectFetch fetch;
  private final Loop loop;
  private final Swarm swarm;
  private final OriginMeter meter;
  private Instant requestedAt = Instant.EPOCH;
  private Instant lastBlockAt = Instant.EPOCH;
  private Duration answeredAfter = Duration.ZERO;
  private long headAt;
  private long bodyBytes;

  OriginTimer(ObjectFetch fetch, Loop loop, Swarm swarm, OriginMeter meter) {
    this.fetch = fetch;
    this.loop = loop;
    this.swarm = swarm;
    this.meter = meter;
  }

  void requested() {
    requestedAt = loop.instant();
    lastBlockAt = requestedAt;
  }

  /** In milliseconds. */
  long requestedAt() {
    return requestedAt.toEpochMilli();
  }

  void answered() {
    headAt = loop.nanos();
    answeredAfter = Duration.between(requestedAt, loop.instant());
    bodyBytes = 0;
  }

  void received(int bytes) {
    if (!fetch.entry.isPlaylist()) {
      meter.received(bytes);
      bodyBytes += bytes;
    }
  }

  void ended() {
    if (bodyBytes >= RATE_BYTES) {
      meter.timed(answeredAfter, bodyBytes * 1e9 / Math.max(1, loop.nanos() - headAt));
    }
  }

  /** A block of the body is whole. */
  void cut(Block block) {
    Instant now = loop.instant();
    Duration took = Duration.between(lastBlockAt, now);
    Duration firstByte = lastBlockAt.equals(requestedAt) ? answeredAfter : Duration.ZERO;
    lastBlockAt = now;
    PendingHead pending = fetch.pending();
    boolean secret = fetch.entry.isKey() || block.size() == SharePolicy.KEY_LENGTH;
    if (pending == null || !pending.head().hasContent() || fetch.entry.isPlaylist() || secret) {
      return;
    }
    SessionId session = fetch.entry.session();
    double streamRate =
        BlockLatency.streamRate(pending.head().contentLength(), fetch.entry.duration());
    Duration latency =
        Duration.ofNanos(
            BlockLatency.ofWhole(
                took.toNanos(),
                firstByte.toNanos(),
                BlockLatency.needed(block.size(), streamRate)));
    meter.block(
        new BlockDelay(
            block.cid(), block.size(), session, null, requestedAt, null, now, latency, "", false));
    if (block.size() == Block.SIZE) {
      swarm.originLatency(session, latency);
    }
  }
}
