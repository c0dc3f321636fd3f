package dev.eddy.p2p.bitswap;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.RateBudget;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.plan.Rule;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which paced want this node serves next. It keeps its upload full but never queues behind
 * it: a peer is offered a block a round trip before there is room, and until then is free to take
 * it elsewhere. So a block spreads along whatever links are free, and a fast node uploads more than
 * a slow one. On the loop; times are nanoseconds.
 */
final class UploadScheduler {
  /** So much may wait in the sockets, which hides the jitter of timers and round trips. */
  private static final long LOOKAHEAD = Duration.ofMillis(15).toNanos();

  /**
   * Now and then this much may wait instead. Only blocks that go side by side can show that the
   * link is faster than any one receiver's.
   */
  private static final long PROBING_LOOKAHEAD = Duration.ofMillis(150).toNanos();

  private static final long PROBING_PAUSE = Duration.ofSeconds(2).toNanos();

  /**
   * A seeder's link is faster than its receivers can show, so it sends at this multiple of that.
   * Set by crowded-air.
   */
  private static final double SEEDER_GAIN = 1.5;

  /** A rate that has grown by this factor is probed again at once. */
  private static final double GAIN = 1.1;

  /**
   * Blocks under way at once, beyond those that fill the path; and all of them while the rate is
   * unknown.
   */
  private static final int SPARE_BLOCKS = 2;

  private static final int MAX_BLOCKS = 64;

  /** An offer that is not taken up in two round trips and this is void. */
  private static final long OFFER_SLACK = Duration.ofMillis(50).toNanos();

  /**
   * An upload with no receipt after three times its usual time and this no longer holds others up.
   */
  private static final long RECEIPT_SLACK = Duration.ofMillis(100).toNanos();

  private static final long UNKNOWN_BLOCK_TIME = Duration.ofMillis(100).toNanos();

  /** Once a block has left so often, its receivers get a head start in passing it on. */
  private static final int COPIES = 3;

  /** In a block's rank, so many waiting peers count at most. */
  private static final int MOST_WAITING = 8;

  /**
   * Each copy that has left counts against so many waiting peers, and a viewer who waits for as
   * many.
   */
  private static final int WAITERS_A_COPY = 3;

  private static final long HEAD_START = Duration.ofMillis(100).toNanos();
  private static final int MAX_COUNTED_BLOCKS = 1024;

  /** The {@code lot} breaks ties, so that holders do not all offer one block to one peer. */
  private record Interest(Asker peer, Cid cid, boolean urgent, long since, int lot) {}

  /** A peer that wants blocks. */
  interface Asker {
    PeerId id();

    /** There is room for this block now. */
    void offer(Cid cid);
  }

  private record Slot(Asker peer, Cid cid) {}

  private static final class Copies {
    int count;
    long lastAt;
  }

  private final Loop loop;
  private final BlockSource source;
  private final RateBudget budget;
  private final UploadMeter meter;
  private final Map<Cid, Map<Asker, Interest>> interests = new HashMap<>();

  /** The blocks that are here, and that somebody waits for. */
  private final Set<Cid> ready = new LinkedHashSet<>();

  /** Offers and uploads, with the time at which each is given up. */
  private final Map<Slot, Long> offers = new HashMap<>();

  private final Map<Slot, Long> uploads = new HashMap<>();
  private final Map<Cid, Copies> copies = new LruMap<>(MAX_COUNTED_BLOCKS);
  private final Map<Slot, Long> sentAt = new LruMap<>(MAX_COUNTED_BLOCKS);
  private final SplittableRandom lots;
  private double limit;

  /** When what has been sent will have left, by the estimate. */
  private long freeAt;

  private long probeAt;
  private Loop.Timer timer = Loop.Timer.NONE;

  UploadScheduler(Loop loop, BlockSource source, RateBudget budget, long seed) {
    this.lots = new SplittableRandom(seed);
    this.loop = loop;
    this.source = source;
    this.meter = new UploadMeter(source::isSeeder);
    this.budget = budget;
    this.freeAt = loop.nanos();
    this.probeAt = freeAt;
  }

  /** In bytes a second; 0 for none. */
  void limit(double rate) {
    limit = rate;
    dispatch();
  }

  /** In bytes a second; 0 if unknown. */
  double rate() {
    return limit > 0 && (meter.rate() == 0 || limit < meter.rate()) ? limit : meter.rate();
  }

