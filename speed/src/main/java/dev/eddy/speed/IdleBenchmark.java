package dev.eddy.speed;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** What a node with no viewer costs, alone and in a site. */
final class IdleBenchmark {
  private static final List<Integer> SITES = List.of(1, 25, 250);

  private IdleBenchmark() {}

  static void run(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    String key = EddyNode.swarmKey(lab);
    for (int objects : List.of(10_000, 40_000)) {
      withObjects(lab, stock, key, objects);
    }
    EddyNode node = EddyNode.member(lab, stock, key);
    Multiaddr address = Multiaddr.parse(node.peerAddress());
    lab.print("one real node", "the other members are stand-ins with no gateway");
    try (BackgroundPeers others =
        new BackgroundPeers(SwarmKey.read(Path.of(key)), address, stock.origin())) {
      for (int members : SITES) {
        others.growTo(members - 1);
        node.child().await(() -> node.peers() == members - 1);
        Thread.sleep(lab.options().warm() * 1000L);
        lab.print("a site of " + members, measure(lab, node.child(), others));
        if (node.peers() != members - 1) {
          throw new IOException("the site of " + members + " did not stay connected");
        }
      }
    }
  }

  /** A member with a cache that an earlier run has filled. */
  private static void withObjects(Workspace lab, FileOrigin stock, String key, int objects)
      throws Exception {
    Path data = lab.folder("objects");
    StartBenchmark.fill(data, stock.origin().url(), objects, 1024);
    try (ChildProcess node =
        EddyNode.start(lab, Workspace.Core.ANY, stock.origin().url(), data, "--swarm-key", key)
            .child()) {
      Thread.sleep(lab.options().warm() * 1000L);
      lab.print(objects + " objects on disk", node.residentBytes() / 1_000_000 + " MB");
    }
  }

  private static String measure(Workspace lab, ChildProcess node, BackgroundPeers others)
      throws Exception {
    Series cpu = new Series();
    Series sent = new Series();
    Series resident = new Series();
    int seconds = lab.options().seconds();
    for (int round = 0; round < lab.options().rounds(); round++) {
      Duration cpuBefore = node.cpu();
      long sentBefore = others.bytesFromNode();
      Thread.sleep(seconds * 1000L);
      cpu.add(node.cpu().minus(cpuBefore).toMillis() / 10.0 / seconds);
      sent.add((others.bytesFromNode() - sentBefore) / 1e3 / seconds);
      resident.add(node.residentBytes() / 1e6);
    }
    return String.join(
        ", ", cpu.text(1, "% of a core"), resident.text(0, " MB"), sent.text(1, " kB/s sent"));
  }
}
