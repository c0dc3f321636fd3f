package dev.eddy.load.sim;

import dev.eddy.load.scenario.Access;
import dev.eddy.load.scenario.Work;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.memory.Link;
import dev.eddy.p2p.memory.MemoryNetwork;
import dev.eddy.p2p.memory.Port;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.random.RandomGenerator;

/**
 * The paths between one swarm's nodes and to the origin, as the work shapes them. Nodes are known
 * by number.
 */
final class SimulatedNetwork {
  static final Access CLEAR =
      new Access(Long.MAX_VALUE, Long.MAX_VALUE, Duration.ZERO, Duration.ZERO, false);

  /**
   * One node's link, which outlives its deaths. Trouble narrows only the ports for peers, unless it
   * strikes the origin too.
   */
  private static final class NodeLink {
    final Work.Seat seat;
    final Port air;
    final Port up = new Port();
    final Port down = new Port();
    final Port upToPeers = new Port();
    final Port downFromPeers = new Port();
    final List<Runnable> routes = new ArrayList<>();
    Access toPeers;
    Access toOrigin = CLEAR;

    NodeLink(Work.Seat seat, Port air) {
      this.air = air;
      this.seat = seat;
      this.toPeers = seat.group().access();
    }
  }

  private final Loop loop;
  private final Work work;
  private final RandomGenerator random;
  private final MemoryNetwork memory;
  private final Map<Integer, NodeLink> links = new HashMap<>();
  private final Map<Integer, Port> accessPoints = new HashMap<>();
  private final Map<Integer, PeerId> ids = new HashMap<>();
  private final Map<PeerId, NodeLink> byId = new HashMap<>();

  SimulatedNetwork(Loop loop, Work work, RandomGenerator random) {
    this.loop = loop;
    this.work = work;
    this.random = random;
    this.memory = MemoryNetwork.sharing(loop, this::between);
  }

  /** A host for one life of the node. Its rates hold only once it is given a {@link #shape}. */
  Host host(int node, PeerId id) {
    register(node, id);
    return memory.host(id, work.nodes().get(node).group().nat());
  }

  void register(int node, PeerId id) {
    ids.put(node, id);
    byId.put(id, linkOf(node));
  }

  void shape(int node, Access access) {
    NodeLink link = linkOf(node);
    link.toPeers = access;
    link.toOrigin = work.scenario().originAccess(link.seat.group(), access);
    long airtime = link.seat.group().airtime();
    link.air.rate(airtime == 0 || access.equals(CLEAR) ? Double.POSITIVE_INFINITY : airtime / 8.0);
    link.up.rate(link.toOrigin.up() / 8.0);
    link.down.rate(link.toOrigin.down() / 8.0);
    link.upToPeers.rate(access.up() / 8.0);
    link.downFromPeers.rate(access.down() / 8.0);
    List.copyOf(link.routes).forEach(Runnable::run);
  }

  void meet(int a, int b) {
    memory.mend(id(a), id(b));
  }

  void part(int a, int b) {
    memory.cut(id(a), id(b));
  }

  private PeerId id(int node) {
    return Objects.requireNonNull(ids.get(node));
  }

  private NodeLink linkOf(int node) {
    return links.computeIfAbsent(
        node,
        unused ->
            new NodeLink(
                work.nodes().get(node),
                accessPoints.computeIfAbsent(work.accessPointOf(node), point -> new Port())));
  }

  private Link between(PeerId sender, PeerId receiver) {
    NodeLink from = Objects.requireNonNull(byId.get(sender));
    NodeLink to = Objects.requireNonNull(byId.get(receiver));
    long distance = work.delay(from.seat.number(), to.seat.number()).toNanos();
    Link link =
        new Link(loop)
            .rate(Double.POSITIVE_INFINITY)
            .through(from.up, from.upToPeers, from.air, to.air, to.down, to.downFromPeers)
            .delay(() -> distance + added(from.toPeers) + added(to.toPeers));
    Runnable update = () -> link.silent(from.toPeers.silent() || to.toPeers.silent());
    from.routes.add(update);
    to.routes.add(update);
    update.run();
    return link;
  }

  /** The node's own link, as its traffic with the origin meets it. */
  Uplink.LastHop lastHop(int node) {
    NodeLink link = linkOf(node);
    return new Uplink.LastHop(
        link.down, link.air, () -> added(link.toOrigin), () -> link.toOrigin.silent(), link.routes);
  }

  private long added(Access access) {
    return access.delay().toNanos() + random.nextLong(access.jitter().toNanos() + 1);
  }
}
