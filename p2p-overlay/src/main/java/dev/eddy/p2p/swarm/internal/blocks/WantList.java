package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.bitswap.Arrival;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.select.Candidate;
import dev.eddy.p2p.swarm.internal.members.Downlink;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Ticker;
import dev.eddy.p2p.wire.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Wants each needed block once, at one peer at a time, and moves wants that are not answered. On
 * the node's loop.
 */
public final class WantList {
  /** Not even a node with nowhere else to go waits longer for one block. */
  private static final long LONGEST_WAIT = Duration.ofSeconds(30).toNanos();

  /** Of a large object, only so many blocks seek at once. */
  private static final int MAX_SEEKING = 32;

  private final Loop loop;
  private final Ticker ticker;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final Bitswap bitswap;
  private final Holdings holdings;
  private final BlockAccounts accounts;
  private final OfferRequests offers;
  private final Runnable onMeasured;
  private final Map<Cid, Want> wants = new HashMap<>();

  /** Those that are wanted nowhere just now. */
  private final Set<Want> queue = new LinkedHashSet<>();

  private final Set<Claim> claims = new LinkedHashSet<>();
  private final Map<Connection, PeerWants> byConnection = new LinkedHashMap<>();

  /** Those with a block wanted or arriving. */
  private final Set<PeerWants> active = new LinkedHashSet<>();

  private Loop.@Nullable Timer ticking;

  WantList(
      Loop loop,
      PeerTable peerTable,
      LatencyPolicy policy,
      Bitswap bitswap,
      Holdings holdings,
      BlockAccounts accounts,
      Runnable onMeasured) {
    this.onMeasured = onMeasured;
    this.loop = loop;
    this.ticker = policy.ticker;
    this.peerTable = peerTable;
    this.policy = policy;
    this.bitswap = bitswap;
    this.holdings = holdings;
    this.accounts = accounts;
    this.offers = new OfferRequests(policy, peerTable, bitswap, this::wantsAt);
  }

  public boolean isLocal(Cid cid) {
    return holdings.has(cid);
  }

  public boolean isWanted(Cid cid) {
    return wants.containsKey(cid);
  }

  /** Whether some peer has been asked for the block itself. */
  public boolean isRequested(Cid cid) {
    Want want = wants.get(cid);
    return want != null && want.at != null;
  }

  /** How a wanted block stands, for the planner. */
  public Progress.Missing progress(Cid cid, int index) {
    Want want = Objects.requireNonNull(wants.get(cid));
    PeerWants at = want.at;
    long now = ticker.now();
    return at == null
        ? new Progress.Missing(
            index, want.size, want.hopeless ? Progress.NEVER : now - want.since, Progress.NEVER)
        : new Progress.Missing(
            index, want.size - at.bytesOf(want), now - want.since, at.expectedIn(want, now));
  }

  /** When so many bytes should have come from a peer, behind the blocks that it is sending. */
  public long expectedBehind(Peer peer, long bytes) {
    PeerWants at = byConnection.get(peer.connection);
    return at == null ? Progress.NEVER : at.expectedBehindAll(bytes, ticker.now());
  }

  /** Tells a neighbour that this node will have the block, even if it is never asked for it. */
  public void greet(Peer neighbour, Cid cid) {
    Want want = wants.get(cid);
    if (neighbour.reachable() && neighbour.member.paces()) {
      PeerWants at = wantsAt(neighbour);
      if (want == null || !(want.sought.contains(at) || at.equals(want.at))) {
        bitswap.announce(at.connection, cid);
      }
    }
  }

  /** The block is coming from the origin, so no more peers are asked for it. */
  public void leaveToOrigin(Cid cid) {
    Want want = wants.get(cid);
    if (want != null && want.claims.size() == 1) {
      setAside(want);
    }
  }

  /** A local block is read instead, and wanted only if that fails. */
  public void add(Cid cid, int size, Claim claim, boolean local) {
    claims.add(claim);
    Want known = wants.get(cid);
    if (known != null) {
      known.claims.add(claim);
      known.tried.remove(claim.source());
      if (known.at == null) {
        enqueue(known);
      }
      return;
    }
    Want want = new Want(cid, size, claim.session(), ticker.now());
    want.claims.add(claim);
    wants.put(cid, want);
    if (!local) {
      enqueue(want);
      return;
    }
    holdings.read(
        cid,
        block -> {
          if (block != null) {
            try {
              deliver(block, null);
            } finally {
              block.release();
            }
          }
          if (want.equals(wants.get(cid))) {
            enqueue(want);
          }
        });
  }