  /**
   * Whether a want for a block that is here may be served now. If so, it must be, or be {@link
   * #withdraw}n.
   */
  boolean admits(Asker peer, Cid cid) {
    long now = loop.nanos();
    expire(now);
    Slot slot = new Slot(peer, cid);
    boolean offered = offers.remove(slot) != null;
    boolean alone =
        ready.isEmpty()
            && offers.isEmpty()
            && !uploads.isEmpty()
            && uploads.keySet().stream().allMatch(other -> other.peer.equals(peer));
    if (!budget.pause().isZero()
        || !(offered || alone || (hasSlot(peer) && backlog(now) <= lookahead(cid, now)))) {
      return false;
    }
    forget(peer, cid);
    if (!offered) {
      count(cid, now);
    }
    long queued = uploads.keySet().stream().filter(other -> other.peer.equals(peer)).count();
    uploads.put(
        slot,
        now
            + source.roundTrip(peer.id())
            + (3 + queued) * Math.max(blockTime(), meter.rate() == 0 ? UNKNOWN_BLOCK_TIME : 0)
            + RECEIPT_SLACK);
    if (freeAt - now > PROBING_LOOKAHEAD / 2 && probeAt - now <= 0) {
      probeAt = now + PROBING_PAUSE;
    }
    freeAt = Math.max(freeAt, now) + blockTime();
    return true;
  }

  /**
   * Two copies of one block side by side would both be late, and neither could be passed on
   * meanwhile.
   */
  private long lookahead(Cid next, long now) {
    return probeAt - now <= 0
            && (source.isSeeder()
                || Stream.concat(offers.keySet().stream(), uploads.keySet().stream())
                    .noneMatch(slot -> slot.cid.equals(next)))
        ? PROBING_LOOKAHEAD
        : LOOKAHEAD;
  }

  /** An admitted block is leaving, and has proved this long. */
  void sent(Asker peer, Cid cid, int bytes) {
    sentAt.put(new Slot(peer, cid), loop.nanos());
    if (bytes < Block.SIZE) {
      freeAt -= blockTime() * (Block.SIZE - bytes) / Block.SIZE;
      dispatch();
    }
  }

  /** The peer is to be offered the block in its turn. */
  void want(Asker peer, Cid cid, boolean urgent) {
    Map<Asker, Interest> peers = interests.computeIfAbsent(cid, unused -> new LinkedHashMap<>());
    Interest before = peers.get(peer);
    if (!offers.containsKey(new Slot(peer, cid))) {
      peers.put(
          peer,
          new Interest(
              peer, cid, urgent, before == null ? loop.nanos() : before.since, lots.nextInt()));
    }
    if (peers.isEmpty()) {
      interests.remove(cid);
    } else if (source.has(cid)) {
      ready.add(cid);
    }
  }

  /**
   * The peer no longer waits for an offer, nor for an admitted block, which may be {@code unsent}.
   */
  void withdraw(Asker peer, Cid cid, boolean unsent) {
    forget(peer, cid);
    Slot slot = new Slot(peer, cid);
    Copies known = offers.remove(slot) == null ? null : copies.get(cid);
    if (known != null) {
      known.count--;
    }
    if (uploads.remove(slot) != null && unsent) {
      freeAt -= blockTime();
    }
  }

  private void forget(Asker peer, Cid cid) {
    Map<Asker, Interest> peers = interests.get(cid);
    if (peers != null && peers.remove(peer) != null && peers.isEmpty()) {
      interests.remove(cid);
      ready.remove(cid);
    }
  }

  void arrived(Cid cid) {
    if (interests.containsKey(cid)) {
      ready.add(cid);
      dispatch();
    }
  }

  void receipt(Asker peer, Cid cid, int bytes, long took, boolean whole) {
    long now = loop.nanos();
    if (whole) {
      uploads.remove(new Slot(peer, cid));
      // After a lost packet a block is read in one burst, and seems to its receiver to have taken
      // no time.
      Long began = sentAt.remove(new Slot(peer, cid));
      double before = meter.rate();
      if (began != null) {
        meter.whole(
            peer.id(),
            bytes,
            began,
            Math.max(took, (now - began - source.roundTrip(peer.id())) * 3 / 4));
      }
      probeAt = meter.rate() > GAIN * before ? now : probeAt;
    } else {
      meter.partial(peer.id(), bytes, took, now, uploads.size());
    }
    // The estimate may have been too low.
    freeAt = Math.min(freeAt, now + uploads.size() * blockTime());
    dispatch();
  }

  /** Makes the offers for which there is room, and comes back when there may be more. */
  void dispatch() {
    timer.cancel();
    long now = loop.nanos();
    expire(now);
    while (!ready.isEmpty()) {
      Interest next = next(now);
      long wait = next == null ? untilHeadStartEnds(now) : waitFor(next, now);
      if (next == null || wait > 0) {
        timer = loop.schedule(Duration.ofNanos(wait), this::dispatch);
        return;
      }
      forget(next.peer, next.cid);
      count(next.cid, now);
      offers.put(
          new Slot(next.peer, next.cid), now + 2 * source.roundTrip(next.peer.id()) + OFFER_SLACK);
      next.peer.offer(next.cid);
    }
  }

