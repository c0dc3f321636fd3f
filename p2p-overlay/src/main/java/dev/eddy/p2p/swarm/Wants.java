package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.bitswap.Arrival;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.select.Candidate;
import dev.eddy.p2p.wire.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Wants each needed block once, at one peer at a time, and moves wants that are not answered. */
final class Wants {
  /** Long enough for the clock exchange to find out whether a holder has fallen silent. */
  private static final long REST = Duration.ofSeconds(3).toNanos();

  /** A download's need of blocks. */
  interface Claim {
    SessionId session();

    /** The peer that named the blocks, and is asked when no holder is left. */
    Peer source();

    List<Peer> holders();

    /** Whether the source has an upload limit. */
    boolean limited();

    /** This peer has said that it is busy. */
    void busy(Peer peer);

    /** Borrowed. */
    void block(Block block);

    /** Nobody is left to ask for one of them. */
    void lost();
  }

  private final Node node;
  private final Bitswap bitswap;
  private final Holdings holdings;
  private final Receipts receipts;
  private final Map<Cid, Want> wants = new HashMap<>();
  private final Set<Want> queue = new LinkedHashSet<>();
  private final Map<Connection, Lane> lanes = new LinkedHashMap<>();
  private Loop.@Nullable Timer ticking;

  Wants(Node node, Bitswap bitswap, Holdings holdings, Receipts receipts) {
    this.node = node;
    this.bitswap = bitswap;
    this.holdings = holdings;
    this.receipts = receipts;
  }

  boolean isLocal(Cid cid) {
    return holdings.has(cid);
  }

  boolean isWanted(Cid cid) {
    return wants.containsKey(cid);
  }

  /** Whether the block is wanted, and its sender is not itself waiting for it. */
  boolean isOwed(Cid cid) {
    Want want = wants.get(cid);
    return want != null && !want.coming && (want.lane != null || queue.contains(want));
  }

  /** A local block is read instead, and wanted only if that fails. */
  void add(Cid cid, Claim claim, boolean local) {
    Want known = wants.get(cid);
    if (known != null) {
      known.claims.add(claim);
      known.tried.remove(claim.source());
      return;
    }
    Want want = new Want(cid, claim.session());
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
              deliver(block);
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
    if (ticking == null) {
      ticking = node.pulse.each(this::tick);
    }
    assign();
  }

  void drop(List<Cid> cids, Claim claim) {
    for (Cid cid : cids) {
      Want want = wants.get(cid);
      if (want != null && want.claims.remove(claim) && want.claims.isEmpty()) {
        wants.remove(cid);
        queue.remove(want);
        withdraw(want);
      }
    }
  }

  /** Gives a block to all that wait for it, on this node and beyond. Borrows it. */
  void deliver(Block block) {
    bitswap.offer(block);
    Want want = wants.remove(block.cid());
    if (want != null) {
      queue.remove(want);
      withdraw(want);
      List.copyOf(want.claims).forEach(claim -> claim.block(block));
    }
  }

  void arrived(Peer peer, Connection from, Arrival arrival) {
    Block block = arrival.block();
    Lane lane = lane(peer, from);
    Want want = wants.get(block.cid());
    long now = node.pulse.now();
    Receipts.Request request = receipts.request(peer, block.cid());
    if (request == null) {
      receipts.bad(peer, block);
      // There is no telling which want it answers.
      List.copyOf(lane.wants).forEach(this::move);
    } else {
      long ready = request.sentAt() + arrival.waited().toNanos();
      long latency = Math.max(0, now - Math.max(ready, lane.lastArrival));
      if (want != null && lane.wants.remove(want)) {
        want.lane = null;
        peer.meter.block(block.size(), latency, lane.lastArrival > ready);
        peer.meter.judge(node.threshold(), List.of());
        if (node.roster.inSite(peer)) {
          node.guard.block(want.session, latency);
        }
        node.strategy().served(want.session, peer.id);
      }
      lane.lastArrival = now;
      receipts.good(peer, request, arrival, latency, want == null);
      deliver(block);
    }
    assign();
  }

  void absent(Connection from, Cid cid) {
    Want want = outAt(from, cid);
    if (want != null) {
      move(want);
      assign();
    }
  }

  /** No sample and no mark: the want goes elsewhere, or back to this peer after the pause. */
  void busy(Connection from, Cid cid, Duration pause) {
    Want want = outAt(from, cid);
    if (want != null) {
      Lane lane = Objects.requireNonNull(want.lane);
      lane.busyUntil = node.pulse.now() + pause.toNanos();
      lane.wants.remove(want);
      want.lane = null;
      want.coming = false;
      want.claims.forEach(claim -> claim.busy(lane.peer));
      if (want.isSource(lane.peer)) {
        want.reopen();
      }
      queue.add(want);
      assign();
    }
  }

  void coming(Connection from, Cid cid) {
    Want want = outAt(from, cid);
    if (want != null) {
      want.coming = true;
    }
  }

