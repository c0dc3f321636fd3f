package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.gateway.delivery.internal.request.BlockingReload;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.plan.Edge;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;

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
  private final Bursts bursts = new Bursts();
  private Instant requestedAt = Instant.EPOCH;
  private Instant lastBlockAt = Instant.EPOCH;
  private Duration answeredAfter = Duration.ZERO;
  private long headAt;
  private long bodyBytes;

  /** Whether the origin may hold the request until it has what is asked for. */
  private boolean held;

  OriginTimer(ObjectFetch fetch, Loop loop, Swarm swarm, OriginMeter meter) {
    this.fetch = fetch;
    this.loop = loop;
    this.swarm = swarm;
    this.meter = meter;
  }

  void requested() {
    requestedAt = loop.instant();
    lastBlockAt = requestedAt;
    held =
        untilWhole() > 0 || isKnownOnlyToPeer() || BlockingReload.of(fetch.request.url()) != null;
  }

  /** It may then be a part that has yet to be made. */
  private boolean isKnownOnlyToPeer() {
    return fetch.entry.place() == null && fetch.entry.duration() != null;
  }

  /** In nanoseconds, until the origin has made all of the object; negative from then on. */
  private long untilWhole() {
    Edge edge = fetch.need().edge();
    return edge == null ? Long.MIN_VALUE / 2 : edge.endsAt() - loop.nanos();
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
      fetch
          .unseen()
          .cameFromOrigin(
              Objects.requireNonNullElse(fetch.source().reason(), OriginReason.DEADLINE));
      bodyBytes += bytes;
      bursts.add(bytes, loop.nanos());
    }
  }

  void ended() {
    PendingHead pending = fetch.pending();
    double rate =
        pending == null || pending.head().contentLength() < 0
            ? bursts.rate()
            : bodyBytes < RATE_BYTES ? 0 : bodyBytes * 1e9 / Math.max(1, loop.nanos() - headAt);
    meter.timed(held ? null : answeredAfter, rate);
  }

  /** A block of the body is whole. */
  void cut(Block block) {
    Instant now = loop.instant();
    // The time in which it was being made is no delay.
    Duration took =
        Duration.ofNanos(
            Math.min(Duration.between(lastBlockAt, now).toNanos(), Math.max(0, -untilWhole())));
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
