package dev.eddy.p2p.swarm.internal.pins;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Cargo;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.swarm.internal.blocks.Claim;
import dev.eddy.p2p.swarm.internal.blocks.WantList;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.resolve.OpenDownloads;
import dev.eddy.p2p.wire.Connection;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fills this node's pins from the peers in reach that pin the same titles. On the node's loop. */
public final class PinReplicator {
  /** No deadline, and any holder will do. */
  private static final Claim.Terms UNHURRIED =
      new Claim.Terms(
          true,
          true,
          Progress.NEVER,
          Progress.NEVER,
          Duration.ofSeconds(1).toNanos(),
          BlockLatency.USUAL_RATE);

  private static final SessionId SESSION = new SessionId("pins");
  private static final Duration TICK = Duration.ofMillis(100);

  /** How often a peer that stays in reach is asked for its stocks. */
  private static final long REFRESH = Duration.ofSeconds(3).toNanos();

  private static final int ASKS_PER_TICK = 4;
  private static final int MAX_MET = 256;
  private static final int PICKS = 256;

  /** Blocks in flight, and fewer while the node is fetching for anyone else. */
  private static final int WINDOW = 8;

  private static final int WINDOW_WHEN_BUSY = 2;

  /** The last that a peer said. It outlasts the contact, since rarity counts absent holders. */
  private static final class KnownPeer {
    final Map<Cid, HaveBitmap> stocks = new HashMap<>();
    @Nullable Connection connection;
    long askedAt;
    long askedFor;
    boolean asking;

    /** What it offered and did not bring, until it next tells its stocks. */
    final Set<ObjectKey> failed = new HashSet<>();
  }

  private final Loop loop;
  private final PeerTable peerTable;
  private final OpenDownloads downloads;
  private final WantList wants;
  private final Cargo cargo;
  private final CarryProtocol protocol;
  private final double turn;
  private final Map<Peer, KnownPeer> knownPeers = new LinkedHashMap<>();
  private final Deque<RarestFirst.Pick<Peer>> picks = new ArrayDeque<>();
  private final Set<Cid> inFlight = new HashSet<>();
  private final Set<ObjectKey> offered = new HashSet<>();
  private long revision;
  private boolean outdated;
  private boolean awaitsRecords;
  private boolean ticking;

  private boolean requesting;
  private boolean closed;

