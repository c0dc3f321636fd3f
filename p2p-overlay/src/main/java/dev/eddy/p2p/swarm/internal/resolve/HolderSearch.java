package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.dht.Providers;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Ticker;
import dev.eddy.p2p.swarm.internal.sites.RemoteSites;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The last look round before the origin: asks likely holders all at once, and takes the object from
 * the first that has it. That lasts one threshold at most or, while a holder is being dialled, up
 * to a second and a quarter of the segment's duration. On the node's loop.
 */
public final class HolderSearch {
  private static final long DIAL_ALLOWANCE = Duration.ofSeconds(1).toNanos();
  private static final int MAX_PROVIDERS = 4;
  private static final int ASKED_WHEN_CUT_OFF = 32;

  /** Hears {@link #nothing}, or {@link #found} and later {@link #ended}. */
  public interface Listener {
    void nothing();

    /** The listener now ticks and cancels this attempt. */
    void found(ResolveCall call);

    void ended(ResolveOutcome outcome);
  }

  /** Makes searches that have not started. */
  public record Factory(
      RemoteSites sites, Providers dht, SearchHistory history, ResolveClient client) {
    HolderSearch create(
        Ask ask,
        Set<Peer> leftOut,
        Duration stall,
        Schedule schedule,
        Swarm.Receiver receiver,
        Listener listener) {
      return new HolderSearch(this, ask, leftOut, stall, schedule, receiver, listener);
    }
  }

  private final Ticker ticker;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final ResolveClient client;
  private final Providers dht;
  private final SearchHistory history;
  private final RemoteSites sites;
  private final OwnerElection election;
  private final Ask ask;
  private final Duration stall;
  private final Schedule schedule;
  private final Swarm.Receiver receiver;
  private final Listener listener;
  private final Set<Peer> considered;
  private final Set<Inquiry> open = new LinkedHashSet<>();
  private final Set<Peer> dialling = new LinkedHashSet<>();
  private final long startedAt;

  /** Those worth a dial, while the dials and the lookup have yet to be started. */
  private List<Peer> distant = List.of();

  private boolean mayWiden;
  private boolean lookingUp;
  private int providers;
  private boolean asked;
  private boolean busy;
  private boolean over;

  private HolderSearch(
      Factory shared,
      Ask ask,
      Set<Peer> leftOut,
      Duration stall,
      Schedule schedule,
      Swarm.Receiver receiver,
      Listener listener) {
    this.client = shared.client;
    this.peerTable = client.peerTable();
    this.policy = client.policy();
    this.ticker = policy.ticker;
    this.schedule = schedule;
    this.sites = shared.sites;
    this.dht = shared.dht;
    this.history = shared.history;
    this.election = new OwnerElection(ask.key());
    this.ask = ask;
    this.considered = new HashSet<>(leftOut);
    this.stall = stall;
    this.receiver = receiver;
    this.listener = listener;
    this.startedAt = ticker.now();
  }

  void start() {
    busy = true;
    if (ask.playlistsToo()) {
      // With no origin to turn to, any member in reach may be the only holder.
      election
          .likelyHolders(
              peerTable.all().stream()
                  .filter(peer -> peer.reachable() && peerTable.sharesWith(peer.id))
                  .toList(),
              ASKED_WHEN_CUT_OFF)
          .forEach(this::inquire);
    }
    boolean promising = history.promising(ask.session());
    Peer lead = history.lastSource(ask.session());
    boolean led = promising && lead != null && inquire(lead);
    if (promising) {
      election.likelyHolders(sites.neighbours(), RemoteSites.ASKED_HERE).forEach(this::inquire);
    }
    distant =
        sites.near().stream()
            .flatMap(site -> election.likelyHolders(site, RemoteSites.ASKED_THERE).stream())
            .toList();
    distant.forEach(this::inquire);
    mayWiden = promising && !distant.isEmpty();
    if (!led) {
      widen();
    }
    busy = false;
    tick();
  }

  /** Goes beyond the connections that there are. */
  private void widen() {
    if (mayWiden && !over) {
      mayWiden = false;
      lookingUp = true;
      distant.forEach(this::reach);
      dht.find(
          OwnerElection.name(ask.key()),
          this::provider,
          () -> {
            lookingUp = false;
            tick();
          });
    }
  }

