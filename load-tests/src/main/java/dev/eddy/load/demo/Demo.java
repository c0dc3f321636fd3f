package dev.eddy.load.demo;

import dev.eddy.cache.internal.FileTree;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.load.Audience;
import dev.eddy.load.LiveOrigin;
import dev.eddy.load.Shape;
import dev.eddy.load.Site;
import dev.eddy.load.demo.Scene.Event;
import dev.eddy.load.demo.Scene.Kind;
import dev.eddy.p2p.SwarmStatus;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * A live origin, a site and its viewers, in a temporary folder. In each act the last node's links
 * are slowed, and then mended. One thread drives it, by calling {@link #advance} several times a
 * second.
 */
public final class Demo implements Closeable {
  public static final int VIEWERS_PER_NODE = 3;

  /** Each block is half a second late: twice the threshold. */
  public static final Shape SLOW = Shape.CLEAR.withDelay(Duration.ofMillis(500));

  private static final Duration LONGEST_ACT = Duration.ofSeconds(20);
  private static final double SLOWED_FROM = 0.15;
  private static final double SLOWED_UNTIL = 0.6;

  private final Path folder;
  private final LiveOrigin origin;
  private final Settings settings;
  private final Site site;
  private final Audience audience;
  private final Duration act;
  private final boolean[] onOrigin;
  private final long startedAt;
  private boolean slowed;

  /**
   * Blocks until the nodes are connected and the viewers are on their way.
   *
   * @param duration how long it is going to run, so that a whole act fits
   */
  public Demo(int nodes, Duration duration)
      throws IOException, StartException, InterruptedException {
    folder = Files.createTempDirectory("eddy-demo");
    origin = new LiveOrigin();
    settings =
        Settings.of(
            "origin",
            origin.url(),
            "memory-cache",
            "16MiB",
            "disk-cache",
            "32MiB",
            "browser-peers",
            "true");
    try {
      site = Site.start(folder, nodes, settings);
    } catch (IOException | StartException | InterruptedException | RuntimeException e) {
      origin.close();
      FileTree.delete(folder);
      throw e;
    }
    audience = new Audience();
    for (int viewer = 0; viewer < nodes * VIEWERS_PER_NODE; viewer++) {
      // Real viewers do not press play in the same instant.
      Duration wait =
          Duration.ofSeconds(1).multipliedBy(viewer).dividedBy((long) nodes * VIEWERS_PER_NODE);
      audience.add(site.node(viewer % nodes).playerUrl(), wait);
    }
    act = duration.compareTo(LONGEST_ACT) < 0 ? duration : LONGEST_ACT;
    onOrigin = new boolean[nodes];
    startedAt = System.nanoTime();
  }

  /** The stream through the first node, for any player. */
  public String playlistUrl() {
    return site.node(0).playerUrl() + LiveOrigin.PLAYLIST;
  }

  /** The admin port of the node that gets slowed, where there is most to see. */
  public String adminUrl() {
    return site.node(site.size() - 1).adminUrl();
  }

  public Duration threshold() {
    return settings.get(Flags.LATENCY_THRESHOLD);
  }

  /** Slows or mends the links if it is time to, and looks at every node. */
  public Scene advance() {
    Duration elapsed = Duration.ofNanos(System.nanoTime() - startedAt);
    List<Event> news = new ArrayList<>();
    int last = site.size() - 1;
    double phase = (double) (elapsed.toNanos() % act.toNanos()) / act.toNanos();
    if (slowed != (phase >= SLOWED_FROM && phase < SLOWED_UNTIL)) {
      slowed = !slowed;
      site.shape(last, slowed ? SLOW : Shape.CLEAR, Shape.CLEAR);
      news.add(new Event(elapsed, last, slowed ? Kind.SLOWED : Kind.MENDED));
    }
    List<Scene.Row> rows = new ArrayList<>();
    for (int node = 0; node <= last; node++) {
      NodeStatus status = site.node(node).status();
      SwarmStatus.Session session =
          status.sessions().stream()
              .filter(each -> each.id().url().endsWith(LiveOrigin.PLAYLIST))
              .findFirst()
              .orElse(null);
      if (session != null && session.onOrigin() != onOrigin[node]) {
        onOrigin[node] = session.onOrigin();
        news.add(new Event(elapsed, node, onOrigin[node] ? Kind.FELL_BACK : Kind.RETURNED));
      }
      rows.add(
          new Scene.Row(
              status.bytes(), session, slowed && node == last, status.deliveredFromSwarm()));
    }
    long originBytes = origin.mediaBytes() + origin.playlistBytes();
    return new Scene(elapsed, rows, originBytes, audience.tally(), news);
  }

  /** Stops everything, and removes the folder. */
  @Override
  public void close() throws IOException {
    try (origin;
        site) {
      audience.close();
    } finally {
      FileTree.delete(folder);
    }
  }
}