  public PinReplicator(
      Loop loop,
      RandomGenerator random,
      PeerTable peerTable,
      OpenDownloads downloads,
      CarryProtocol protocol,
      WantList wants,
      Cargo cargo) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.downloads = downloads;
    this.wants = wants;
    this.cargo = cargo;
    this.protocol = protocol;
    this.turn = random.nextDouble();
  }

  /** Other lots are wanted than before. */
  public void wake() {
    revision++;
    picks.clear();
    outdated = true;
    knownPeers.values().forEach(peer -> peer.stocks.keySet().removeIf(id -> cargo.lot(id) == null));
    if (!ticking) {
      ticking = true;
      loop.execute(this::tick);
    }
  }

  /** Whether a peer that is in reach has some of this object that the node lacks. */
  public boolean isOffered(ObjectKey key) {
    return offered.contains(key);
  }

  /** A checked block has come, perhaps after its want was given up. Borrowed. */
  public void arrived(Block block) {
    cargo.keep(block);
  }

  public boolean hasUnfinishedPins() {
    return ticking;
  }

  private void tick() {
    List<Cargo.Lot> lots = cargo.wanted().stream().flatMap(List::stream).toList();
    ticking = !closed && !lots.isEmpty();

    if (!ticking) {
      offered.clear();
      return;
    }
    loop.schedule(TICK, this::tick);
    peerTable.all().stream()
        .filter(this::isDue)
        .sorted(Comparator.comparingLong(this::askedAt))
        .limit(ASKS_PER_TICK)
        .toList()
        .forEach(peer -> ask(peer, lots));
    requestMore();
  }

  private long askedAt(Peer peer) {
    KnownPeer last = knownPeers.get(peer);
    return last == null ? Long.MIN_VALUE : last.askedAt;
  }

  private boolean isDue(Peer peer) {
    KnownPeer last = knownPeers.get(peer);
    if (!peer.reachable()
        || peer.member.role() == Role.CONSUMER
        || !peerTable.sharesWith(peer.id)) {
      if (last != null && last.connection != null) {
        last.connection = null;
        outdated = true;
      }
      return false;
    }
    return last == null
        || !Objects.equals(last.connection, peer.connection)
        || (!last.asking && (last.askedFor != revision || loop.nanos() - last.askedAt > REFRESH));
  }

  private void ask(Peer peer, List<Cargo.Lot> lots) {
    KnownPeer last = Objects.requireNonNullElseGet(knownPeers.remove(peer), KnownPeer::new);
    knownPeers.put(peer, last);
    if (knownPeers.size() > MAX_MET) {
      knownPeers.remove(knownPeers.keySet().iterator().next());
    }
    last.connection = peer.connection;
    last.askedAt = loop.nanos();
    last.askedFor = revision;
    last.asking = true;
    protocol
        .stocks(peer, lots)
        .thenAccept(
            stocks -> {
              last.asking = false;
              outdated |= !stocks.isEmpty();
              last.stocks.putAll(stocks);
              last.failed.clear();
              requestMore();
            });
  }

  private void plan() {
    outdated = false;
    picks.clear();
    offered.clear();
    for (List<Cargo.Lot> group : cargo.wanted()) {
      List<RarestFirst.Pick<Peer>> offers = new ArrayList<>();
      for (Cargo.Lot lot : group) {
        List<RarestFirst.Holder<Peer>> holders = new ArrayList<>();
        knownPeers.forEach(
            (peer, last) -> {
              HaveBitmap stock = last.stocks.get(lot.id());
              if (stock != null) {
                holders.add(new RarestFirst.Holder<>(peer, peer.reachable(), stock));
              }
            });
        offers.addAll(
            holders.isEmpty() ? List.of() : RarestFirst.offers(lot, cargo, holders, turn));
      }
      offers.removeIf(pick -> open(pick).isEmpty());
      offers.forEach(pick -> offered.add(pick.key()));
      offers.sort(Comparator.comparingLong(RarestFirst.Pick::rank));
      offers.stream().limit((long) PICKS - picks.size()).forEach(picks::add);
    }
  }

  /** Those of a pick's holders that are still worth asking. */
  private List<Peer> open(RarestFirst.Pick<Peer> pick) {
    return pick.from().stream()
        .filter(
            peer ->
                peer.reachable()
                    && knownPeers.containsKey(peer)
                    && !knownPeers.get(peer).failed.contains(pick.key()))
        .toList();
  }

  private void requestMore() {
    if (requesting || closed) {
      return;
    }
    requesting = true;
    if (outdated) {
      plan();
    }
    int window = downloads.isEmpty() ? WINDOW : WINDOW_WHEN_BUSY;
    while (inFlight.size() < window && !awaitsRecords && !picks.isEmpty()) {
      RarestFirst.Pick<Peer> pick = picks.remove();
      List<Peer> from = open(pick);
      Cid cid = pick.block();
      outdated |= picks.isEmpty() && !from.isEmpty() && (cid == null || !inFlight.contains(cid));
      if (!from.isEmpty() && cid == null) {
        askRecords(from.get(0), pick);
      } else if (!from.isEmpty() && cid != null && !cargo.has(cid) && inFlight.add(cid)) {
        wants.add(cid, Block.SIZE, new BlockRequest(cid, pick.key(), from), wants.isLocal(cid));
      }
    }
    requesting = false;
  }

  /** For this object, and for those next in line at the same peer. */
  private void askRecords(Peer peer, RarestFirst.Pick<Peer> first) {
    List<ObjectKey> keys =
        Stream.concat(Stream.of(first), picks.stream())
            .filter(pick -> pick.block() == null && pick.from().contains(peer))
            .map(RarestFirst.Pick::key)
            .limit(CarryProtocol.MAX_KEYS)
            .toList();
    awaitsRecords = true;
    protocol
        .records(peer, keys)
        .thenAccept(
            records -> {
              records.forEach(cargo::learn);
              keys.stream()
                  .filter(key -> cargo.known(key) == null)
                  .forEach(key -> failed(peer, key));
              awaitsRecords = false;
              outdated = true;
              requestMore();
            });
  }

  private void failed(Peer peer, ObjectKey key) {
    KnownPeer last = knownPeers.get(peer);
    if (last != null) {
      last.failed.add(key);
    }
  }

  public void close() {
    closed = true;
  }

  /** One block on its way. */
  private final class BlockRequest implements Claim {
    private final Cid cid;
    private final ObjectKey key;
    private final List<Peer> from;

    BlockRequest(Cid cid, ObjectKey key, List<Peer> from) {
      this.cid = cid;
      this.key = key;
      this.from = from;
    }

    @Override
    public SessionId session() {
      return SESSION;
    }

    @Override
    public Peer source() {
      return from.get(0);
    }

    @Override
    public List<Peer> holders() {
      return from;
    }

    @Override
    public Terms terms() {
      return UNHURRIED;
    }

    @Override
    public void block(Block block, @Nullable Peer sender) {
      cargo.keep(block);
      end();
    }

    @Override
    public void lost() {
      end();
    }

    private void end() {
      wants.drop(List.of(), this);
      inFlight.remove(cid);
      if (!cargo.has(cid)) {
        from.forEach(peer -> failed(peer, key));
        outdated = true;
      }
      loop.execute(PinReplicator.this::requestMore);
    }
  }
}
