package dev.eddy.speed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The heap of one node while viewers open title after title, and once they have left. */
final class TitlesBenchmark {
  /** So many for each of {@code --viewers}. */
  private static final int TITLES_EACH = 50;

  private static final int ENTRIES = 1800;
  private static final int CONNECTIONS = 4;

  /** One title in so many is played. */
  private static final int PLAYED_ONE_IN = 100;

  /** Longer than a node keeps what nobody has played. */
  private static final Duration ABSENCE = Duration.ofSeconds(80);

  private static final String SERVER =
      """
      server {
        listen 127.0.0.1:%d;
        root "%s";
        add_header Cache-Control max-age=3600;
        rewrite ^/title-\\d+(/.*) $1 break;
      }
      """;

  private TitlesBenchmark() {}

  static void run(Workspace lab) throws Exception {
    Path root = lab.folder("origin");
    Files.writeString(
        root.resolve("index.m3u8"),
        IntStream.range(0, ENTRIES)
            .mapToObj(n -> "#EXTINF:2.000,\nsegment-" + n + ".ts\n")
            .collect(
                Collectors.joining("", "#EXTM3U\n#EXT-X-TARGETDURATION:2\n", "#EXT-X-ENDLIST\n")));
    Files.write(root.resolve("segment-0.ts"), new byte[1024]);
    int port = ServerProcess.freePort();
    ServerProcess origin =
        ServerProcess.listening(
            ReferenceCaches.nginx(
                lab, "the origin", Workspace.Core.ANY, SERVER.formatted(port, root)),
            "http",
            port);
    ServerProcess node =
        EddyNode.start(lab, Workspace.Core.ANY, origin.url(), lab.folder("eddy")).players();
    int titles = TITLES_EACH * lab.options().viewers();
    lab.print("live heap at the start", mib(heap(lab, node, true)));

    AtomicInteger next = new AtomicInteger();
    ExecutorService viewers = Executors.newFixedThreadPool(CONNECTIONS);
    long began = System.nanoTime();
    long most = 0;
    try {
      List<Future<?>> opening = new ArrayList<>();
      for (int i = 0; i < CONNECTIONS; i++) {
        opening.add(viewers.submit(() -> open(node, next, titles)));
      }
      while (!opening.stream().allMatch(Future::isDone)) {
        most = Math.max(most, heap(lab, node, false));
        Thread.sleep(2000);
      }
      for (Future<?> each : opening) {
        each.get();
      }
    } finally {
      viewers.shutdownNow();
    }
    lab.print(
        String.format(Locale.ROOT, "%,d one-hour titles", titles),
        "opened in " + Duration.ofNanos(System.nanoTime() - began).toSeconds() + " s");
    lab.print("  the heap's greatest size", mib(most));
    lab.print("  live heap at the end", mib(heap(lab, node, true)));
    Thread.sleep(ABSENCE.toMillis());
    lab.print("  " + ABSENCE.toSeconds() + " s later", mib(heap(lab, node, true)));
  }

  private static boolean open(ServerProcess node, AtomicInteger next, int titles)
      throws IOException {
    try (RawHttpClient line = new RawHttpClient(node, null)) {
      for (int title; (title = next.getAndIncrement()) < titles; ) {
        line.get("/title-" + title + "/index.m3u8");
        if (title % PLAYED_ONE_IN == 0) {
          line.get("/title-" + title + "/segment-0.ts");
        }
      }
    }
    return true;
  }

  /** In bytes: what is {@code live} after a collection, or else all that the heap has taken. */
  private static long heap(Workspace lab, ServerProcess node, boolean live)
      throws IOException, InterruptedException {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    String pid = Long.toString(node.child().process().pid());
    if (live) {
      lab.start("jcmd", Workspace.Core.ANY, List.of(jcmd, pid, "GC.run")).finish();
    }
    String report =
        lab.start("jcmd", Workspace.Core.ANY, List.of(jcmd, pid, "GC.heap_info")).finish();
    return Pattern.compile("generation +total (\\d+)K, used (\\d+)K")
        .matcher(report)
        .results()
        .mapToLong(part -> 1024 * Long.parseLong(part.group(live ? 2 : 1)))
        .sum();
  }

  private static String mib(long bytes) {
    return (bytes >> 20) + " MiB";
  }
}
