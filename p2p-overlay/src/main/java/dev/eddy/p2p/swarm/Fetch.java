package dev.eddy.p2p.swarm;

import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One object's way through the swarm: the owner, a lessee, the backup, any holder, and the origin.
 */
final class Fetch implements Swarm.Download {
  /** The owner and its backup. */
  private static final int OWNERS = 2;

  /** How many lessees may fail before this node stops waiting in line. */
  private static final int MAX_LESSEES = 16;

  private static final Duration STALL_IF_UNKNOWN = Duration.ofSeconds(2);

  /** When a second node finds the origin stalled too, a crowd of others would not help. */
  private static final int SECOND_STALL_FACTOR = 4;

  /** For a node with no origin access: how long it goes on, and how often it starts over. */
  private static final long PERSISTENCE = Duration.ofSeconds(5).toNanos();

  private static final long RETRY = Duration.ofSeconds(1).toNanos();

  private final Node node;
  private final Fetches fetches;
  private final Ask ask;
  private final @Nullable Question relayed;
  private final Swarm.Receiver receiver;
  private final Election election;
  private final Set<Peer> failed = new HashSet<>();
  private @Nullable Attempt attempt;
  private @Nullable Search search;
  private boolean searched;

  /** The lease that this node was last referred to. If it asks again, that one has failed. */
  private long lastLease;

  private int failedLessees;
  private boolean stalled;
  private boolean untrusted;
  private long startedAt;
  private long failedAt;
  private Loop.Timer ticking = Loop.Timer.NONE;
  private boolean ended;

  Fetch(Node node, Fetches fetches, Ask ask, @Nullable Question relayed, Swarm.Receiver receiver) {
    this.node = node;
    this.fetches = fetches;
    this.relayed = relayed;
    this.receiver = receiver;
    this.election = new Election(ask.key());
    // A node that cannot reach the origin has no use for a lease.
    this.ask =
        new Ask(
            ask.key().withVariant(Headers.NONE),
            ask.headers(),
            ask.maxAge(),
            ask.credentialed() && node.settings.originAccess(),
            ask.playlistsToo(),
            ask.session(),
            ask.duration());
  }

  void start() {
    startedAt = node.pulse.now();
    ticking = node.pulse.each(this::tick);
    next();
  }

  ObjectKey key() {
    return ask.key();
  }

  /** Whether blocks may yet be named that this node has not heard of. */
  boolean naming() {
    return attempt != null && attempt.naming();
  }

  /** Decides whom to ask now. Where it neither asks nor ends, the next tick tries again. */
  private void next() {
    if (relayed != null && relayed.reach() == SwarmProto.Reach.ORIGIN) {
      own(OriginReason.OWNER);
      return;
    }
    if (ask.playlistsToo() && node.settings.originAccess()) {
      // The origin has just failed this node, so only a holder can help.
      search(() -> useOrigin(OriginReason.NO_PEERS));
      return;
    }
    Election.Ballot ballot = election.ballot(node.roster);
    if (failed.isEmpty()
        && fetches.mesh.joining(member -> election.wouldWin(member, node.roster.self, ballot))) {
      return;
    }
    List<Peer> choices =
        ballot.above().stream()
            .filter(peer -> node.usable(peer) && !failed.contains(peer))
            .toList();
    if (!node.settings.originAccess()) {
      persist(choices);
    } else if (guardSaysOrigin(ballot)) {
      useOrigin(
          ballot.standing() && ballot.above().isEmpty()
              ? OriginReason.OWNER
              : OriginReason.LATENCY);
    } else if (failed.size() >= OWNERS || failedLessees >= MAX_LESSEES) {
      useOrigin(untrusted ? OriginReason.UNTRUSTED : OriginReason.PEER_FAILED);
    } else if (!choices.isEmpty()) {
      askOwner(choices.get(0));
    } else if (ballot.candidates().isEmpty() && failed.isEmpty() && relayed == null) {
      searchBefore(
          node.roster.distrustsAnOwnerOf(ask.key().url())
              ? OriginReason.UNTRUSTED
              : OriginReason.NO_PEERS);
    } else if (ballot.standing()) {
      own(untrusted ? OriginReason.UNTRUSTED : OriginReason.OWNER);
    } else {
      useOrigin(untrusted ? OriginReason.UNTRUSTED : OriginReason.PEER_FAILED);
    }
  }

  private boolean guardSaysOrigin(Election.Ballot ballot) {
    List<Peer> candidates = ballot.candidates();
    if (candidates.isEmpty()) {
      return false;
    }
    if (candidates.stream().noneMatch(node::usable)) {
      node.guard.trip(
          ask.session(),
          candidates.stream().mapToLong(peer -> peer.meter.latency()).min().orElseThrow());
    }
    return node.guard.onOrigin(ask.session());
  }

  /** With no origin to turn to, it tries every candidate, the well ones first, and then again. */
  private void persist(List<Peer> choices) {
    long now = node.pulse.now();
    if (now - startedAt > PERSISTENCE
        && (failed.size() >= OWNERS || choices.isEmpty() || failedLessees >= MAX_LESSEES)) {
      useOrigin(OriginReason.NO_PEERS);
    } else if (!choices.isEmpty() && failedLessees < MAX_LESSEES) {
      askOwner(
          choices.stream()
              .filter(peer -> !peer.meter.shunned())
              .findFirst()
              .orElse(choices.get(0)));
    } else if (!searched) {
      failedAt = now;
      search(failed.isEmpty() ? () -> useOrigin(OriginReason.NO_PEERS) : () -> {});
    } else if (now - failedAt > RETRY) {
      failed.clear();
      searched = false;
    }
  }

