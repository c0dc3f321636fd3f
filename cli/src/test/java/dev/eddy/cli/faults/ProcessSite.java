package dev.eddy.cli.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.eddy.load.Link;
import dev.eddy.load.Shape;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.testkit.Response;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** Node processes on loopback, with a {@link Link} from each to each that outlasts restarts. */
final class ProcessSite implements AutoCloseable {
  static final int NODES = 3;

  private final List<NodeProcess> nodes = new ArrayList<>();
  private final Link[][] links = new Link[NODES][NODES];
  private final boolean[] listening = new boolean[NODES];
  private BiPredicate<Integer, Integer> cut = (from, to) -> false;

  /** With no process yet. */
  ProcessSite(Path folder, MountNamespace namespace, String origin) throws IOException {
    Path key = folder.resolve("swarm.key").toAbsolutePath();
    SwarmKey.generate().writeNew(key);
    List<PeerId> ids = new ArrayList<>();
    for (int i = 0; i < NODES; i++) {
      ids.add(Identity.loadOrCreate(folder.resolve("identity-" + i)).peerId());
      Arrays.setAll(links[i], to -> Link.to(0));
    }
    rewire();
    for (int i = 0; i < NODES; i++) {
      // A node's link to itself is always cut.
      List<String> properties = new ArrayList<>(List.of("-Dvia.other=" + links[i][i].port()));
      List<String> flags = new ArrayList<>(List.of("--origin", origin));
      flags.addAll(List.of("--listen", "127.0.0.1:0", "--admin", "127.0.0.1:0"));
      flags.addAll(List.of("--p2p-listen", "/ip4/127.0.0.1/tcp/0", "--swarm-key", key.toString()));
      flags.addAll(List.of("--memory-cache", "8MiB", "--disk-cache", "32MiB"));
      for (int to = 0; to < NODES; to++) {
        if (to != i) {
          int port = links[i][to].port();
          properties.add("-Dvia." + ids.get(to) + "=" + port);
          flags.addAll(List.of("--peer", "/ip4/127.0.0.1/tcp/" + port + "/p2p/" + ids.get(to)));
        }
      }
      nodes.add(new NodeProcess(folder.resolve("node-" + i), namespace, properties, flags));
      Files.move(folder.resolve("identity-" + i), node(i).data().resolve("identity"));
    }
  }

  void start() throws IOException {
    for (NodeProcess node : nodes) {
      node.launch();
    }
    for (int i = 0; i < NODES; i++) {
      listens(i, node(i).awaitReady().peerPort());
    }
    awaitConnected();
  }

  void start(int node) throws IOException {
    node(node).launch();
    listens(node, node(node).awaitReady().peerPort());
  }

  NodeProcess node(int node) {
    return nodes.get(node);
  }

  void kill(int node) {
    node(node).kill();
    gone(node);
  }

  /** Sends SIGTERM, and demands a clean exit. */
  void stop(int node) {
    node(node).terminate();
    awaitCleanExit(node);
  }

  void awaitCleanExit(int node) {
    assertThat(node(node).awaitExit()).as("node %d's exit status after SIGTERM", node).isZero();
    gone(node);
  }

  void awaitConnected() {
    for (int i = 0; i < NODES; i++) {
      int node = i;
      await("node " + node + " is connected to the others")
          .atMost(Duration.ofMinutes(2))
          .until(() -> new JsonObject(api(node, "status")).getInteger("peers") == NODES - 1);
    }
  }

  String api(int node, String route) {
    return Response.from(node(node).life().admin() + "/api/" + route).text();
  }

  void emptyCaches() {
    tellAll("POST", "purge", new JsonObject().put("prefix", "/"), 200);
  }

  void tellAll(String method, String route, JsonObject body, int status) {
    for (NodeProcess node : nodes) {
      String url = node.life().admin() + "/api/" + route;
      Response got =
          Response.send(method, url, body.encode(), "Content-Type", "application/json").join();
      assertThat(got.status()).as(got.text()).isEqualTo(status);
    }
  }

  /** Cuts the links between the nodes that pass this test, and mends the others. */
  synchronized void cut(BiPredicate<Integer, Integer> between) {
    cut = between;
    rewire();
  }

  /** Shapes all that a node sends to its peers and receives from them. */
  void shape(int node, Shape shape) {
    for (int other = 0; other < NODES; other++) {
      for (Link link : List.of(links[node][other], links[other][node])) {
        link.toTarget().shape(shape);
        link.fromTarget().shape(shape);
      }
    }
  }

  @Override
  public void close() {
    nodes.forEach(NodeProcess::close);
    Stream.of(links).flatMap(Stream::of).forEach(Link::close);
  }

  private synchronized void listens(int node, int port) {
    Stream.of(links).forEach(from -> from[node].retarget(port));
    listening[node] = true;
    rewire();
  }

  private synchronized void gone(int node) {
    listening[node] = false;
    rewire();
  }

  private void rewire() {
    for (int from = 0; from < NODES; from++) {
      for (int to = 0; to < NODES; to++) {
        if (from == to || !listening[to] || cut.test(from, to) || cut.test(to, from)) {
          links[from][to].cut();
        } else {
          links[from][to].reconnect();
        }
      }
    }
  }
}
