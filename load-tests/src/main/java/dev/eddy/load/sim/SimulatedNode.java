package dev.eddy.load.sim;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.BareNode;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.pins.Pin;
import dev.eddy.gateway.pins.PinFile;
import dev.eddy.gateway.pins.PinStatus;
import dev.eddy.gateway.pins.Pins;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.load.internal.ViewerTokens;
import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.swarm.Overlay;
import dev.eddy.p2p.wire.Host;
import io.netty.buffer.ByteBuf;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One life of one node. */
final class SimulatedNode {
  private static final SwarmKey KEY = SwarmKey.generate();

  private final SimulationContext context;
  private final Work.Seat seat;
  private final Cache cache;
  private final BareNode node;
  private final @Nullable Pins pins;
  private long uploadedBefore;
  private @Nullable Host host;
  private @Nullable Overlay overlay;

  /** Only a node that pins uses its folder; another's disk cache is taken as more memory. */
  SimulatedNode(
      SimulationContext context, Work.Seat seat, Origin origin, List<Multiaddr> peers, Path folder)
      throws IOException, StartException {
    this.context = context;
    this.seat = seat;
    Settings settings = settings(peers);
    long memory = settings.get(Flags.MEMORY_CACHE);
    long disk = settings.get(Flags.DISK_CACHE);
    boolean pinning = seat.group().pins() && context.way.mode() != Mode.SHARED_CACHE;
    if (pinning) {
      cache =
          Cache.open(
              memory, Files.createDirectories(folder), disk, ImmediateEventExecutor.INSTANCE);
    } else {
      cache = Cache.open(Math.max(memory, disk), folder, 0, ImmediateEventExecutor.INSTANCE);
    }
    node = new BareNode(settings, context.loop, cache, origin, this::log);
    pins =
        pinning
            ? new Pins(
                context.loop,
                cache,
                node.delivery().errands(),
                new PinFile(folder, ImmediateEventExecutor.INSTANCE))
            : null;
  }

  private Settings settings(List<Multiaddr> peers) {
    Scenario.Group group = seat.group();
    boolean swarm = context.way.mode() == Mode.SWARM;
    Scenario scenario = context.work.scenario();
    Settings settings =
        (context.way.mode() == Mode.SHARED_CACHE
                ? scenario.sharedCacheSettings(
                    SimulatedOrigin.URL, context.work.sizeOf(seat.site()))
                : scenario.nodeSettings(SimulatedOrigin.URL))
            .with("swarm-key", "unread.key")
            .with("site", seat.siteName())
            .with("role", group.role())
            .with("peer", peers.stream().map(Multiaddr::toString).toArray(String[]::new))
            .with(
                "origin-access",
                context.way.mode() == Mode.SHARED_CACHE
                        || (group.uplink() && (group.originAccess() || !swarm))
                    ? "always"
                    : "never");
    if (context.way.select() != null) {
      settings = settings.with("select", context.way.select());
    }
    Duration threshold = context.way.threshold();
    return threshold == null
        ? settings
        : settings.with("latency-threshold", threshold.toNanos() / 1_000 + "us");
  }

  private void log(BlockDelay delay) {
    if (delay.remotePeer() != null && context.started()) {
      context.record(run -> run.block(delay));
    }
  }

  ViewerEndpoint server() {
    return ViewerEndpoint.of(node.delivery());
  }

  /** Fetches these, one after another. */
  void fill(Iterator<Library.Segment> segments, Runnable full) {
    if (!segments.hasNext()) {
      full.run();
      return;
    }
    ViewerTokens.Credentials holder = ViewerTokens.forHolders(context.work.scenario());
    server()
        .get(
            segments.next().path() + holder.query(),
            holder.headers(),
            new ViewerEndpoint.Reader() {
              @Override
              public void bytes(ByteBuf bytes) {}

              @Override
              public void ended(boolean whole) {
                context.loop.execute(() -> fill(segments, full));
              }
            });
  }

  /** Gives where others can join. */
  List<Multiaddr> join(Identity identity) {
    Host on = context.network.host(seat.number(), identity.peerId());
    Overlay joined =
        node.join(
            KEY,
            identity,
            settings ->
                Overlay.on(
                    on,
                    context.loop,
                    context.random.split(),
                    settings,
                    node.delivery().holdings(),
                    this::log,
                    context.surroundings));
    host = on;
    overlay = joined;
    if (pins != null) {
      pins.joined(joined);
    }

    return on.addresses();
  }

  /** Its uploads count from now on, and a node that pins pins the first title. */
  void begin() {
    uploadedBefore = overlay == null ? 0 : overlay.status().uploaded();
    if (pins != null) {
      pins.add(new Pin(Library.masterPath(0), List.of(), 0))
          .whenComplete(
              (status, refusal) -> {
                if (refusal != null) {
                  context.record(Recorder::failedRequest);
                }
              });
    }
  }

  /** Null if it has pinned nothing. */
  @Nullable PinStatus pinned() {
    return pins == null ? null : pins.list().stream().findFirst().orElse(null);
  }

  private Map<String, Long> fetches() {
    Map<String, Long> counts = new HashMap<>();
    for (OriginReason reason : OriginReason.values()) {
      counts.put(reason.label(), node.traffic().originFetches(reason));
    }
    return counts;
  }

  /** Ends with no goodbye. */
  void kill() {
    SwarmStatus status = overlay == null ? null : overlay.status();
    long uploaded = status == null ? 0 : status.uploaded() - uploadedBefore;
    long fallbacks = status == null ? 0 : status.fallbacks();
    int number = seat.number();
    Map<String, Long> fetches = fetches();
    long unused = node.traffic().unusedAhead();
    context.record(run -> run.node(number, uploaded, fallbacks, fetches));
    context.record(run -> run.unused(unused));
    if (pins != null) {
      pins.close();
    }
    node.delivery().close();
    if (host != null && overlay != null) {
      host.close();
      overlay.close();
    }
    cache.close();
  }
}