  /** This node is the owner, and waits in line like any other if it has given out a lease. */
  private void own(OriginReason reason) {
    Leases.Lease lease = fetches.leases.current(ask.key(), lastLease);
    if (lease == null || failedLessees >= MAX_LESSEES) {
      searchBefore(reason);
    } else {
      askLessee(lease);
    }
  }

  /** Not for a request that has made its two hops, or has already waited out a stall. */
  private void searchBefore(OriginReason reason) {
    if (stalled || (relayed != null && relayed.reach() == SwarmProto.Reach.ORIGIN)) {
      useOrigin(reason);
    } else {
      search(() -> useOrigin(reason));
    }
  }

  private void search(Runnable otherwise) {
    searched = true;
    Search.Listener listener =
        new Search.Listener() {
          @Override
          public void nothing() {
            search = null;
            otherwise.run();
          }

          @Override
          public void found(Attempt found) {
            search = null;
            attempt = found;
          }

          @Override
          public void ended(Outcome outcome) {
            attempt = null;
            if (outcome instanceof Outcome.Whole whole) {
              cancel();
              receiver.whole(whole.record());
            } else if (outcome == Outcome.Fault.REJECTED && !node.settings.originAccess()) {
              useOrigin(OriginReason.NO_PEERS);
            } else {
              otherwise.run();
            }
          }
        };
    search = new Search(node, fetches, ask, failed, stall(), receiver, listener);
    search.start();
  }

  private void askOwner(Peer owner) {
    boolean lastHop = relayed != null || (stalled && !failed.isEmpty());
    begin(owner, lastHop ? SwarmProto.Reach.ORIGIN : SwarmProto.Reach.MEMBERS);
  }

  private void askLessee(Leases.Lease lease) {
    lastLease = lease.number();
    Peer lessee = node.roster.get(lease.lessee());
    if (lessee != null && node.usable(lessee)) {
      begin(lessee, SwarmProto.Reach.HELD);
    } else {
      lesseeFailed();
    }
  }

  private void lesseeFailed() {
    failedLessees++;
    next();
  }

  private Duration stall() {
    Duration stall = ask.duration() == null ? STALL_IF_UNKNOWN : ask.duration().dividedBy(2);
    return Collections.max(List.of(stall, node.tuning().threshold()))
        .multipliedBy(stalled ? SECOND_STALL_FACTOR : 1);
  }

  private void begin(Peer peer, SwarmProto.Reach reach) {
    Question question = new Question(ask, reach, node.tuning().threshold().dividedBy(5), lastLease);
    attempt =
        new Attempt(
            node,
            fetches.wants,
            peer,
            question,
            stall(),
            receiver,
            outcome -> settle(peer, reach == SwarmProto.Reach.HELD, outcome));
    attempt.start();
  }

  private void settle(Peer peer, boolean lessee, Outcome outcome) {
    attempt = null;
    Holdings.Refusal refusal =
        outcome instanceof Outcome.Refused refused ? refused.refusal() : null;
    if (outcome instanceof Outcome.Whole whole) {
      cancel();
      receiver.whole(whole.record());
    } else if (outcome == Outcome.Fault.REJECTED) {
      useOrigin(node.settings.originAccess() ? OriginReason.UNTRUSTED : OriginReason.NO_PEERS);
    } else if (refusal == Holdings.Refusal.PRIVATE) {
      useOrigin(OriginReason.PRIVATE);
    } else if (refusal == Holdings.Refusal.PLAYLIST && !ask.playlistsToo()) {
      useOrigin(OriginReason.PLAYLIST);
    } else if (lessee || (refusal == Holdings.Refusal.DENIED && ask.credentialed())) {
      stalled |= outcome == Outcome.Fault.STALLED;
      lesseeFailed();
    } else if (refusal == Holdings.Refusal.DENIED) {
      useOrigin(OriginReason.PRIVATE);
    } else if (outcome instanceof Outcome.Granted && node.settings.originAccess()) {
      searchBefore(OriginReason.OWNER);
    } else if (outcome instanceof Outcome.Referred referred) {
      askLessee(referred.lease());
    } else {
      stalled |= outcome == Outcome.Fault.STALLED;
      untrusted |= outcome == Outcome.Fault.UNTRUSTED;
      failed.add(peer);
      failedAt = node.pulse.now();
      next();
    }
  }

  private void tick() {
    if (search != null) {
      search.tick();
      return;
    }
    Attempt current = attempt;
    if (current == null) {
      next();
      return;
    }
    node.guard.judge(ask.session(), fetches.wants.ages(ask.session()));
    if (current.waitsForSwarm() && node.guard.onOrigin(ask.session())) {
      fetches.wants.blame(ask.session());
      useOrigin(OriginReason.LATENCY);
    } else if (current.transfer.missesDeadline()) {
      fetches.wants.blame(ask.session());
      useOrigin(OriginReason.DEADLINE);
    } else if (current.waitsForSwarm() && current.peer.connected() && !node.usable(current.peer)) {
      current.transfer.lost();
    } else {
      current.tick();
    }
  }

  void useOrigin(OriginReason reason) {
    if (!ended) {
      cancel();
      receiver.useOrigin(reason);
    }
  }

  @Override
  public void cancel() {
    if (!ended) {
      ended = true;
      ticking.cancel();
      if (search != null) {
        search.cancel();
      }
      if (attempt != null) {
        attempt.cancel();
        attempt = null;
      }
      fetches.ended(this);
    }
  }
}