  private void provider(PeerId id) {
    Peer peer = peerTable.get(id);
    if (!over
        && peer != null
        && !considered.contains(peer)
        && peerTable.trustsAsOwner(id)
        && election.mayHold(peer.member)
        && sites.isNear(peer)
        && providers++ < MAX_PROVIDERS) {
      reach(peer);
    }
  }

  private void reach(Peer peer) {
    if (peer.connected()) {
      inquire(peer);
    } else if (!considered.contains(peer) && sites.connections.dial(peer, this::tick)) {
      dialling.add(peer);
    }
  }

  private boolean inquire(Peer peer) {
    // An object that is still arriving has no seal yet, so its sender is taken at its word.
    boolean suitable =
        ask.playlistsToo()
            ? peer.reachable()
            : peerTable.trustsAsOwner(peer.id) && policy.usable(peer) && sites.isNear(peer);
    if (over || !suitable || !considered.add(peer)) {
      return false;
    }
    asked = true;
    sites.connections.used(peer);
    Inquiry inquiry = new Inquiry(peer);
    open.add(inquiry);
    inquiry.call.start();
    return true;
  }

  void tick() {
    if (over || busy) {
      return;
    }
    busy = true;
    long now = ticker.now();
    long spent = now - startedAt;
    for (Peer peer : List.copyOf(dialling)) {
      if (peer.connected() || !sites.connections.awaited(peer)) {
        dialling.remove(peer);
        inquire(peer);
      }
    }
    List.copyOf(open).stream().filter(inquiry -> inquiry.overdue(now)).forEach(Inquiry::drop);
    if (open.isEmpty() && spent < threshold()) {
      widen();
    }
    busy = false;
    boolean waiting = !open.isEmpty() || !dialling.isEmpty() || (lookingUp && spent < threshold());
    if (!over && (!waiting || spent >= limit())) {
      cancel();
      if (asked) {
        history.missed(ask.session());
      }
      listener.nothing();
    }
  }

  private long threshold() {
    return policy.tuning().threshold().toNanos();
  }

  private long limit() {
    Duration duration = ask.duration();
    long allowance =
        duration == null ? DIAL_ALLOWANCE : Math.min(DIAL_ALLOWANCE, duration.toNanos() / 4);
    return Math.max(threshold(), allowance);
  }

  /** An attempt that has been handed over goes on. */
  void cancel() {
    over = true;
    List.copyOf(open).forEach(Inquiry::drop);
  }

  /** One of the questions. The first to bring a head wins, and only it reaches the receiver. */
  private final class Inquiry implements Swarm.Receiver {
    private final ResolveCall call;
    private final long askedAt = ticker.now();
    private boolean won;

    Inquiry(Peer peer) {
      Duration beat = policy.tuning().threshold().dividedBy(5);
      ResolveRequest request =
          new ResolveRequest(ask, SwarmProto.Reach.HELD, beat, 0, true, false, false);
      call = client.call(peer, request, stall, schedule, this, this::ended);
    }

    boolean overdue(long now) {
      return now - askedAt >= (ask.playlistsToo() ? limit() : threshold());
    }

    void drop() {
      open.remove(this);
      call.cancel();
    }

    private void ended(ResolveOutcome outcome) {
      if (won) {
        listener.ended(outcome);
      } else {
        open.remove(this);
        tick();
      }
    }

    @Override
    public boolean head(ObjectKey key, Head head, Duration age) {
      won = true;
      open.remove(this);
      cancel();
      history.found(ask.session(), call.peer);
      listener.found(call);
      return receiver.head(key, head, age);
    }

    @Override
    public boolean named(int index, Cid cid) {
      return receiver.named(index, cid);
    }

    @Override
    public void block(int index, Block block) {
      receiver.block(index, block);
    }

    @Override
    public void whole(ObjectRecord record) {
      receiver.whole(record);
    }

    @Override
    public void useOrigin(OriginReason reason) {
      receiver.useOrigin(reason);
    }
  }
}
