package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import io.netty.buffer.Unpooled;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Times one whole block, off any viewer's path, from shunned peers and, while a session is on the
 * origin, from a well one. Every member that uploads holds the same block for this: a mark and
 * zeros. A peer with a slow upload is pinged instead. Probes count neither as traffic nor in the
 * delay log.
 */
public final class LatencyProber {
  /** On the heap, and never freed. */
  static final Block BLOCK =
      Block.adopt(Unpooled.unreleasableBuffer(Unpooled.wrappedBuffer(zerosAfter("eddy-probe"))));

  private static final Duration TICK = Duration.ofMillis(50);
  private static final long AFTER_GOOD = Duration.ofMillis(200).toNanos();

  /** After a bad probe no peer is probed for a while, since the link may be full. */
  private static final long AFTER_BAD = Duration.ofMillis(500).toNanos();

  private static final long SAME_PEER_AFTER_BAD = Duration.ofSeconds(1).toNanos();
  private static final long LONGEST_WAIT = Duration.ofSeconds(30).toNanos();

  /** A node that has fetched nothing for this long stops probing. */
  private static final long IDLE = Duration.ofSeconds(60).toNanos();

  private static final int MAX_MEASURED = 256;

  /** In bytes a second: 25 Mbit/s. */
  private static final double COSTLY_BELOW = 3.125e6;

  private record Probe(Connection connection, long sentAt) {}

  private final Loop loop;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final Bitswap bitswap;
  private final Map<Peer, Probe> out = new HashMap<>();
  private final Map<Peer, Long> dueAt = new HashMap<>();
  private final Map<Peer, Long> sendingSince = new LruMap<>(MAX_MEASURED);
  private long pausedUntil;
  private long wokenAt;
  private boolean running;

