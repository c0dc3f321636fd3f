package dev.eddy.load;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * The paths between a site's nodes: a {@link Link} for each node that dials and each port that it
 * dials, shaped by the nodes at both of its ends. Safe on any thread.
 */
final class Mesh implements AutoCloseable {
  /** What a node's own access to the network does to all of its links. */
  private record Access(Shape in, Shape out, boolean cut) {
    static final Access CLEAR = new Access(Shape.CLEAR, Shape.CLEAR, false);
  }

  private record Route(int dialler, int port) {}

  private final Map<Route, Link> links = new HashMap<>();
  private final Map<Integer, Integer> nodeByPort = new HashMap<>();
  private final Map<Integer, Access> accessByNode = new HashMap<>();
  private Set<Integer> apart = Set.of();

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
  }

  private void apply(Route route, Link link) {
    Access dialler = accessByNode.getOrDefault(route.dialler(), Access.CLEAR);
    Access target = accessByNode.getOrDefault(target(route), Access.CLEAR);
    reshape(link.toTarget(), dialler.out().then(target.in()));
    reshape(link.fromTarget(), target.out().then(dialler.in()));
    if (dialler.cut()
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

  private static void reshape(Lane lane, Shape shape) {
    if (!lane.shape().equals(shape)) {
      lane.shape(shape);
    }
  }
}
