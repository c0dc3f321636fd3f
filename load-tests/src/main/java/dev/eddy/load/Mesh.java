package dev.eddy.load;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;

/**
 * The paths between a site's nodes: a {@link Link} for each node that dials and each port that it
 * dials, shaped by the nodes at both of its ends. Safe on any thread.
 */
public final class Mesh implements AutoCloseable {
  /** What a node's own access to the network does to all of its links. */
  private record Access(Shape in, Shape out, boolean cut) {
    static final Access CLEAR = new Access(Shape.CLEAR, Shape.CLEAR, false);
  }

  private record Route(int dialler, int port) {}

  /** What all of a node's links share. */
  private record Rates(Bottleneck in, Bottleneck out) {}

  /** What lies between two nodes, by their numbers. Called on any thread. */
  public interface Distance {
    Duration oneWay(int from, int to);
  }

  /** Stands for the node of a port that is no longer listened on. */
  private static final int GONE = -2;

  private final Map<Route, Link> links = new HashMap<>();
  private final Map<Integer, Integer> nodeByPort = new HashMap<>();
  private final Map<Integer, Access> accessByNode = new HashMap<>();
  private final Map<Integer, Rates> ratesByNode = new HashMap<>();
  private final Map<Integer, Rates> peerRatesByNode = new HashMap<>();
  private final Map<Integer, Bottleneck> uplinks = new HashMap<>();
  private final Map<Integer, Bottleneck> accessPoints = new HashMap<>();
  private final Map<Integer, Bottleneck> airByNode = new HashMap<>();
  private final List<Link> outward = new ArrayList<>();
  private Set<Integer> apart = Set.of();
  private Distance distance = (from, to) -> Duration.ZERO;
  private BiPredicate<Integer, Integer> inReach = (a, b) -> true;

  Mesh() {}

  public synchronized void distance(Distance between) {
    distance = between;
    links.forEach(this::apply);
  }

  /** Cuts the links between nodes that fail this test, and mends the others. */
  public synchronized void reach(BiPredicate<Integer, Integer> test) {
    inReach = test;
    links.forEach(this::apply);
  }

  /** Limits all that a node receives and all that it sends, in bits a second. */
  public synchronized void limit(int node, long in, long out) {
    rates(node).in().limit(in);
    rates(node).out().limit(out);
  }

  /** Limits only what it exchanges with other nodes, within {@link #limit}. */
  public synchronized void limitPeers(int node, long in, long out) {
    rates(peerRatesByNode, node).in().limit(in);
    rates(peerRatesByNode, node).out().limit(out);
  }

  /**
   * All that the node sends and receives also crosses this access point. Called before the node has
   * any link.
   */
  public synchronized void attach(int node, int accessPoint) {
    airByNode.put(node, accessPoints.computeIfAbsent(accessPoint, n -> new Bottleneck()));
  }

  /** Limits all that crosses the node's access point, in either direction, in bits a second. */
  public synchronized void limitAir(int node, long rate) {
    air(node).limit(rate);
  }

  private Bottleneck air(int node) {
    return airByNode.computeIfAbsent(node, n -> new Bottleneck());
  }

  /** Limits all that comes down one uplink, in bits a second. */
  public synchronized void limitUplink(int uplink, long rate) {
    uplinks.computeIfAbsent(uplink, n -> new Bottleneck()).limit(rate);
  }

  /**
   * A link to a port outside the site, within the node's {@link #limit} and the uplink's. It closes
   * with the mesh. A negative number leaves either out.
   */
  public synchronized Link outward(int node, int uplink, int port) {
    Link link = Link.to(port);
    link.toTarget().share(List.of(rates(node).out(), air(node)));
    link.fromTarget()
        .share(
            List.of(
                rates(node).in(),
                air(node),
                uplinks.computeIfAbsent(uplink, n -> new Bottleneck())));
    outward.add(link);
    return link;
  }

  /** The node has given its ports up, so they are not dialled again. */
  synchronized void gone(int node) {
    nodeByPort.replaceAll((port, owner) -> owner == node ? GONE : owner);
    links.forEach(this::apply);
  }

  /** The port that this node is to dial in place of the given one. Does not block. */
  synchronized int via(int dialler, int port) {
    Route route = new Route(dialler, port);
    Link link = links.computeIfAbsent(route, unknown -> Link.to(port));
    apply(route, link);
    return link.port();
  }

  /** Says whose a port is. Others may have dialled it already. */
  synchronized void listens(int node, int port) {
    nodeByPort.put(port, node);
    links.forEach(this::apply);
  }

  synchronized void shape(int node, Shape in, Shape out) {
    accessByNode.put(node, new Access(in, out, false));
    links.forEach(this::apply);
  }

  synchronized void cut(int node) {
    accessByNode.put(node, new Access(Shape.CLEAR, Shape.CLEAR, true));
    links.forEach(this::apply);
  }

  synchronized void partition(Collection<Integer> side) {
    apart = Set.copyOf(side);
    links.forEach(this::apply);
  }

  /** The bytes that have reached this node from the others, framing included. */
  synchronized long bytesTo(int node) {
    long bytes = 0;
    for (Map.Entry<Route, Link> entry : links.entrySet()) {
      if (entry.getKey().dialler() == node) {
        bytes += entry.getValue().fromTarget().bytes();
      } else if (target(entry.getKey()) == node) {
        bytes += entry.getValue().toTarget().bytes();
      }
    }
    return bytes;
  }

  @Override
  public synchronized void close() {
    links.values().forEach(Link::close);
    outward.forEach(Link::close);
  }

  private void apply(Route route, Link link) {
    Access dialler = accessByNode.getOrDefault(route.dialler(), Access.CLEAR);
    Access target = accessByNode.getOrDefault(target(route), Access.CLEAR);
    int from = route.dialler();
    int to = target(route);
    reshape(link.toTarget(), from, to, dialler.out().then(target.in()));
    reshape(link.fromTarget(), to, from, target.out().then(dialler.in()));
    if (to == GONE
        || !inReach.test(from, to)
        || dialler.cut()
        || target.cut()
        || apart.contains(route.dialler()) != apart.contains(target(route))) {
      link.cut();
    } else {
      link.reconnect();
    }
  }

  private int target(Route route) {
    return nodeByPort.getOrDefault(route.port(), -1);
  }

  private Rates rates(int node) {
    return rates(ratesByNode, node);
  }

  private static Rates rates(Map<Integer, Rates> byNode, int node) {
    return byNode.computeIfAbsent(node, n -> new Rates(new Bottleneck(), new Bottleneck()));
  }

  private void reshape(Lane lane, int from, int to, Shape ends) {
    Duration way = from < 0 || to < 0 ? Duration.ZERO : distance.oneWay(from, to);
    Shape shape = ends.withDelay(ends.delay().plus(way));
    lane.share(
        List.of(
            rates(from).out(),
            rates(to).in(),
            air(from),
            air(to),
            rates(peerRatesByNode, from).out(),
            rates(peerRatesByNode, to).in()));
    if (!lane.shape().equals(shape)) {
      lane.shape(shape);
    }
  }
}
