package dev.eddy.p2p.swarm.internal.orders;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Spreads purges, settings and rehearsals, and keeps them for members that were away. Orders ride
 * on the members' stream, behind the records that say who their issuers are.
 */
public final class OrderGossip implements Membership.Listener {
  public static final int MAX_ORDERS = 1024;
  public static final Duration KEPT = Duration.ofDays(1);
  private static final Duration SETTINGS_KEPT = Duration.ofDays(3650);

  /** A relay's word for the age is not signed, so the issuer's clock bounds it, this loosely. */
  private static final Duration CLOCK_SLACK = Duration.ofDays(1);

  private static final Logger LOG = LoggerFactory.getLogger(OrderGossip.class);

  /** {@code givenAt} is on this node's monotonic clock. */
  private record Kept(SignedOrder order, long givenAt) {}

  private final Loop loop;
  private final RandomGenerator random;
  private final SwarmSettings settings;
  private final PeerTable peerTable;
  private final Supplier<Steward> steward;
  private final Membership membership;
  private final Map<Long, Kept> kept = new HashMap<>();
  private final LruMap<PeerId, Boolean> warned = new LruMap<>(256);

  /** The connected members of this site that have been asked. */
  private final Set<Peer> siteMates = new HashSet<>();

  private Set<PeerId> operators = Set.of();

  public OrderGossip(
      Loop loop,
      RandomGenerator random,
      SwarmSettings settings,
      PeerTable peerTable,
      Supplier<Steward> steward,
      Membership membership) {
    this.loop = loop;
    this.random = random;
    this.settings = settings;
    this.peerTable = peerTable;
    this.steward = steward;
    this.membership = membership;
  }

  /** Tells the others, not this node. Gives how many connected members it is meant for. */
  public int give(Order order) {
    SignedOrder signed =
        SignedOrder.sign(order, settings.identity(), loop.millis(), random.nextLong());
    return pass(signed);
  }

  /** As {@link #give}, for an order that has just been signed elsewhere. */
  public int pass(SignedOrder order) {
    keep(new Kept(order, loop.nanos() - ageOf(order, Duration.ZERO).toNanos()), null);
    return (int) peerTable.all().stream().filter(peer -> concerns(order.order(), peer)).count();
  }

  /** From now on only these keys give orders; with none, trusted members do. */
  public void trustOperators(Set<PeerId> keys) {
    operators = Set.copyOf(keys);
  }

  private boolean isTrusted(SignedOrder order) {
    return operators.isEmpty()
        ? peerTable.trustsAbsent(order.issuer())
        : operators.contains(order.issuer());
  }

  /** An operator's own date counts, so no member can make an old order seem the latest. */
  public Duration ageOf(SignedOrder order, Duration told) {
    Duration signed = ProtoStreams.millis(loop.millis() - order.givenAt());
    Duration least = signed.minus(CLOCK_SLACK);
    return operators.contains(order.issuer()) ? signed : told.compareTo(least) > 0 ? told : least;
  }

  private static boolean concerns(Order order, Peer peer) {
    return peer.connected() && isFor(order, peer.member);
  }

  private static boolean isFor(Order order, Member member) {
    return !(order instanceof Order.Settings settings) || settings.site().equals(member.site());
  }

  /** Asks a member that has just connected for whatever this node has missed. */
  @Override
  public void introduced(Peer peer) {
    askForMissed(peer);
  }

  /**
   * One that has moved to this node's site, or whose site this node has moved to, may have its
   * settings.
   */
  @Override
  public void changed(Peer peer, boolean joining) {
    if (!peer.connected() || !peer.member.site().equals(peerTable.self.site())) {
      siteMates.remove(peer);
    } else if (!siteMates.contains(peer)) {
      askForMissed(peer);
    }
  }

  private void askForMissed(Peer peer) {
    if (peer.member.site().equals(peerTable.self.site())) {
      siteMates.add(peer);
    }
    expire();
    membership.post(
        peer,
        SwarmProto.Gossip.newBuilder()
            .setKnownOrders(SwarmProto.KnownOrders.newBuilder().addAllIds(kept.keySet())));
  }

  @Override
  public void heard(Peer from, SwarmProto.Gossip gossip) {
    if (gossip.hasKnownOrders()) {
      expire();
      Set<Long> known = new HashSet<>(gossip.getKnownOrders().getIdsList());
      kept.entrySet().stream()
          .filter(entry -> !known.contains(entry.getKey()))
          .map(Map.Entry::getValue)
          .sorted(Comparator.comparingLong(Kept::givenAt))
          .forEach(missed -> tell(from, missed));
    }
    if (gossip.hasOrder() && !kept.containsKey(SignedOrder.idOf(gossip.getOrder()))) {
      SignedOrder order = SignedOrder.open(gossip.getOrder());
      if (order != null) {
        consider(order, ProtoStreams.millis(gossip.getOrder().getAgeMillis()), from);
      }
    }
  }

