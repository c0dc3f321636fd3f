package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.Block;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.plan.Need;
import dev.eddy.p2p.internal.plan.Plan;
import dev.eddy.p2p.internal.plan.Planner;
import dev.eddy.p2p.swarm.internal.dial.ConnectionKeeper;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Ticker;
import dev.eddy.p2p.swarm.internal.sites.RemoteSites;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One object's way through the swarm: the owner, a lessee, the backup, any holder, and the origin.
 */
final class SwarmDownload implements Demand.Running {
  private static final Duration STALL_IF_UNKNOWN = Duration.ofSeconds(2);

  /**
   * When the origin is thin, or a second node finds it stalled too, a crowd of others would not
   * help.
   */
  private static final int SECOND_STALL_FACTOR = 4;

  /** For a node with no origin access: how long it goes on, and how often it starts over. */
  private static final long PERSISTENCE = Duration.ofSeconds(5).toNanos();

  private static final long RETRY = Duration.ofSeconds(1).toNanos();

  private sealed interface State {}

  /** Nobody can be asked yet; each tick chooses again. */
  private record Choosing() implements State {}

  /** A search has found nothing, and starts over from {@code until} on. */
  private record Resting(long until) implements State {}

  /** The swarm is of no use just now, and there is time to try it again before the origin. */
  private record Deferred(long until) implements State {}

  /** The owner of a near site is being dialled. */
  private record Dialling(Peer owner) implements State {}

  private record Asking(ResolveCall call) implements State {}

  private record Searching(HolderSearch search) implements State {}

  private record Ended() implements State {}

  private final Ticker ticker;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final ConnectionKeeper mesh;
  private final Leases leases;
  private final ResolveClient client;
  private final HolderSearch.Factory searches;
  private final RemoteSites sites;
  private final Schedule schedule;
  private final boolean originAccess;
  private final Ask ask;
  private final @Nullable ResolveRequest relayed;
  private final Swarm.Receiver receiver;
  private final OwnerElection election;
  private final PeerFailures failures = new PeerFailures();
  private State state = new Choosing();

  /** The lease that this node was last referred to. If it asks again, that one has failed. */
  private long lastLease;

  /** When the download began, or last got a block. */
  private long triedSince;

  private Loop.Timer ticking = Loop.Timer.NONE;
  private Runnable onEnd = () -> {};

  SwarmDownload(
      ConnectionKeeper mesh,
      Leases leases,
      ResolveClient client,
      HolderSearch.Factory searches,
      RemoteSites sites,
      boolean originAccess,
      Ask ask,
      @Nullable ResolveRequest relayed,
      Swarm.Receiver receiver,
      Demand demand) {
    this.ticker = client.policy().ticker;
    this.peerTable = client.peerTable();
    this.policy = client.policy();
    this.mesh = mesh;
    this.leases = leases;
    this.client = client;
    this.searches = searches;
    this.originAccess = originAccess;
    this.relayed = relayed;
    this.sites = sites;
    this.schedule = new Schedule(client, ask, demand);
    this.receiver = receiver;
    this.election = new OwnerElection(ask.key());
    // A node that cannot reach the origin has no use for a lease.
    this.ask =
        new Ask(
            ask.key().withVariant(Headers.NONE),
            ask.headers(),
            ask.maxAge(),
            ask.credentialed() && originAccess,
            ask.playlistsToo(),
            ask.session(),
            ask.duration());
  }

  void start(Runnable ended) {
    onEnd = ended;
    triedSince = ticker.now();
    ticking = ticker.each(this::tick);
    choose();
  }

  ObjectKey key() {
    return ask.key();
  }

  /** Whether blocks may yet be named that this node has not heard of. */
  boolean naming() {
    return state instanceof Asking asking && asking.call.naming();
  }

  private void enter(State next) {
    if (!(state instanceof Ended)) {
      state = next;
    }
  }

