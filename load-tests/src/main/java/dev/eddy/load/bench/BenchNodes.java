package dev.eddy.load.bench;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.load.Link;
import dev.eddy.load.Shape;
import dev.eddy.load.Site;
import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.report.Run;
import dev.eddy.load.scenario.Access;
import dev.eddy.load.scenario.Event;
import dev.eddy.load.scenario.Work;
import dev.eddy.load.scenario.Work.Seat;
import dev.eddy.p2p.BlockDelay;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/** The nodes of one run, and what happens to them. For one thread; calls block. */
final class BenchNodes implements AutoCloseable {
  private final Work work;
  private final Mode mode;
  private final int originPort;
  private final Recorder recorder;
  private final Site site;
  private final Map<Integer, Access> links = new HashMap<>();

  /** Each node's way out: to the origin, or to its site's shared cache. */
  private final Map<Integer, Link> waysOut = new HashMap<>();

  private final List<Link> cacheUplinks = new ArrayList<>();
  private final Set<List<Integer>> contacts = new HashSet<>();

  /** For each running node, what it had uploaded before the run. */
  private final Map<Integer, Long> running = new HashMap<>();

  BenchNodes(Work work, Run.Way way, int originPort, Path folder, RunClock clock, Recorder recorder)
      throws IOException {
    this.work = work;
    this.mode = way.mode();
    this.originPort = originPort;
    this.recorder = recorder;
    Settings settings = work.scenario().nodeSettings(url(originPort)).with("delay-log", "off");
    if (way.select() != null && way.threshold() != null) {
      settings =
          settings
              .with("select", way.select())
              .with("latency-threshold", way.threshold().toNanos() / 1_000 + "us");
    }
    Consumer<BlockDelay> blocks =
        block -> {
          if (clock.started()) {
            recorder.block(block);
          }
        };
    site = new Site(folder, settings, Node.Wiring.DIRECT.withBlocks(blocks));
    site.mesh().distance(work::delay);
  }

  /** Starts the nodes that are not late, with their delays but no limits, and lets them meet. */
  void assemble(Runnable between) throws StartException, IOException, InterruptedException {
    Map<Integer, Integer> bySite = new HashMap<>();
    for (Seat seat : work.nodes()) {
      links.put(seat.number(), seat.group().access());
      site.mesh().attach(seat.number(), work.accessPointOf(seat.number()));
      waysOut.put(
          seat.number(),
          mode == Mode.SHARED_CACHE
              ? site.mesh().outward(seat.number(), -1, sharedCache(seat.site()))
              : site.mesh().outward(seat.number(), seat.site(), originPort));
      if (!seat.late()) {
        start(seat);
        bySite.merge(seat.site(), 1, Integer::sum);
        between.run();
      }
    }
    if (mode == Mode.SWARM) {
      site.awaitPeers(node -> bySite.getOrDefault(work.nodes().get(node).site(), 1) - 1);
    }
  }

  /**
   * Starts the site's cache if it is not running, and gives its port. It is numbered after the
   * nodes.
   */
  private int sharedCache(int ofSite) throws StartException {
    int number = work.nodes().size() + ofSite;
    if (!isRunning(number)) {
      Link uplink = site.mesh().outward(-1, ofSite, originPort);
      Settings sizes = work.scenario().sharedCacheSettings(url(originPort), work.sizeOf(ofSite));
      site.start(
          number,
          settings ->
              alone(settings)
                  .with("origin-proxy", url(uplink.port()))
                  .with("memory-cache", sizes.text(Flags.MEMORY_CACHE))
                  .with("disk-cache", sizes.text(Flags.DISK_CACHE)));
      cacheUplinks.add(uplink);
      running.put(number, 0L);
    }
    return URI.create(site.node(number).playerUrl()).getPort();
  }

  /** From now on the links have their rates, and nodes that move are out of reach. */
  void begin() {
    running.replaceAll((node, none) -> site.node(node).status().bytes().uploaded());
    links.keySet().forEach(this::limit);
    work.nodes().stream()
        .filter(seat -> seat.group().airtime() > 0)
        .forEach(seat -> site.mesh().limitAir(seat.number(), seat.group().airtime()));
    for (int i = 0; i < work.sites(); i++) {
      site.mesh().limitUplink(i, work.scenario().origin().uplink());
    }
    cacheUplinks.forEach(
        link -> shape(link, Shape.CLEAR.withDelay(work.scenario().origin().delay())));
    if (work.byContact()) {
      updateReach();
    }
  }

