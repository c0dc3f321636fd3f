package dev.eddy.cli.internal.terminal;

import dev.eddy.load.LiveOrigin;
import dev.eddy.load.demo.Demo;
import dev.eddy.load.demo.Scene;
import dev.eddy.p2p.SwarmStatus;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** The demo's words, in lines of at most 80 columns. Nodes are numbered from 1. */
public record DemoText(String playlistUrl, String adminUrl, Duration threshold) {
  private static final String COLUMNS = "%4s %11s %11s %12s %9s  %s";

  static final String HEADING =
      COLUMNS.formatted("node", "from cache", "from swarm", "from origin", "latency", "session");

  List<String> introduction() {
    return List.of(
        "Eddy demo: one live stream, "
            + Demo.VIEWERS_PER_NODE
            + " viewers on each node. Ctrl-C stops it.",
        "Play it in any HLS player: " + playlistUrl,
        "The last node's dashboard: " + adminUrl + "/ (play " + LiveOrigin.PLAYLIST + ")");
  }

  String event(Scene.Event event) {
    String what =
        switch (event.kind()) {
          case SLOWED ->
              "links from its peers are delayed by " + Demo.SLOW.delay().toMillis() + " ms";
          case FELL_BACK ->
              "latency is over " + threshold.toMillis() + " ms, so it falls back to the origin";
          case MENDED -> "links are mended";
          case RETURNED -> "probes are quick again, so it returns to the swarm";
        };
    return String.format(
        Locale.ROOT, "%5.1f s  node %d: %s", event.at().toMillis() / 1e3, event.node() + 1, what);
  }

  static String row(int node, Scene.Row row) {
    SwarmStatus.Session session = row.session();
    Duration latency = session == null ? null : session.latency();
    return COLUMNS.formatted(
        node + 1,
        megabytes(row.bytes().fromCache()),
        megabytes(row.deliveredFromSwarm()),
        megabytes(row.bytes().delivered() - row.bytes().fromCache() - row.deliveredFromSwarm()),
        latency == null ? "-" : latency.toMillis() + " ms",
        (onOrigin(row) ? "on the origin" : "on the swarm") + (row.slowed() ? ", slowed" : ""));
  }

  static String savings(Scene scene) {
    return String.format(
        Locale.ROOT,
        "Saved %.0f%% in %d s: viewers got %s, and the origin sent %s.",
        100 * scene.savings(),
        scene.elapsed().toSeconds(),
        megabytes(scene.deliveredBytes()),
        megabytes(scene.originBytes()));
  }

  static String viewers(Scene scene) {
    return String.format(
        Locale.ROOT,
        "Viewers checked %d segments: %d wrong bytes, %d failed requests.",
        scene.viewers().segments(),
        scene.viewers().wrongBytes(),
        scene.viewers().failures());
  }

  static boolean onOrigin(Scene.Row row) {
    SwarmStatus.Session session = row.session();
    return session != null && session.onOrigin();
  }

  private static String megabytes(long bytes) {
    return String.format(Locale.ROOT, "%.1f MB", bytes / 1e6);
  }
}