  /** Decides whom to ask now. Where it neither asks nor ends, the next tick tries again. */
  private void choose() {
    if (isLastHop()) {
      own(OriginReason.OWNER);
      return;
    }
    if (ask.playlistsToo() && originAccess) {
      // The origin has just failed this node, so only a holder can help.
      search(() -> useOrigin(OriginReason.NO_PEERS));
      return;
    }
    Set<Peer> failed = failures.owners();
    OwnerElection.Ranking ranking = election.ranking(peerTable);
    if (failed.isEmpty()
        && mesh.joining(member -> election.wouldWin(member, peerTable.self, ranking))) {
      return;
    }
    List<Peer> choices =
        ranking.above().stream()
            .filter(peer -> policy.usable(peer) && !failed.contains(peer))
            .toList();
    if (!originAccess) {
      persist(choices, !ranking.above().isEmpty());
    } else if (policy.planner().isShortOfCpu(schedule.demand.need(), ticker.lag())) {
      useOrigin(OriginReason.DEADLINE);
    } else if (schedule.mayDefer() && isCutOff(ranking)) {
      defer();
    } else if (guardSaysOrigin(ranking)) {
      fallBack(
          ranking.standing() && ranking.above().isEmpty()
              ? OriginReason.OWNER
              : OriginReason.LATENCY);
    } else if (failures.tooMany(policy.planner().use() == Planner.OriginUse.LAST_RESORT)) {
      fallBack(failures.reasonOr(OriginReason.PEER_FAILED));
    } else if (!choices.isEmpty()) {
      askOwner(choices.get(0));
    } else if (ranking.candidates().isEmpty() && failed.isEmpty() && relayed == null) {
      searchBefore(
          peerTable.distrustsAnOwnerOf(ask.key().url())
              ? OriginReason.UNTRUSTED
              : OriginReason.NO_PEERS);
    } else if (ranking.standing()) {
      own(failures.reasonOr(OriginReason.OWNER));
    } else {
      fallBack(failures.reasonOr(OriginReason.PEER_FAILED));
    }
  }

  /**
   * Where most members seem silent or slow, the fault lies here, and this node is nobody's owner.
   */
  private boolean isCutOff(OwnerElection.Ranking ranking) {
    long usable = ranking.candidates().stream().filter(policy::usable).count();
    return 2 * usable < ranking.candidates().size();
  }

  /** The origin is not troubled for what the swarm may yet bring before anybody asks. */
  private void fallBack(OriginReason reason) {
    if (schedule.mayDefer()
        && (reason == OriginReason.LATENCY || reason == OriginReason.PEER_FAILED)) {
      defer();
    } else {
      useOrigin(reason);
    }
  }

  private void defer() {
    failures.owners().clear();
    enter(new Deferred(ticker.now() + RETRY / 4));
  }

  private boolean isLastHop() {
    return relayed != null && relayed.reach() == SwarmProto.Reach.ORIGIN;
  }

  private boolean guardSaysOrigin(OwnerElection.Ranking ranking) {
    List<Peer> candidates = ranking.candidates();
    if (candidates.isEmpty()) {
      return false;
    }
    if (candidates.stream().noneMatch(policy::usable)) {
      policy
          .guard()
          .trip(
              ask.session(),
              candidates.stream().mapToLong(peer -> peer.meter.latency()).min().orElseThrow());
    }
    return policy.guard().onOrigin(ask.session());
  }

  /** With no origin to turn to, it tries every candidate, the well ones first, and then again. */
  private void persist(List<Peer> choices, boolean hasOwner) {
    long now = ticker.now();
    if (now - triedSince > PERSISTENCE && (failures.tooMany(false) || choices.isEmpty())) {
      useOrigin(OriginReason.NO_PEERS);
    } else if (!choices.isEmpty() && !failures.tooManyLessees()) {
      askOwner(
          choices.stream()
              .filter(peer -> !peer.meter.shunned())
              .findFirst()
              .orElse(choices.get(0)));
    } else if (!(state instanceof Resting resting)) {
      search(
          failures.owners().isEmpty() && !hasOwner
              ? () -> useOrigin(OriginReason.NO_PEERS)
              : () -> enter(new Resting(now + RETRY)));
    } else if (now > resting.until) {
      failures.owners().clear();
      enter(new Choosing());
    }
  }

