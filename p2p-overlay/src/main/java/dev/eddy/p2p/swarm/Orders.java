package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Spreads purges and settings, and keeps them for members that were away. Orders ride on the
 * members' stream, behind the records that say who their issuers are.
 */
final class Orders {
  static final int MAX_ORDERS = 1024;
  static final Duration KEPT = Duration.ofDays(1);

  /** A relay's word for the age is not signed, so the issuer's clock bounds it, this loosely. */
  private static final Duration CLOCK_SLACK = Duration.ofDays(1);

  private static final Logger LOG = LoggerFactory.getLogger(Orders.class);

  /** {@code givenAt} is on this node's monotonic clock. */
  private record Kept(SignedOrder order, long givenAt) {}

  private final Node node;
  private final BiConsumer<Peer, SwarmProto.Gossip.Builder> post;
  private final Map<Long, Kept> kept = new HashMap<>();
  private final Recent<PeerId, Boolean> warned = new Recent<>(256);

  Orders(Node node, BiConsumer<Peer, SwarmProto.Gossip.Builder> post) {
    this.node = node;
    this.post = post;
  }

  /** Tells the others, not this node. Gives how many connected members it is meant for. */
  int give(Order order) {
    SignedOrder signed =
        SignedOrder.sign(
            order, node.settings.identity(), node.loop.millis(), node.random.nextLong());
    keep(new Kept(signed, node.loop.nanos()), null);
    return (int) node.roster.all().stream().filter(peer -> concerns(order, peer)).count();
  }

  private static boolean concerns(Order order, Peer peer) {
    return peer.connected() && isFor(order, peer.member);
  }

  private static boolean isFor(Order order, Member member) {
    return !(order instanceof Order.Settings settings) || settings.site().equals(member.site());
  }

  /** Asks a member that has just connected for whatever this node has missed. */
  void catchUp(Peer peer) {
    expire();
    post.accept(
        peer,
        SwarmProto.Gossip.newBuilder()
            .setKnownOrders(SwarmProto.KnownOrders.newBuilder().addAllIds(kept.keySet())));
  }

  void hear(Peer from, SwarmProto.Gossip gossip) {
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
        consider(order, Messages.millis(gossip.getOrder().getAgeMillis()), from);
      }
    }
  }

  private void consider(SignedOrder order, Duration age, Peer from) {
    if (age.compareTo(KEPT) > 0
        || order.givenAt() < node.loop.millis() - KEPT.plus(CLOCK_SLACK).toMillis()) {
      return;
    }
    if (!node.roster.trustsAsOwner(order.issuer())) {
      if (warned.get(order.issuer()) == null) {
        warned.put(order.issuer(), true);
        LOG.warn("ignoring purges and settings from {}, which is not trusted", order.issuer());
      }
      return;
    }
    keep(new Kept(order, node.loop.nanos() - age.toNanos()), from);
    if (isFor(order.order(), node.roster.self)) {
      node.steward.obey(order.order(), age, order.issuer());
    }
  }

  private void keep(Kept order, @Nullable Peer from) {
    long id = SignedOrder.idOf(order.order.signed());
    kept.put(id, order);
    if (kept.size() > MAX_ORDERS) {
      kept.values().remove(Collections.min(kept.values(), Comparator.comparingLong(Kept::givenAt)));
    }
    // One that was too old to keep would go round for ever.
    if (kept.containsKey(id)) {
      List.copyOf(node.roster.all()).stream()
          .filter(peer -> !peer.equals(from))
          .forEach(peer -> tell(peer, order));
    }
  }

  private void tell(Peer peer, Kept order) {
    if (concerns(order.order.order(), peer)) {
      long age = (node.loop.nanos() - order.givenAt) / 1_000_000;
      post.accept(
          peer,
          SwarmProto.Gossip.newBuilder()
              .setOrder(order.order.signed().toBuilder().setAgeMillis(age)));
    }
  }

  private void expire() {
    kept.values().removeIf(order -> node.loop.nanos() - order.givenAt > KEPT.toNanos());
  }
}