  void apply(Event event) throws StartException {
    if (event instanceof Event.Start start) {
      start(work.nodes().get(start.node()));
    } else if (event instanceof Event.Kill kill && isRunning(kill.node())) {
      account(kill.node());
      running.remove(kill.node());
      site.cut(kill.node());
      site.stop(kill.node());
    } else if (event instanceof Event.Reshape change) {
      links.put(change.node(), change.access());
      limit(change.node());
      shape(change.node());
    } else if (event instanceof Event.Meet meet) {
      contacts.addAll(List.of(List.of(meet.a(), meet.b()), List.of(meet.b(), meet.a())));
      updateReach();
    } else if (event instanceof Event.Part part) {
      contacts.removeAll(Set.of(List.of(part.a(), part.b()), List.of(part.b(), part.a())));
      updateReach();
    }
  }

  /** Whether viewers at this seat have any way to the video. */
  boolean reaches(Seat seat) {
    return mode == Mode.SWARM || seat.group().uplink();
  }

  boolean isRunning(int node) {
    return running.containsKey(node);
  }

  /** Where this seat's viewers ask: its node or, with none, the origin. */
  String playerUrl(int node) {
    return isRunning(node) ? site.node(node).playerUrl() : url(wayOut(node).port());
  }

  String adminUrl(int node) {
    return site.node(node).adminUrl();
  }

  /** Records what the running nodes have done. */
  void account() {
    running.keySet().forEach(this::account);
  }

  @Override
  public void close() {
    site.close();
  }

  private void account(int node) {
    NodeStatus status = site.node(node).status();
    long uploaded = status.bytes().uploaded() - running.getOrDefault(node, 0L);
    recorder.node(node, uploaded, status.fallbacks(), status.originFetches());
    recorder.unused(status.unusedAhead());
  }

  private void start(Seat seat) throws StartException {
    if ((mode == Mode.SWARM || mode == Mode.CACHE_ONLY) && reaches(seat)) {
      shape(seat.number());
      site.start(
          seat.number(),
          settings -> own(seat, settings.with("origin-proxy", url(wayOut(seat.number()).port()))));
      running.put(seat.number(), 0L);
    }
  }

  private Settings own(Seat seat, Settings settings) {
    if (mode == Mode.CACHE_ONLY) {
      return alone(settings);
    }
    return settings
        .with("site", seat.siteName())
        .with("role", seat.group().role())
        .with("origin-access", seat.group().originAccess() ? "always" : "never");
  }

  private static Settings alone(Settings settings) {
    return settings.with("peer").with("swarm-key");
  }

  private static String url(int port) {
    return "http://127.0.0.1:" + port;
  }

  private Link wayOut(int node) {
    return Objects.requireNonNull(waysOut.get(node));
  }

  private void limit(int node) {
    Access toPeers = Objects.requireNonNull(links.get(node));
    Access own = work.scenario().originAccess(work.nodes().get(node).group(), toPeers);
    site.mesh().limit(node, own.down(), own.up());
    site.mesh().limitPeers(node, toPeers.down(), toPeers.up());
    Duration beyond = mode == Mode.SHARED_CACHE ? Duration.ZERO : work.scenario().origin().delay();
    shape(
        wayOut(node),
        new Shape(own.delay().plus(beyond), own.jitter(), Long.MAX_VALUE, own.silent()));
  }

  private static void shape(Link link, Shape both) {
    link.toTarget().shape(both);
    link.fromTarget().shape(both);
  }

  private void shape(int node) {
    Access link = links.getOrDefault(node, work.nodes().get(node).group().access());
    Shape shape = new Shape(link.delay(), link.jitter(), Long.MAX_VALUE, link.silent());
    site.shape(node, shape, shape);
  }

  private void updateReach() {
    Set<List<Integer>> now = Set.copyOf(contacts);
    site.mesh().reach((a, b) -> now.contains(List.of(a, b)));
  }
}