  LatencyProber(Loop loop, PeerTable peerTable, LatencyPolicy policy, Bitswap bitswap) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.policy = policy;
    this.bitswap = bitswap;
    this.pausedUntil = loop.nanos();
  }

  private static byte[] zerosAfter(String mark) {
    return Arrays.copyOf(mark.getBytes(StandardCharsets.US_ASCII), Block.SIZE);
  }

  /** The node is fetching, and may have found something to probe. */
  public void wake() {
    wokenAt = loop.nanos();
    if (!running) {
      running = true;
      loop.schedule(TICK, this::tick);
    }
  }

  /** Takes the block from a peer that wants to know its own upload rate. */
  public void measure(Peer peer) {
    if (peer.connection != null && !peer.banned() && !out.containsKey(peer)) {
      bitswap.wantPaced(peer.connection, BLOCK.cid(), false);
    }
  }

  /** That peer has room for it now. */
  void offered(Connection from) {
    bitswap.wantPaced(from, BLOCK.cid(), false);
  }

  void sending(Peer peer) {
    sendingSince.put(peer, loop.nanos());
  }

  void arrived(Peer peer) {
    Long since = sendingSince.remove(peer);
    if (since != null && peer.connection != null) {
      bitswap.receipt(
          peer.connection, BLOCK.cid(), Block.SIZE, Duration.ofNanos(loop.nanos() - since), true);
      return;
    }
    Probe probe = out.remove(peer);
    if (probe != null) {
      long now = loop.nanos();
      long took = now - probe.sentAt;
      long late =
          BlockLatency.ofWhole(
              took,
              peer.meter.roundTrip(),
              BlockLatency.needed(Block.SIZE, policy.origin.streamRate()));
      judged(peer, late, peer.meter.probe(took, late, policy.threshold()));
    }
  }

  /**
   * Blocks would take a good part of such a link from the stream, and so cause the delay that they
   * measure.
   */
  private static boolean isCostly(Peer peer) {
    double rate = peer.status.uploadRate();
    return rate > 0 && rate < COSTLY_BELOW;
  }

  private void pinged(Peer peer, long took) {
    if (out.remove(peer) != null) {
      judged(peer, took, peer.meter.probeByPing(took, policy.threshold()));
    }
  }

  private void judged(Peer peer, long late, boolean passed) {
    long now = loop.nanos();
    boolean good = passed || peer.meter.goodProbes() > 0;
    policy.guard().probe(late, passed);
    dueAt.put(peer, now + (good ? AFTER_GOOD : SAME_PEER_AFTER_BAD));
    pausedUntil = good ? now : now + AFTER_BAD;
  }

  /** A refused probe measures nothing, and is tried again later. */
  void busy(Peer peer) {
    if (out.remove(peer) != null) {
      dueAt.put(peer, loop.nanos() + SAME_PEER_AFTER_BAD);
    }
  }

  private void tick() {
    long now = loop.nanos();
    out.values().removeIf(probe -> !probe.connection.isOpen() || now - probe.sentAt > LONGEST_WAIT);
    List<Peer> subjects = subjects();
    // A session on the origin may have nobody to probe just now, while its peers stand down.
    if ((subjects.isEmpty() && !policy.guard().anyOnOrigin()) || now - wokenAt > IDLE) {
      running = false;
      dueAt.clear();
      return;
    }
    loop.schedule(TICK, this::tick);
    dueAt.keySet().removeIf(peer -> !peer.connected());
    boolean waiting =
        out.values().stream()
            .anyMatch(probe -> now - probe.sentAt < policy.threshold() + AFTER_BAD);
    if (!waiting && now - pausedUntil >= 0) {
      subjects.stream()
          .filter(peer -> !out.containsKey(peer) && !peer.meter.silent() && overdue(peer, now) >= 0)
          .max(order(now))
          .ifPresent(
              peer -> {
                Connection connection = Objects.requireNonNull(peer.connection);
                out.put(peer, new Probe(connection, now));
                if (isCostly(peer)) {
                  connection.ping().thenAccept(took -> pinged(peer, took.toNanos()));
                } else {
                  bitswap.want(connection, BLOCK.cid());
                }
              });
    }
  }

  private List<Peer> subjects() {
    List<Peer> uploaders =
        peerTable.all().stream()
            .filter(peer -> !peer.status.standsDown())
            .filter(
                peer -> peer.connected() && !peer.banned() && peer.member.role() != Role.CONSUMER)
            .filter(
                peer ->
                    peerTable.inSite(peer) || (peerTable.sharesWith(peer.id) && mayProveNear(peer)))
            .toList();
    List<Peer> subjects =
        new ArrayList<>(uploaders.stream().filter(peer -> peer.meter.shunned()).toList());
    if (policy.guard().anyOnOrigin()) {
      // A well peer's row brings the session back, so no slow probe may get in its way.
      if (uploaders.stream()
          .anyMatch(peer -> !peer.meter.shunned() && peer.meter.goodProbes() > 0)) {
        subjects.clear();
      }
      long now = loop.nanos();
      uploaders.stream()
          .filter(peer -> !peer.meter.shunned())
          .max(
              Comparator.<Peer, Boolean>comparing(peer -> !waitedOut(peer, now))
                  .thenComparing(order(now)))
          .ifPresent(subjects::add);
    }
    return subjects;
  }

  /** A block is sent across sites only where the round trip alone does not rule the peer out. */
  private boolean mayProveNear(Peer peer) {
    return peer.meter.shunned() && peer.meter.roundTrip() < policy.threshold();
  }

  private boolean waitedOut(Peer peer, long now) {
    Probe probe = out.get(peer);
    return probe != null && now - probe.sentAt > policy.threshold();
  }

  /** A row of good probes is finished first; then the well peer, and those that waited longest. */
  private Comparator<Peer> order(long now) {
    return Comparator.<Peer>comparingInt(peer -> peer.meter.goodProbes())
        .thenComparing(peer -> !peer.meter.shunned())
        .thenComparingLong(peer -> overdue(peer, now));
  }

  private long overdue(Peer peer, long now) {
    Long due = dueAt.get(peer);
    return due == null ? Long.MAX_VALUE : now - due;
  }
}
