package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.select.Candidate;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.wire.Connection;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that are wanted on one connection, oldest first, and how the one now arriving fares.
 * Times are the {@link Ticker}'s.
 */
final class PeerWants {
  /** 4 MiB in flight fills a gigabit link of 30 ms. */
  private static final int WINDOW = 16;

  /** So many of a peer's unanswered wants count towards an average: the rest only queue. */
  private static final int COUNTED = 3;

  /** After so long, and a round trip, the bytes of a block that have come tell its rate. */
  private static final long TELLING = Duration.ofMillis(150).toNanos();

  /** A block whose sender has said that it is on its way. */
  static final class Incoming {
    final Cid cid;
    final int size;
    final long since;
    final long bytesBefore;

    /** How long its first byte was waited for. */
    final long firstByte;

    /** The most blocks that were arriving at once, and so sharing the link, during this one. */
    int sharing = 1;

    boolean reported;

    Incoming(Cid cid, int size, long since, long bytesBefore, long firstByte) {
      this.cid = cid;
      this.size = size;
      this.since = since;
      this.bytesBefore = bytesBefore;
      this.firstByte = firstByte;
    }
  }

  final Peer peer;
  final Connection connection;
  final Set<Want> wants = new LinkedHashSet<>();
  @Nullable Incoming incoming;
  long lastArrival = Long.MIN_VALUE;

  /** Until then the peer is asked for nothing, having said that it is busy. */
  long busyUntil = Long.MIN_VALUE;

  PeerWants(Peer peer, Connection connection) {
    this.peer = peer;
    this.connection = connection;
  }

  boolean hasRoom(long now) {
    return wants.size() < WINDOW && busyUntil <= now;
  }

  /** As if so many more wants were out. */
  Candidate candidate(int more) {
    return new Candidate(
        peer.id,
        peer.meter.roundTrip(),
        peer.meter.bytesPerSecond(),
        ((long) wants.size() + more) * Block.SIZE);
  }

  /** Since the peer could have begun to answer. */
  long age(Want want, long now) {
    return now - Math.max(want.leftAt, lastArrival);
  }

  /** Of the block now arriving; perhaps more than has truly come. */
  int bytesOf(Incoming block) {
    return (int) Math.min(block.size, connection.bytesReceived() - block.bytesBefore);
  }

  /** How much of a wanted block has come. */
  int bytesOf(Want want) {
    return incoming != null && incoming.cid.equals(want.cid) ? bytesOf(incoming) : 0;
  }

  /** In bytes a second, of the block now arriving; 0 if it is too early to tell. */
  double rate(long now) {
    return incoming == null || now - incoming.since < TELLING + peer.meter.leastRoundTrip() / 2
        ? 0
        : Math.max(1, bytesOf(incoming)) * 1e9 / (now - incoming.since);
  }

  /** When the last byte of a wanted block should come, after those that were wanted before it. */
  long expectedIn(Want want, long now) {
    long bytes = 0;
    for (Want earlier : wants) {
      bytes += earlier.size - bytesOf(earlier);
      if (earlier.equals(want)) {
        break;
      }
    }
    double rate = rate(now);
    if (rate > 0 && bytes > 0) {
      return new Estimate(0, rate).time(bytes);
    }
    // With nothing to go by, the longer it has taken, the longer it will.
    return Math.max(age(want, now), Math.max(0, want.leftAt - now) + peer.estimate().time(bytes));
  }

  /**
   * When so many more bytes should have come, behind all that is wanted now; never, if no rate
   * tells.
   */
  long expectedBehindAll(long bytes, long now) {
    double rate = rate(now) > 0 ? rate(now) : peer.estimate().rate();
    return wants.stream()
        .reduce((earlier, later) -> later)
        .filter(last -> rate > 0)
        .map(last -> expectedIn(last, now) + new Estimate(0, rate).time(bytes))
        .orElse(Progress.NEVER);
  }

  /**
   * What an unanswered want's latency will be at least, or at the rate at which its block is
   * coming.
   */
  long latency(Want want, long now, long threshold) {
    double streamRate = want.terms().streamRate();
    Incoming block = incoming;
    if (block == null) {
      return peer.member.paces()
          ? age(want, now)
          : BlockLatency.ofWhole(
              age(want, now), peer.meter.roundTrip(), BlockLatency.needed(want.size, streamRate));
    }
    // No forecast counts against a peer before a threshold has passed.
    double rate = now - block.since > threshold ? rate(now) : 0;
    return BlockLatency.of(
        block.cid.equals(want.cid) ? block.firstByte : 0,
        rate > 0 ? BlockLatency.needed(block.size, rate) : now - block.since,
        BlockLatency.needed((long) block.size * block.sharing, streamRate));
  }

  /**
   * The latencies so far of the first few wants, where they count: a viewer has waited for all of
   * them.
   */
  List<Long> latencies(Predicate<Want> counted, long now, long threshold) {
    return wants.stream()
        .limit(COUNTED)
        .filter(want -> counted.test(want) && !want.terms().beganAhead())
        .map(want -> latency(want, now, threshold))
        .toList();
  }

  /** How long nothing has come while a block was due. */
  long quiet(Want first, long now) {
    return now - peer.meter.heardAt(connection.bytesReceived(), now - age(first, now), now);
  }
}