  private void consider(SignedOrder order, Duration told, Peer from) {
    Duration age = ageOf(order, told);
    if (hasExpired(order, age.toMillis())) {
      return;
    }
    if (!isTrusted(order) || (operators.isEmpty() && from.banned())) {
      if (warned.put(order.issuer(), true) == null) {
        LOG.warn("ignoring purges and settings from {}, which is not trusted", order.issuer());
      }
      return;
    }
    keep(new Kept(order, loop.nanos() - age.toNanos()), from);
    if (isFor(order.order(), peerTable.self)) {
      steward.get().obey(order.order(), age, order.issuer());
    }
  }

  private void keep(Kept order, @Nullable Peer from) {
    long id = SignedOrder.idOf(order.order.signed());
    kept.put(id, order);
    if (order.order.order() instanceof Order.Settings) {
      kept.values().removeAll(kept.values().stream().filter(this::isSuperseded).toList());
    }
    if (kept.size() > MAX_ORDERS) {
      kept.values()
          .remove(
              Collections.min(
                  kept.values(),
                  Comparator.comparing((Kept one) -> one.order.order() instanceof Order.Settings)
                      .thenComparingLong(Kept::givenAt)));
    }
    // One that was too old to keep would go round for ever.
    if (kept.containsKey(id)) {
      List.copyOf(peerTable.all()).stream()
          .filter(peer -> !peer.equals(from))
          .forEach(peer -> tell(peer, order));
    }
  }

  private void tell(Peer peer, Kept order) {
    if (concerns(order.order.order(), peer)) {
      long age = (loop.nanos() - order.givenAt) / 1_000_000;
      membership.post(
          peer,
          SwarmProto.Gossip.newBuilder()
              .setOrder(order.order.signed().toBuilder().setAgeMillis(age)));
    }
  }

  private void expire() {
    kept.values().removeIf(one -> hasExpired(one.order, (loop.nanos() - one.givenAt) / 1_000_000));
  }

  /** Settings hold until later ones take their place, and a rehearsal until a day after its end. */
  private static boolean hasExpired(SignedOrder order, long ageMillis) {
    long toEnd =
        order.order() instanceof Order.Rehearsal rehearsal
            ? rehearsal.end().toEpochMilli() - order.givenAt()
            : 0;
    return ageMillis - toEnd
        > (order.order() instanceof Order.Settings ? SETTINGS_KEPT : KEPT).toMillis();
  }

  /** What the orders in force make of this site's settings, by name. A reset is an empty value. */
  public Map<String, String> siteSettings() {
    Map<String, String> values = new HashMap<>();
    kept.values().stream()
        .sorted(Comparator.comparingLong(Kept::givenAt))
        .forEach(
            one -> {
              if (one.order.order() instanceof Order.Settings given
                  && isFor(given, peerTable.self)) {
                values.putAll(given.values());
              }
            });
    return values;
  }

  /** The rehearsals that are in force, and those that call one off. */
  public List<Order.Rehearsal> rehearsals() {
    expire();
    return kept.values().stream()
        .map(one -> one.order.order())
        .filter(Order.Rehearsal.class::isInstance)
        .map(Order.Rehearsal.class::cast)
        .toList();
  }

  private boolean isSuperseded(Kept one) {
    if (!(one.order.order() instanceof Order.Settings earlier)) {
      return false;
    }
    Set<String> names = new HashSet<>(earlier.values().keySet());
    for (Kept other : kept.values()) {
      if (other.givenAt > one.givenAt
          && other.order.order() instanceof Order.Settings later
          && later.site().equals(earlier.site())) {
        names.removeAll(later.values().keySet());
      }
    }
    return names.isEmpty();
  }

  /** The settings and rehearsals in force, for {@link #restore} after a restart. */
  public List<byte[]> settingsOrders() {
    return kept.values().stream()
        .map(Kept::order)
        .filter(order -> !(order.order() instanceof Order.Purge))
        .map(order -> order.signed().toByteArray())
        .toList();
  }

  /** Passes them on again, without obeying them. */
  public void restore(List<byte[]> orders) {
    for (byte[] bytes : orders) {
      try {
        SignedOrder order = SignedOrder.open(SwarmProto.SignedOrder.parseFrom(bytes));
        if (order != null && (operators.isEmpty() || isTrusted(order))) {
          long age =
              Math.max(0, Math.min(SETTINGS_KEPT.toMillis(), loop.millis() - order.givenAt()));
          keep(new Kept(order, loop.nanos() - age * 1_000_000), null);
        }
      } catch (InvalidProtocolBufferException damaged) {
        LOG.warn("a stored change of the site's settings is damaged, and is not passed on");
      }
    }
  }
}