  private void enqueue(Want want) {
    queue.add(want);
    want.seeking |= !want.terms().waits();
    if (ticking == null) {
      ticking = ticker.each(this::tick);
    }
    assign();
  }

  /** The claim has ended, with these blocks still missing. */
  public void drop(List<Cid> cids, Claim claim) {
    claims.remove(claim);
    active.forEach(at -> judge(at, ticker.now()));
    for (Cid cid : cids) {
      Want want = wants.get(cid);
      if (want != null && want.claims.remove(claim) && want.claims.isEmpty()) {
        remove(want);
      }
    }
  }

  private void remove(Want want) {
    wants.remove(want.cid);
    setAside(want);
  }

  private void setAside(Want want) {
    queue.remove(want);
    withdraw(want);
    offers.cancel(want, null);
  }

  /** Gives a block to all that wait for it, on this node and beyond. Borrows it. */
  public void deliver(Block block, @Nullable Peer from) {
    Want want = wants.get(block.cid());
    if (want != null) {
      remove(want);
      List.copyOf(want.claims).forEach(claim -> claim.block(block, from));
    }
    // Only now can it be read.
    bitswap.offer(block);
  }

  void sending(Peer peer, Connection from, Cid cid, int size, Instant sentAt) {
    PeerWants at = wantsAt(peer, from);
    BlockAccounts.Request request = accounts.request(peer, cid);
    if (request == null) {
      return;
    }
    long now = ticker.now();
    long firstByte = now - Math.max(request.sentAt(), at.lastArrival);
    Want want = wants.get(cid);
    Instant left = peer.clock.toLocal(sentAt);
    if (left != null && (want == null || want.terms().beganAhead())) {
      // Nobody waited while the want travelled.
      firstByte = Math.min(firstByte, Duration.between(left, loop.instant()).toNanos());
    }
    at.incoming = new PeerWants.Incoming(cid, size, now, from.bytesReceived(), firstByte);
    active.add(at);
    List<PeerWants.Incoming> all =
        active.stream().map(each -> each.incoming).filter(Objects::nonNull).toList();
    all.forEach(block -> block.sharing = Math.max(block.sharing, all.size()));
  }

  void arrived(Peer peer, Connection from, Arrival arrival) {
    Block block = arrival.block();
    PeerWants at = wantsAt(peer, from);
    Want want = wants.get(block.cid());
    long now = ticker.now();
    BlockAccounts.Request request = accounts.request(peer, block.cid());
    PeerWants.Incoming announced = at.incoming;
    at.incoming = null;
    if (request == null) {
      accounts.bad(peer, block);
      // There is no telling which want it answers.
      List.copyOf(at.wants).forEach(this::move);
      claims.stream().filter(claim -> claim.source().equals(peer)).toList().forEach(Claim::lost);
    } else {
      long ready = request.sentAt() + arrival.waited().toNanos();
      long took = Math.max(0, now - Math.max(ready, at.lastArrival));
      Claim.Terms terms = want == null ? null : want.terms();
      // The deadline judges the rate of a block that is fetched ahead.
      long needed =
          terms == null || terms.beganAhead()
              ? took
              : BlockLatency.needed(block.size(), terms.streamRate());
      long latency =
          BlockLatency.ofWhole(took, at.lastArrival > ready ? 0 : peer.meter.roundTrip(), needed);
      if (announced != null && announced.cid.equals(block.cid())) {
        latency =
            BlockLatency.of(announced.firstByte, now - announced.since, needed * announced.sharing);
        bitswap.receipt(
            from, block.cid(), block.size(), Duration.ofNanos(now - announced.since), true);
        measureDownlink(block.size() * 1e9 / Math.max(1, now - announced.since), block.size());
      }
      if (want != null && at.wants.remove(want)) {
        want.at = null;
        peer.meter.block(block.size(), took, at.lastArrival > ready, latency);
        peer.meter.judge(policy.threshold(), List.of());
        if (peerTable.inSite(peer)) {
          policy.guard().block(want.session, latency);
        }
        policy.strategy().served(want.session, peer.id);
      }
      at.lastArrival = now;

      accounts.good(peer, request, arrival, latency, want == null);
      deliver(block, peer);
    }
    assign();
  }