  /** This node is the owner, and waits in line like any other if it has given out a lease. */
  private void own(OriginReason reason) {
    Leases.Lease lease = leases.current(ask.key(), lastLease);
    if (lease == null || failures.tooManyLessees()) {
      searchBefore(reason);
    } else {
      askLessee(lease);
    }
  }

  /** Not for a request that has made its two hops, or has already waited out a stall. */
  private void searchBefore(OriginReason reason) {
    if (failures.stalled() || isLastHop()) {
      useOrigin(reason);
    } else if (isJustListed()) {
      askNearSite(reason);
    } else {
      search(() -> askNearSite(reason));
    }
  }

  private boolean isJustListed() {
    return relayed != null
        ? relayed.justListed()
        : schedule.demand.isJustListed() || schedule.isBeingMade();
  }

  /**
   * Near sites take one copy between them: the owner that ranks highest among all of them fetches
   * it.
   */
  private void askNearSite(OriginReason reason) {
    Peer owner =
        ask.credentialed() || reason == OriginReason.UNTRUSTED
            ? null
            : election.above(peerTable.self, sites.nearMembers());
    if (owner == null || failures.owners().contains(owner)) {
      useOrigin(reason);
    } else if (owner.connected()) {
      sites.connections.used(owner);
      call(owner, SwarmProto.Reach.ORIGIN);
    } else if (sites.connections.dial(
        owner,
        () -> {
          if (state instanceof Dialling) {
            tick();
          }
        })) {
      enter(new Dialling(owner));
    } else {
      useOrigin(reason);
    }
  }

  private void search(Runnable otherwise) {
    HolderSearch.Listener listener =
        new HolderSearch.Listener() {
          @Override
          public void nothing() {
            otherwise.run();
          }

          @Override
          public void found(ResolveCall call) {
            enter(new Asking(call));
          }

          @Override
          public void ended(ResolveOutcome outcome) {
            if (outcome instanceof ResolveOutcome.Whole whole) {
              finish(whole.record());
            } else if (outcome == ResolveOutcome.Fault.REJECTED && !originAccess) {
              useOrigin(OriginReason.NO_PEERS);
            } else {
              otherwise.run();
            }
          }
        };
    HolderSearch search =
        searches.create(ask, failures.owners(), stall(), schedule, receiver, listener);
    enter(new Searching(search));
    search.start();
  }

  private void askOwner(Peer owner) {
    boolean lastHop = relayed != null || (failures.stalled() && !failures.owners().isEmpty());
    call(owner, lastHop ? SwarmProto.Reach.ORIGIN : SwarmProto.Reach.MEMBERS);
  }

  private void askLessee(Leases.Lease lease) {
    lastLease = lease.number();
    Peer lessee = peerTable.get(lease.lessee());
    if (lessee != null && policy.usable(lessee)) {
      call(lessee, SwarmProto.Reach.HELD);
    } else {
      failures.lesseeFailed(ResolveOutcome.Fault.LOST);
      choose();
    }
  }

  private Duration stall() {
    Need need = schedule.demand.need();
    // At the live edge, the origin itself has nothing to send at first.
    Duration stall =
        need.edge() != null
            ? STALL_IF_UNKNOWN.plusNanos(Math.max(0, need.neededBy() - client.loop().nanos()))
            : ask.duration() == null ? STALL_IF_UNKNOWN : ask.duration().dividedBy(2);
    return Collections.max(List.of(stall, policy.tuning().threshold()))
        .multipliedBy(failures.stalled() || policy.sparesOrigin() ? SECOND_STALL_FACTOR : 1);
  }

  private void call(Peer peer, SwarmProto.Reach reach) {

    ResolveRequest request =
        new ResolveRequest(
            ask,
            reach,
            policy.tuning().threshold().dividedBy(5),
            lastLease,
            false,
            isJustListed(),
            schedule.demand.chunks() != null);
    ResolveCall call =
        client.call(
            peer,
            request,
            stall(),
            schedule,
            receiver,
            outcome -> answered(peer, reach == SwarmProto.Reach.HELD, outcome));
    enter(new Asking(call));
    call.start();
  }

