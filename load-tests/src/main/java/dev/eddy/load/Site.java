package dev.eddy.load;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;

/**
 * Real nodes in this process, on loopback, joined in one swarm. Every connection between two of
 * them passes through a {@link Link}, whichever side dialled it; their paths to the origin and to
 * viewers do not. Nodes are numbered from 0. One thread at a time may call it, and calls block.
 */
public final class Site implements AutoCloseable {
  private static final Duration JOIN_LIMIT = Duration.ofSeconds(60);

  private final Path folder;
  private final Settings shared;
  private final Mesh mesh = new Mesh();
  private final Map<Integer, Node> running = new TreeMap<>();
  private final Node.Wiring wiring;
  private int size;

  /** With no nodes yet; see {@link #start(Path, int, Settings)}. */
  public Site(Path folder, Settings settings, Node.Wiring wiring) throws IOException {
    this.wiring = wiring;
    Path key = Files.createDirectories(folder).resolve("swarm.key");
    SwarmKey.generate().writeNew(key);
    this.folder = folder;
    this.shared =
        settings
            .with("listen", Link.LOOPBACK + ":0")
            .with("admin", Link.LOOPBACK + ":0")
            .with("p2p-listen", "/ip4/" + Link.LOOPBACK + "/tcp/0")
            .with("swarm-key", key.toString());
  }

  /**
   * Starts nodes, and waits until each is connected to all the others.
   *
   * @param folder for the swarm key and the nodes' data; the caller removes it
   * @param settings for every node; their addresses, key and data folder are replaced
   */
  public static Site start(Path folder, int nodes, Settings settings)
      throws IOException, StartException, InterruptedException {
    Site site = new Site(folder, settings, Node.Wiring.DIRECT);
    try {
      for (int i = 0; i < nodes; i++) {
        site.add(UnaryOperator.identity());
      }
      site.awaitConnected();
      return site;
    } catch (IOException | StartException | InterruptedException | RuntimeException e) {
      site.close();
      throw e;
    }
  }

  /** Starts one more node, with changes to the site's settings, and gives its number. */
  public int add(UnaryOperator<Settings> changes) throws StartException {
    start(size, changes);
    return size - 1;
  }

  /** Starts a stopped node again: the same data folder, on new ports. */
  public void restart(int node) throws StartException {
    restart(node, UnaryOperator.identity());
  }

  /** The same, with changes to the shared settings. */
  public void restart(int node, UnaryOperator<Settings> changes) throws StartException {
    stop(node);
    start(node, changes);
  }

  /** Waits until each running node is connected to all the others. */
  public void awaitConnected() throws IOException, InterruptedException {
    awaitPeers(node -> running.size() - 1);
  }

  /** Waits until each running node, by its number, has so many peers. */
  public void awaitPeers(IntUnaryOperator wanted) throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (running.keySet().stream()
        .anyMatch(n -> node(n).status().peers() < wanted.applyAsInt(n))) {
      if (System.nanoTime() - start > JOIN_LIMIT.toNanos()) {
        throw new IOException(
            "the nodes did not all connect in " + JOIN_LIMIT.toSeconds() + " s: try fewer");
      }
      Thread.sleep(20);
    }
  }

  /** How many nodes there are, the stopped ones included. */
  public int size() {
    return size;
  }

  public Node node(int node) {
    return Objects.requireNonNull(running.get(node), "that node is not running");
  }

  public Mesh mesh() {
    return mesh;
  }

  public Path dataDir(int node) {
    return folder.resolve("node-" + node);
  }

  /** Shapes what reaches a node and what leaves it. A rate holds for each peer separately. */
  public void shape(int node, Shape in, Shape out) {
    mesh.shape(node, in, out);
  }

  /** Nothing passes either way, and the sockets stay open. */
  public void silence(int node) {
    shape(node, Shape.SILENT, Shape.SILENT);
  }

  /** Closes the node's connections with no goodbye, as its death would, and lets no new one by. */
  public void cut(int node) {
    mesh.cut(node);
  }

  /** Cuts these nodes off from the rest, in place of any earlier partition; none heals it. */
  public void partition(Collection<Integer> side) {
    mesh.partition(side);
  }

  public void mend(int node) {
    shape(node, Shape.CLEAR, Shape.CLEAR);
  }

  /** The bytes that have reached this node from the others, framing included. */
  public long bytesTo(int node) {
    return mesh.bytesTo(node);
  }

  /** Shuts a node down cleanly. */
  public void stop(int node) {
    Node stopped = running.remove(node);
    if (stopped != null) {
      stopped.close();
      mesh.gone(node);
    }
  }

  @Override
  public void close() {
    // First, so that no node waits to say goodbye over a silent link.
    running.keySet().forEach(mesh::cut);
    running.values().parallelStream().forEach(Node::close);
    running.clear();
    mesh.close();
  }

  /** Starts the node with this number, which is not running, with changes to the settings. */
  public void start(int index, UnaryOperator<Settings> changes) throws StartException {
    String[] seed =
        running.values().stream()
            .flatMap(other -> other.status().addresses().stream())
            .limit(1)
            .toArray(String[]::new);
    Settings settings = shared.with("data-dir", dataDir(index).toString()).with("peer", seed);
    // They all have one host's name.
    if (Flags.NAME.defaults().contains(shared.get(Flags.NAME))) {
      settings = settings.with("name", "node-" + (index + 1));
    }
    Node node =
        Node.start(changes.apply(settings), wiring.withDialVia(address -> via(index, address)));
    running.put(index, node);
    size = Math.max(size, index + 1);
    node.status().addresses().forEach(a -> mesh.listens(index, Multiaddr.parse(a).port()));
  }

  private Multiaddr via(int dialler, Multiaddr address) {
    int port = mesh.via(dialler, address.port());
    Multiaddr link = Multiaddr.of(Link.loopback(port));
    PeerId peer = address.peer();
    return peer == null ? link : link.withPeer(peer);
  }
}
