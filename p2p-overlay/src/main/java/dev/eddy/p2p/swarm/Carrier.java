package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Cargo;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fills this node's pins from the peers in reach that pin the same titles. On the node's loop. */
final class Carrier {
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
  private static final class Met {
    final Map<Cid, Stock> stocks = new HashMap<>();
    @Nullable Connection connection;
    long askedAt;
    long askedFor;
    boolean asking;

    /** What it offered and did not bring, until it next tells its stocks. */
    final Set<ObjectKey> failed = new HashSet<>();
  }

  private final Node node;
  private final Wants wants;
  private final Cargo cargo;
  private final CarryTalk talk;
  private final double turn;
  private final Map<Peer, Met> met = new LinkedHashMap<>();
  private final Deque<Rarest.Pick<Peer>> picks = new ArrayDeque<>();
  private final Set<Cid> inFlight = new HashSet<>();
  private final Set<ObjectKey> offered = new HashSet<>();
  private long revision;
  private boolean outdated;
  private boolean awaitsRecords;
  private boolean ticking;
  private boolean pumping;
  private boolean closed;

  Carrier(Node node, Host host, Wants wants, Cargo cargo) {
    this.node = node;
    this.wants = wants;
    this.cargo = cargo;
    this.talk = new CarryTalk(node, host, cargo);
    this.turn = node.random.nextDouble();
  }

  /** Other lots are wanted than before. */
  void wake() {
    revision++;
    picks.clear();
    outdated = true;
    met.values().forEach(peer -> peer.stocks.keySet().removeIf(id -> cargo.lot(id) == null));
    if (!ticking) {
      ticking = true;
      node.loop.execute(this::tick);
    }
  }

  /** Whether a peer that is in reach has some of this object that the node lacks. */
  boolean isOffered(ObjectKey key) {
    return offered.contains(key);
  }

  /** A checked block has come, perhaps after its want was given up. Borrowed. */
  void arrived(Block block) {
    cargo.keep(block);
  }

  private void tick() {
    List<Cargo.Lot> lots = cargo.wanted().stream().flatMap(List::stream).toList();
    ticking = !closed && !lots.isEmpty();
    node.carrying = ticking;
    if (!ticking) {
      offered.clear();
      return;
    }
    node.loop.schedule(TICK, this::tick);
    node.roster.all().stream()
        .filter(this::isDue)
        .sorted(Comparator.comparingLong(this::askedAt))
        .limit(ASKS_PER_TICK)
        .toList()
        .forEach(peer -> ask(peer, lots));
    pump();
  }

  private long askedAt(Peer peer) {
    Met last = met.get(peer);
    return last == null ? Long.MIN_VALUE : last.askedAt;
  }

  private boolean isDue(Peer peer) {
    Met last = met.get(peer);
    if (!peer.reachable() || peer.member.role() == Role.CONSUMER) {
      if (last != null && last.connection != null) {
        last.connection = null;
        outdated = true;
      }
      return false;
    }
    return last == null
        || !Objects.equals(last.connection, peer.connection)
        || (!last.asking
            && (last.askedFor != revision || node.loop.nanos() - last.askedAt > REFRESH));
  }

  private void ask(Peer peer, List<Cargo.Lot> lots) {
    Met last = Objects.requireNonNullElseGet(met.remove(peer), Met::new);
    met.put(peer, last);
    if (met.size() > MAX_MET) {
      met.remove(met.keySet().iterator().next());
    }
    last.connection = peer.connection;
    last.askedAt = node.loop.nanos();
    last.askedFor = revision;
    last.asking = true;
    talk.stocks(peer, lots)
        .thenAccept(
            stocks -> {
              last.asking = false;
              outdated |= !stocks.isEmpty();
              last.stocks.putAll(stocks);
              last.failed.clear();
              pump();
            });
  }

  private void plan() {
    outdated = false;
    picks.clear();
    offered.clear();
    for (List<Cargo.Lot> group : cargo.wanted()) {
      List<Rarest.Pick<Peer>> offers = new ArrayList<>();
      for (Cargo.Lot lot : group) {
        List<Rarest.Holder<Peer>> holders = new ArrayList<>();
        met.forEach(
            (peer, last) -> {
              Stock stock = last.stocks.get(lot.id());
              if (stock != null) {
                holders.add(new Rarest.Holder<>(peer, peer.reachable(), stock));
              }
            });
        offers.addAll(holders.isEmpty() ? List.of() : Rarest.offers(lot, cargo, holders, turn));
      }
      offers.removeIf(pick -> open(pick).isEmpty());
      offers.forEach(pick -> offered.add(pick.key()));
      offers.sort(Comparator.comparingLong(Rarest.Pick::rank));
      offers.stream().limit((long) PICKS - picks.size()).forEach(picks::add);
    }
  }

  /** Those of a pick's holders that are still worth asking. */
  private List<Peer> open(Rarest.Pick<Peer> pick) {
    return pick.from().stream()
        .filter(
            peer ->
                peer.reachable()
                    && met.containsKey(peer)
                    && !met.get(peer).failed.contains(pick.key()))
        .toList();
  }

  private void pump() {
    if (pumping || closed) {
      return;
    }
    pumping = true;
    if (outdated) {
      plan();
    }
    int window = node.fetching.isEmpty() ? WINDOW : WINDOW_WHEN_BUSY;
    while (inFlight.size() < window && !awaitsRecords && !picks.isEmpty()) {
      Rarest.Pick<Peer> pick = picks.remove();
      List<Peer> from = open(pick);
      Cid cid = pick.block();
      outdated |= picks.isEmpty() && !from.isEmpty() && (cid == null || !inFlight.contains(cid));
      if (!from.isEmpty() && cid == null) {
        askRecords(from.get(0), pick);
      } else if (!from.isEmpty() && cid != null && !cargo.has(cid) && inFlight.add(cid)) {
        wants.add(cid, new Carried(cid, pick.key(), from), wants.isLocal(cid));
      }
    }
    pumping = false;
  }

  /** For this object, and for those next in line at the same peer. */
  private void askRecords(Peer peer, Rarest.Pick<Peer> first) {
    List<ObjectKey> keys =
        Stream.concat(Stream.of(first), picks.stream())
            .filter(pick -> pick.block() == null && pick.from().contains(peer))
            .map(Rarest.Pick::key)
            .limit(CarryTalk.MAX_KEYS)
            .toList();
    awaitsRecords = true;
    talk.records(peer, keys)
        .thenAccept(
            records -> {
              records.forEach(cargo::learn);
              keys.stream()
                  .filter(key -> cargo.known(key) == null)
                  .forEach(key -> failed(peer, key));
              awaitsRecords = false;
              outdated = true;
              pump();
            });
  }

  private void failed(Peer peer, ObjectKey key) {
    Met last = met.get(peer);
    if (last != null) {
      last.failed.add(key);
    }
  }

  void close() {
    closed = true;
  }

  /** One block on its way. */
  private final class Carried implements Wants.Claim {
    private final Cid cid;
    private final ObjectKey key;
    private final List<Peer> from;

    Carried(Cid cid, ObjectKey key, List<Peer> from) {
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
    public boolean limited() {
      return false;
    }

    @Override
    public void busy(Peer peer) {}

    @Override
    public void block(Block block) {
      cargo.keep(block);
      end();
    }

    @Override
    public void lost() {
      end();
    }

    private void end() {
      inFlight.remove(cid);
      if (!cargo.has(cid)) {
        from.forEach(peer -> failed(peer, key));
        outdated = true;
      }
      node.loop.execute(Carrier.this::pump);
    }
  }
}