  private void answered(Peer peer, boolean lessee, ResolveOutcome outcome) {
    triedSince = Math.max(triedSince, ticker.now() - schedule.sinceLastBlock());

    enter(new Choosing());
    Holdings.Refusal refusal =
        outcome instanceof ResolveOutcome.Refused refused ? refused.refusal() : null;
    if (outcome instanceof ResolveOutcome.Whole whole) {
      finish(whole.record());
    } else if (outcome == ResolveOutcome.Fault.REJECTED) {
      useOrigin(originAccess ? OriginReason.UNTRUSTED : OriginReason.NO_PEERS);
    } else if (refusal == Holdings.Refusal.PRIVATE) {
      useOrigin(OriginReason.PRIVATE);
    } else if (refusal == Holdings.Refusal.PLAYLIST && !ask.playlistsToo()) {
      useOrigin(OriginReason.PLAYLIST);
    } else if (lessee || (refusal == Holdings.Refusal.DENIED && ask.credentialed())) {
      failures.lesseeFailed(outcome);
      choose();
    } else if (refusal == Holdings.Refusal.DENIED) {
      useOrigin(OriginReason.PRIVATE);
    } else if (!peerTable.inSite(peer)) {
      if (outcome == ResolveOutcome.Fault.STALLED) {
        sites.wasLate(peer);
      }
      useOrigin(OriginReason.OWNER);
    } else if (outcome instanceof ResolveOutcome.Granted && originAccess) {
      searchBefore(OriginReason.OWNER);
    } else if (outcome instanceof ResolveOutcome.Referred referred) {
      askLessee(referred.lease());
    } else {
      failures.ownerFailed(peer, outcome);
      choose();
    }
  }

  private void tick() {
    if (state instanceof Searching searching) {
      searching.search.tick();
    } else if (state instanceof Asking asking) {
      watch(asking.call);
    } else if (state instanceof Dialling dialling) {
      if (dialling.owner.connected()) {
        call(dialling.owner, SwarmProto.Reach.ORIGIN);
      } else if (!sites.connections.awaited(dialling.owner)) {
        useOrigin(OriginReason.OWNER);
      }
    } else if (state instanceof Ended) {
      return;
    } else if (!(state instanceof Deferred deferred)
        || !schedule.mayDefer()
        || ticker.now() > deferred.until) {
      choose();
    }
  }

  private void watch(ResolveCall call) {
    SessionId session = ask.session();
    policy.guard().judge(session, client.wants().latencies(session));
    boolean overThreshold =
        peerTable.inSite(call.peer) && call.waitsForSwarm() && policy.guard().onOrigin(session);
    // A source that has fallen silent is left for its backup, and not yet for the origin.
    if (!(overThreshold && schedule.demand.need().waits()) && !call.tick()) {
      return;
    }
    Plan plan = call.plan(overThreshold);
    if (!(plan instanceof Plan.Stay)) {
      if (call.naming()) {
        sites.wasLate(call.peer);
      }
      useOrigin(plan instanceof Plan.Leave ? OriginReason.LATENCY : OriginReason.DEADLINE);
    } else if (call.waitsForSwarm()
        && call.peer.connected()
        && (call.transfer.sourceGaveWay()
            || (schedule.demand.need().waits() && !policy.usable(call.peer)))) {
      call.transfer.lost();
    }
  }

  @Override
  public void needChanged() {
    client.loop().execute(this::tick);
  }

  @Override
  public void fromOrigin(Block block) {
    client.wants().deliver(block, null);
  }

  private void finish(ObjectRecord record) {
    cancel();
    receiver.whole(record);
  }

  void useOrigin(OriginReason reason) {

    if (!(state instanceof Ended)) {
      cancel();
      receiver.useOrigin(reason);
    }
  }

  @Override
  public void cancel() {
    State last = state;
    state = new Ended();
    ticking.cancel();
    if (last instanceof Searching searching) {
      searching.search.cancel();
    } else if (last instanceof Asking asking) {
      asking.call.cancel();
    }
    if (!(last instanceof Ended)) {
      onEnd.run();
    }
  }
}