  /** The ages of the session's unanswered wants. A slow link to another site is not its fault. */
  List<Long> ages(SessionId session) {
    long now = node.pulse.now();
    List<Long> ages = new ArrayList<>();
    for (Lane lane : lanes.values()) {
      if (!lane.wants.isEmpty() && node.roster.inSite(lane.peer)) {
        lane.owed().stream()
            .filter(want -> want.session.equals(session))
            .forEach(want -> ages.add(lane.age(want, now)));
      }
    }
    return ages;
  }

  /** Shuns the peers that are holding the session up, before its wants are dropped. */
  void blame(SessionId session) {
    long now = node.pulse.now();
    for (Lane lane : lanes.values()) {
      lane.owed().stream()
          .filter(want -> want.session.equals(session))
          .mapToLong(want -> Math.max(lane.age(want, now), lane.peer.meter.latency()))
          .filter(age -> age > node.threshold())
          .max()
          .ifPresent(lane.peer.meter::shun);
    }
  }

  private @Nullable Want outAt(Connection connection, Cid cid) {
    Want want = wants.get(cid);
    return want != null && want.lane != null && want.lane.connection.equals(connection)
        ? want
        : null;
  }

  private Lane lane(Peer peer, Connection connection) {
    Lane known = lanes.get(connection);
    if (known != null) {
      return known;
    }
    Lane lane = new Lane(peer, connection);
    lanes.put(connection, lane);
    connection
        .closed()
        .whenComplete(
            (done, failure) ->
                node.loop.execute(
                    () -> {
                      lanes.remove(connection);
                      for (Want want : List.copyOf(lane.wants)) {
                        withdraw(want);
                        queue.add(want);
                      }
                      assign();
                    }));
    return lane;
  }

  private Lane lane(Peer connected) {
    return lane(connected, Objects.requireNonNull(connected.connection));
  }

  private void assign() {
    long now = node.pulse.now();
    // Wants that wait for a peer count as its backlog, so that later ones spill over to the next.
    Map<Lane, Integer> waiting = new HashMap<>();
    for (Want want : List.copyOf(queue)) {
      if (!queue.contains(want)) {
        continue;
      }
      List<Peer> peers = want.peers(holder -> lane(holder).isWorthAsking(node, want, now));
      List<Lane> open =
          peers.stream()
              .map(this::lane)
              .filter(lane -> !lane.full() && lane.busyUntil <= now)
              .toList();
      if (peers.isEmpty()) {
        queue.remove(want);
        wants.remove(want.cid);
        List.copyOf(want.claims).forEach(Claim::lost);
      } else if (!open.isEmpty()) {
        List<Candidate> candidates =
            open.stream().map(each -> each.candidate(waiting.getOrDefault(each, 0))).toList();
        Candidate chosen = node.strategy().choose(want.session, candidates);
        Lane lane = open.get(candidates.indexOf(chosen));
        if (!want.limited() && !node.strategy().asksNow(chosen)) {
          waiting.merge(lane, 1, Integer::sum);
          continue;
        }
        queue.remove(want);
        lane.wants.add(want);
        want.lane = lane;
        want.placedAt = now;
        send(want, lane, now);
      } else if (want.limited() && now - want.sentAt > node.threshold() / 2) {
        want.reopen();
      }
    }
  }

  private void send(Want want, Lane lane, long now) {
    want.sentAt = now;
    want.coming = false;
    receipts.requested(lane.peer, want);
    bitswap.want(lane.connection, want.cid);
  }

  private void withdraw(Want want) {
    Lane lane = want.lane;
    want.lane = null;
    want.coming = false;
    if (lane != null) {
      lane.wants.remove(want);
      bitswap.cancel(lane.connection, want.cid);
    }
  }

  /** Queues the want for another peer. */
  private void move(Want want) {
    if (want.lane != null) {
      want.tried.add(want.lane.peer);
    }
    withdraw(want);
    queue.add(want);
  }

  private void hurry(Want want) {
    want.hurried = true;
    move(want);
  }

  private void tick() {
    if (wants.isEmpty() && ticking != null) {
      ticking.cancel();
      ticking = null;
      return;
    }
    long now = node.pulse.now();
    for (Lane lane : List.copyOf(lanes.values())) {
      if (!lane.wants.isEmpty()) {
        if (lane.givenUp(node, now)) {
          List.copyOf(lane.wants).forEach(this::hurry);
        }
        checkComing(lane, now);
      }
    }
    assign();
  }

  /** A holder's own wait is no mark against it, but the source may well be quicker. */
  private void checkComing(Lane lane, long now) {
    for (Want want : List.copyOf(lane.wants)) {
      if (want.coming && !want.isSource(lane.peer) && lane.age(want, now) > node.threshold()) {
        if (now - want.placedAt >= Patience.withPromise(node, want)) {
          lane.restsUntil = now + REST;
          hurry(want);
        } else if (want.limited()) {
          // Asked again, a holder that has fallen silent is found out, at the risk of a duplicate.
          send(want, lane, now);
        }
      }
    }
  }
}