  void offered(Connection from, Cid cid) {
    Want want = wants.get(cid);
    PeerWants at = byConnection.get(from);
    if (want != null && at != null && want.sought.contains(at)) {

      want.offers.add(at);
      assign();
    }
  }

  void wanted(Peer by, Cid cid) {
    claims.forEach(claim -> claim.wantedBy(by, cid));
  }

  void absent(Connection from, Cid cid) {
    Want want = wants.get(cid);
    PeerWants at = byConnection.get(from);
    if (want == null || at == null) {
      return;
    }

    if (at.equals(want.at)) {
      move(want);
    } else if (want.sought.contains(at)) {
      want.tried.add(at.peer);
    }
    assign();
  }

  /** No sample and no mark: the want goes elsewhere, or back to this peer after the pause. */
  void busy(Connection from, Cid cid, Duration pause) {
    Want want = wants.get(cid);
    PeerWants at = byConnection.get(from);
    if (want != null && at != null && at.equals(want.at)) {
      at.busyUntil = ticker.now() + pause.toNanos();
      release(want, at);
      assign();
    }
  }

  /** The peer will offer the block when it can. One of revision 0 just sends it then. */
  void coming(Connection from, Cid cid) {
    Want want = wants.get(cid);
    PeerWants at = byConnection.get(from);
    if (want == null || at == null) {
      return;
    }

    if (at.equals(want.at)) {
      want.sought.add(at);
      release(want, at);
      assign();
    }
  }

  private void release(Want want, PeerWants at) {
    at.wants.remove(want);
    want.at = null;
    queue.add(want);
    want.seeking = true;
  }

  /**
   * The latencies so far of the session's unanswered wants. A slow link to another site is not its
   * fault.
   */
  public List<Long> latencies(SessionId session) {
    long now = ticker.now();
    return active.stream()
        .filter(at -> peerTable.inSite(at.peer))
        .flatMap(
            at ->
                at
                    .latencies(want -> want.session.equals(session), now, policy.threshold())
                    .stream())
        .toList();
  }

  private PeerWants wantsAt(Peer peer, Connection connection) {
    PeerWants known = byConnection.get(connection);
    if (known != null) {
      return known;
    }
    PeerWants at = new PeerWants(peer, connection);
    byConnection.put(connection, at);
    connection
        .closed()
        .whenComplete(
            (done, failure) ->
                loop.execute(
                    () -> {
                      byConnection.remove(connection);
                      active.remove(at);
                      for (Want want : List.copyOf(at.wants)) {
                        withdraw(want);
                        queue.add(want);
                      }
                      assign();
                    }));
    return at;
  }

  private PeerWants wantsAt(Peer connected) {
    return wantsAt(connected, Objects.requireNonNull(connected.connection));
  }

  private void assign() {
    long now = ticker.now();
    // Wants that wait for a peer count as its backlog, so that later ones spill over to the next.
    Map<PeerWants, Integer> waiting = new HashMap<>();
    int seeking = 0;
    // The blocks of a large object have the same choices, so one that finds no room speaks for the
    // rest.
    List<Claim> crowded = List.of();
    for (Want want : List.copyOf(queue)) {
      if (!queue.contains(want) || (want.seeking && ++seeking > MAX_SEEKING)) {
        continue;
      }
      boolean untried = !want.seeking && want.tried.isEmpty();
      if (untried && !crowded.isEmpty() && want.claims.equals(crowded)) {
        continue;
      }
      List<PeerWants> peers = offers.candidates(want, now);
      if (peers == null) {
        crowded = List.of();
        remove(want);
        List.copyOf(want.claims).forEach(Claim::lost);
        continue;
      }
      List<PeerWants> open =
          peers.stream().filter(at -> at.hasRoom(now) && !isDownlinkFull()).toList();
      if (open.isEmpty()) {
        crowded = untried ? want.claims : crowded;
        continue;
      }
      List<Candidate> candidates =
          open.stream().map(each -> each.candidate(waiting.getOrDefault(each, 0))).toList();
      Candidate chosen = policy.strategy().choose(want.session, candidates);
      PeerWants at = open.get(candidates.indexOf(chosen));
      if (want.seeking || policy.strategy().asksNow(chosen)) {
        send(want, at, now);
      } else {
        waiting.merge(at, 1, Integer::sum);
      }
    }
  }

