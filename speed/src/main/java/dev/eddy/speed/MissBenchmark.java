package dev.eddy.speed;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The wait for the first byte of a 1 MiB segment that no cache holds. */
final class MissBenchmark {
  private static final int MISSES_IN_A_TURN = 25;

  /** Lets the last miss reach the disk, so that each is timed alone. */
  private static final int PAUSE_MILLIS = 15;

  /** {@code mark} is what every response head must say, to prove that it came this way. */
  private record Way(String label, ServerProcess server, String mark, Series millis) {
    Way(String label, ServerProcess server, String mark) {
      this(label, server, mark, new Series());
    }
  }

  private final FileOrigin stock;
  private final String segment;
  private int asked;

  private MissBenchmark(FileOrigin stock) throws IOException {
    this.stock = stock;
    this.segment = stock.segments(1, FileOrigin.SEGMENT_BYTES).get(0);
  }

  static void run(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    MissBenchmark misses = new MissBenchmark(stock);
    Way nginx = new Way("nginx", ReferenceCaches.nginx(lab, stock.origin(), null), "");
    Way alone = new Way("Eddy from the origin", HitBenchmark.eddy(lab, stock), "detail=origin");
    Way owned = new Way("Eddy through an owner", behindAnOwner(lab, stock), "detail=swarm");
    List<Way> ways = List.of(new Way("the origin itself", stock.origin(), ""), nginx, alone, owned);
    for (Way way : List.of(alone, owned)) {
      long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(lab.options().warm());
      while (System.nanoTime() - end < 0) {
        misses.turn(new Way(way.label, way.server, ""), 0);
      }
    }
    for (int round = 0; round < lab.options().rounds(); round++) {
      for (Way way : ways) {
        way.millis.add(misses.turn(way, PAUSE_MILLIS));
      }
    }
    ways.forEach(way -> lab.print(way.label, way.millis.text(2, " ms")));
    for (Way way : List.of(alone, owned)) {
      lab.print(way.label + " - nginx", way.millis.minus(nginx.millis).text(2, " ms"));
    }
  }

  /** A site's only seeder owns every object. */
  private static ServerProcess behindAnOwner(Workspace lab, FileOrigin stock) throws Exception {
    String key = EddyNode.swarmKey(lab);
    String origin = stock.origin().url();
    EddyNode owner =
        EddyNode.start(
            lab,
            Workspace.Core.CLIENT,
            origin,
            lab.folder("owner"),
            "--swarm-key",
            key,
            "--role=seeder");
    return HitBenchmark.eddy(lab, stock, "--swarm-key", key, "--peer", owner.peerAddress());
  }

  private double turn(Way way, int pauseMillis) throws Exception {
    Series millis = new Series();
    try (RawHttpClient line = new RawHttpClient(way.server, null)) {
      for (int i = 0; i < MISSES_IN_A_TURN; i++) {
        String path = "/any/" + asked++ + segment;
        RawHttpClient.Reply reply = line.get(path);
        stock.check(way.server, path, reply);
        if (!reply.head().contains(way.mark)) {
          throw new IOException(way.label + " took another way: " + reply.head().strip());
        }
        millis.add(reply.firstByteMillis());
        Thread.sleep(pauseMillis);
      }
    }
    return millis.median();
  }
}