  private long waitFor(Interest next, long now) {
    Asker peer = next.peer;
    if (!hasSlot(peer)) {
      return Math.max(
          1,
          Stream.concat(offers.values().stream(), uploads.values().stream())
                  .min(Long::compare)
                  .orElse(now)
              - now);
    }
    long forLimit = limit > 0 && !offers.isEmpty() ? OFFER_SLACK : budget.pause().toNanos();
    return Math.max(
        forLimit, backlog(now) - source.roundTrip(peer.id()) - lookahead(next.cid, now));
  }

  private boolean hasSlot(Asker peer) {
    long path =
        blockTime() == 0 ? 0 : (2 * source.roundTrip(peer.id()) + PROBING_LOOKAHEAD) / blockTime();
    return offers.size() + uploads.size() < Math.min(MAX_BLOCKS, SPARE_BLOCKS + path);
  }

  private long backlog(long now) {
    return Math.max(0, freeAt - now) + offers.size() * blockTime();
  }

  /** 0 while the rate is unknown. */
  private long blockTime() {
    return meter.rate() == 0
        ? 0
        : (long) (Block.SIZE * 1e9 / meter.rate() / (source.isSeeder() ? SEEDER_GAIN : 1));
  }

  private void expire(long now) {
    offers.values().removeIf(until -> until - now <= 0);
    uploads.values().removeIf(until -> until - now <= 0);
  }

  private void count(Cid cid, long now) {
    Copies known = copies.computeIfAbsent(cid, unused -> new Copies());
    known.count++;
    known.lastAt = now;
  }

  /** The block that most peers lack and fewest have been sent, to whoever can best pass it on. */
  private @Nullable Interest next(long now) {
    Interest best = null;
    long bestRank = Long.MAX_VALUE;
    for (Cid cid : ready) {
      Copies known = copies.get(cid);
      int sent = known == null ? 0 : known.count;
      Collection<Interest> waiting = Objects.requireNonNull(interests.get(cid)).values();
      for (Interest each : waiting) {
        if (heldBackFor(each, waiting.size(), now) > 0) {
          continue;
        }
        long rarity =
            Math.min(waiting.size(), MOST_WAITING)
                - (long) WAITERS_A_COPY * Math.min(sent, COPIES)
                + (each.urgent ? WAITERS_A_COPY : 0);
        if (best != null && -rarity > bestRank >> 32) {
          continue;
        }
        long rank = (-rarity << 32) + rankOf(each.peer);
        if (best == null || rank < bestRank || (rank == bestRank && each.lot < best.lot)) {
          best = each;
          bestRank = rank;
        }
      }
    }
    return best;
  }

  private long untilHeadStartEnds(long now) {
    return ready.stream()
        .map(cid -> Objects.requireNonNull(interests.get(cid)).values())
        .flatMapToLong(
            waiting -> waiting.stream().mapToLong(each -> heldBackFor(each, waiting.size(), now)))
        .min()
        .orElse(HEAD_START);
  }

  /** What is left of the head start that the block's receivers have over this peer. */
  private long heldBackFor(Interest interest, int waiting, long now) {
    Copies known = copies.get(interest.cid);
    if (known == null || known.count < COPIES || !Rule.HEAD_START.isOn()) {
      return 0;
    }
    // A lone viewer waits only as long as a few blocks take.
    long headStart =
        interest.urgent && waiting == 1 && blockTime() > 0
            ? Math.min(HEAD_START, 5 * blockTime())
            : HEAD_START;
    // Far receivers take longer to pass it on.
    headStart = Math.max(headStart, 2 * source.roundTrip(interest.peer.id()));
    return Math.min(
            Math.max(known.lastAt, interest.since) + headStart, interest.since + 2 * headStart)
        - now;
  }

  /** Lower for a faster uploader, in steps of four times; then for one that is being sent less. */
  private long rankOf(Asker peer) {
    double rate = source.uploadRate(peer.id());
    long slowness = rate == 0 ? 1 : rate >= rate() / 2 ? 0 : rate >= rate() / 8 ? 2 : 3;
    long busy = 0;
    for (Slot slot : offers.keySet()) {
      busy += slot.peer.equals(peer) ? 1 : 0;
    }
    for (Slot slot : uploads.keySet()) {
      busy += slot.peer.equals(peer) ? 1 : 0;
    }
    return (slowness << 16) + busy;
  }
}