  private void send(Want want, PeerWants at, long now) {
    queue.remove(want);
    offers.cancel(want, at);
    at.wants.add(want);
    active.add(at);
    want.at = at;
    want.leftAt = Math.max(now, at.peer.clearAt);
    accounts.requested(at.peer, want);

    bitswap.wantPaced(at.connection, want.cid, want.terms().waits());
  }

  private void withdraw(Want want) {
    PeerWants at = want.at;
    want.at = null;
    if (at != null) {
      at.wants.remove(want);
      bitswap.cancel(at.connection, want.cid);
    }
  }

  /** Leaves the want to other peers. */
  private void move(Want want) {

    if (want.at != null) {
      want.tried.add(want.at.peer);
    }
    withdraw(want);
    queue.add(want);
    want.seeking = true;
  }

  /**
   * More blocks would only queue behind those, and hold up whatever else their senders have to say.
   */
  private boolean isDownlinkFull() {
    return peerTable.downlink.isNarrow()
        && active.stream().anyMatch(at -> at.incoming != null || !at.wants.isEmpty());
  }

  private void measureDownlink(double rate, int size) {
    if (size >= Block.SIZE / 4) {
      boolean narrow = peerTable.downlink.isNarrow();
      peerTable.downlink.arrived(rate);
      if (narrow) {
        onMeasured.run();
      }
    }
  }

  private void watchDownlink(long now) {
    int slow = 0;
    double total = 0;
    double stated = 0;
    double needed = BlockLatency.USUAL_RATE;
    for (PeerWants at : active) {
      double rate = at.rate(now);
      total += rate;
      stated = Math.max(stated, rate > 0 ? at.peer.status.uploadRate() : 0);
      slow += rate > 0 && Downlink.isSlow(rate, at.peer.status.uploadRate(), needed) ? 1 : 0;
    }
    peerTable.downlink.using(total, stated);
    if (slow > 0 && total < needed) {
      peerTable.downlink.arriving(slow, total);
      onMeasured.run();
    }
  }

  private void tick() {
    if (wants.isEmpty() && ticking != null) {
      ticking.cancel();
      ticking = null;
      return;
    }
    long now = ticker.now();
    active.removeIf(at -> at.wants.isEmpty() && at.incoming == null);
    watchDownlink(now);
    for (PeerWants at : List.copyOf(active)) {
      PeerWants.Incoming block = at.incoming;
      if (block != null && !block.reported && at.rate(now) > 0) {
        block.reported = true;
        bitswap.receipt(
            at.connection,
            block.cid,
            at.bytesOf(block),
            Duration.ofNanos(now - block.since),
            false);
      }
      if (!at.wants.isEmpty() && givesUp(at, at.wants.iterator().next(), now)) {
        List.copyOf(at.wants).forEach(this::move);
      }
    }
    assign();
  }

  /** Counts a peer's overdue wants against it. */
  private void judge(PeerWants at, long now) {
    if (!at.wants.isEmpty() && at.age(at.wants.iterator().next(), now) > policy.threshold()) {
      at.peer.meter.judge(policy.threshold(), at.latencies(want -> true, now, policy.threshold()));
    }
  }

  /** Judges a peer by its oldest unanswered want, and says whether its wants must go elsewhere. */
  private boolean givesUp(PeerWants at, Want first, long now) {
    Claim.Terms terms = first.terms();
    long quiet = at.quiet(first, now);
    if (quiet > policy.silence(at.peer, terms.silence())) {
      policy.fellSilent(
          at.peer, quiet, !terms.beganAhead() && peerTable.inSite(at.peer) ? first.session : null);
      return true;
    }
    judge(at, now);
    long age = at.age(first, now);
    double rate = at.rate(now);
    boolean trickles = rate > 0 && rate * Margins.SLOWER < Math.max(at.peer.status.uploadRate(), 1);
    boolean late =
        (trickles && at.expectedIn(first, now) > terms.inTime())
            || (at.peer.meter.shunned() && !policy.usable(at.peer));
    boolean alone = first.isSource(at.peer) && first.holders().isEmpty();
    return age
        > (late && !alone && !peerTable.downlink.isNarrow()
            ? policy.threshold()
            : Math.max(LONGEST_WAIT, policy.threshold()));
  }
}
