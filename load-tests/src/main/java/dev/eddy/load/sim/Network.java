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

/** The paths between one swarm's nodes, as the work shapes them. Nodes are known by number. */
final class Network {
  static final Access CLEAR =
      new Access(Long.MAX_VALUE, Long.MAX_VALUE, Duration.ZERO, Duration.ZERO, false);

  /** One node's access, which outlives its deaths. */
  private static final class Plug {
    final int node;
    final PeerId id;
    final Port up = new Port();
    final Port down = new Port();
    final List<Route> routes = new ArrayList<>();
    Access access;

    Plug(int node, PeerId id, Access access) {
      this.node = node;
      this.id = id;
      this.access = access;
    }
  }

  private record Route(Plug from, Plug to, Link link) {
    void update() {
      link.silent(from.access.silent() || to.access.silent());
    }
  }

  private final Loop loop;
  private final Work work;
  private final RandomGenerator random;
  private final MemoryNetwork memory;
  private final Map<Integer, Plug> plugs = new HashMap<>();
  private final Map<PeerId, Plug> byId = new HashMap<>();

  Network(Loop loop, Work work, RandomGenerator random) {
    this.loop = loop;
    this.work = work;
    this.random = random;
    this.memory = MemoryNetwork.sharing(loop, this::link);
  }

  /** Its rates hold only once it is given a {@link #shape}. */
  void plug(Work.Seat seat, PeerId id) {
    Plug plug = new Plug(seat.number(), id, seat.group().access());
    plugs.put(seat.number(), plug);
    byId.put(id, plug);
  }

  /** A host for one life of the node. */
  Host host(int node) {
    return memory.host(plug(node).id);
  }

  void shape(int node, Access access) {
    Plug plug = plug(node);
    plug.access = access;
    plug.up.rate(access.up() / 8.0);
    plug.down.rate(access.down() / 8.0);
    plug.routes.forEach(Route::update);
  }

  void meet(int a, int b) {
    memory.mend(plug(a).id, plug(b).id);
  }

  void part(int a, int b) {
    memory.cut(plug(a).id, plug(b).id);
  }

  private Plug plug(int node) {
    return Objects.requireNonNull(plugs.get(node));
  }

  private Link link(PeerId sender, PeerId receiver) {
    Plug from = Objects.requireNonNull(byId.get(sender));
    Plug to = Objects.requireNonNull(byId.get(receiver));
    long distance = work.delay(from.node, to.node).toNanos();
    Link link =
        new Link(loop)
            .rate(Double.POSITIVE_INFINITY)
            .through(from.up, to.down)
            .delay(() -> distance + added(from.access) + added(to.access));
    Route route = new Route(from, to, link);
    from.routes.add(route);
    to.routes.add(route);
    route.update();
    return link;
  }

  private long added(Access access) {
    return access.delay().toNanos() + random.nextLong(access.jitter().toNanos() + 1);
  }
}
