package dev.eddy.gateway;

import dev.eddy.cache.Cache;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.admin.Metrics;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.delaylog.DelayLog;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.internal.browser.BrowserPeers;
import dev.eddy.gateway.internal.browser.PageLimit;
import dev.eddy.gateway.internal.browser.ice.IceServers;
import dev.eddy.gateway.internal.browser.socket.PageTally;
import dev.eddy.gateway.internal.places.Lookout;
import dev.eddy.gateway.internal.rehearsal.MadeUpStream;
import dev.eddy.gateway.internal.rehearsal.Stage;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.gateway.origin.OriginClient;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.gateway.pins.PinFile;
import dev.eddy.gateway.pins.Pins;
import dev.eddy.gateway.player.AccessLog;
import dev.eddy.gateway.player.PlayerHandler;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.OriginAccess;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Discovery;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.swarm.Overlay;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One running node: what {@code eddy serve} is. Starting, asking and closing it block. */
public final class Node implements AutoCloseable {
  /** The most objects found on disk that other sites are told of. */
  private static final int ANNOUNCED_AT_START = 16_384;

  /** What a test or a harness may put between a node and the world. */
  public record Wiring(
      InstantSource clock, UnaryOperator<Multiaddr> dialVia, Consumer<BlockDelay> blocks) {
    public static final Wiring DIRECT =
        new Wiring(InstantSource.system(), UnaryOperator.identity(), block -> {});

    public Wiring withClock(InstantSource other) {
      return new Wiring(other, dialVia, blocks);
    }

    /** The node dials what this makes of a peer's address. It is called on the node's loop. */
    public Wiring withDialVia(UnaryOperator<Multiaddr> other) {
      return new Wiring(clock, other, blocks);
    }

    /** This hears of every block that the node receives, on the node's loop. */
    public Wiring withBlocks(Consumer<BlockDelay> other) {
      return new Wiring(clock, dialVia, other);
    }
  }

  private final CloseStack parts;
  private final Metrics metrics;
  private final Lookout lookout;
  private final LongAdder networkChanges = new LongAdder();
  private final Cache cache;
  private final DelayLog delayLog;
  private final Consumer<BlockDelay> blocks;
  private final EventLoops threads;
  private final NodeControl controls;
  private final Delivery delivery;
  private final @Nullable BrowserPeers pages;
  private final String playerUrl;
  private final String adminUrl;

  /** Returns once the node is ready. */
  public static Node start(Settings settings) throws StartException {
    return start(settings, Wiring.DIRECT);
  }

  public static Node start(Settings settings, Wiring wiring) throws StartException {
    CloseStack parts = new CloseStack();
    Node node = null;
    try {
      node = new Node(settings, wiring, parts);
      return node;
    } catch (IOException e) {
      throw new StartException(String.valueOf(e.getMessage()), e);
    } finally {
      if (node == null) {
        parts.close();
      }
    }
  }

  private Node(Settings settings, Wiring wiring, CloseStack parts)
      throws StartException, IOException {
    this.parts = parts;
    this.blocks = wiring.blocks();
    lookout = parts.own(lookOut(settings));
    SwarmKey key = lookout.keys().isEmpty() ? null : lookout.keys().get(0);
    Set<PeerId> operators = ComponentSettings.operators(settings);
    if (key != null) {
      Overlay.warmUp();
    }
    metrics = new Metrics();
    Path data = parts.own(DataFolder.open(settings.get(Flags.DATA_DIR))).path();
    Identity identity = Identity.loadOrCreate(data.resolve("identity"));
    PinFile pinFile = parts.own(new PinFile(data));
    CompletableFuture<Boolean> ready = new CompletableFuture<>();
    cache = parts.own(openCache(settings, data, ready));
    parts.add(() -> ready.complete(false));
    delayLog =
        parts.own(
            DelayLog.open(
                settings.get(Flags.DELAY_LOG),
                settings.get(Flags.DELAY_RETENTION),
                data,
                identity.peerId().toString()));

    threads = parts.own(EventLoops.start(wiring.clock()));
    HttpListeners ports = new HttpListeners(settings, threads, parts);
    AccessLog accessLog = ports.openAccessLog();
    Routes routes = ComponentSettings.routes(settings);
    OriginClient client =
        new OriginClient(
            threads.context(),
            threads.steadyLoop(),
            routes,
            ComponentSettings.origin(settings, threads.context().owner()));
    Loop loop = threads.loop();
    MadeUpStream madeUp = new MadeUpStream(client, routes, loop);
    BareNode core =
        new BareNode(settings, routes, loop, threads.steadyLoop(), cache, madeUp, this::logSteady);
    Traffic traffic = core.traffic();
    delivery = core.delivery();
    if (settings.get(Flags.ORIGIN_ACCESS) == OriginAccess.ALWAYS) {
      delivery.spreadOver(parts.own(new PlayerLanes(threads, client)));
    }
    parts.add(() -> EventLoops.await(CompletableFuture.runAsync(delivery::close, loop)));
    Pins pins = new Pins(threads.steadyLoop(), cache, delivery.errands(), pinFile);
    parts.add(() -> EventLoops.await(CompletableFuture.runAsync(pins::close, loop)));
    ViewerTable viewers = delivery.viewers();
    pages =
        settings.get(Flags.BROWSER_PEERS)
            ? new BrowserPeers(
                loop,
                threads.pages(),
                new IceServers(
                    settings.get(Flags.ICE_SERVER),
                    settings.get(Flags.TURN_SECRET).orElse(null),
                    ports.serveStun()),
                PageLimit.ofThisProcess(settings.get(Flags.MAX_PAGES)),
                new PageTally(loop, delayLog::add, viewers, delivery::streamOf),
                this::threshold)
            : null;
    StatusReader gauges =
        new StatusReader(
            identity.peerId(),
            loop,
            loop.nanos(),
            traffic,
            delivery,
            client,
            cache,
            delayLog,
            viewers,
            networkChanges,
            pages,
            lookout);

    PlayerHandler player =
        new PlayerHandler(
            settings, routes, core.queries, delivery, core.origin, traffic, accessLog, pages);
    Stage stage =
        new Stage(loop, routes, delivery, traffic, player::requestFor, lookout::objection);
    controls = new NodeControl(settings, operators, data, core, pins, gauges, stage, madeUp);
    parts.add(controls::close);
    adminUrl = ports.serveAdmin(controls, metrics, player);
    playerUrl = ports.servePlayers(player);
    controls.servingAt(playerUrl);
    DeliveryWarmUp.once(threads, adminUrl, data);
    if (key != null) {
      Path members = settings.get(Flags.DATA_DIR).resolve("members");
      Discovery discovery =
          new Discovery(settings.get(Flags.MDNS), !settings.get(Flags.NO_PROVIDE), members);
      join(
          ComponentSettings.swarm(settings, key, identity, routes.scope(), discovery),
          wiring,
          client);
    }
    controls.setReady(true);
    ready.complete(true);
  }

  private static Lookout lookOut(Settings settings) throws IOException, StartException {
    try {
      return new Lookout(settings);
    } catch (SettingsException e) {
      throw new StartException("--site-map: " + e.getMessage(), e);
    }
  }

  private static Cache openCache(Settings settings, Path data, CompletableFuture<?> ready)
      throws StartException {
    long memory = settings.get(Flags.MEMORY_CACHE);
    long disk = settings.get(Flags.DISK_CACHE);
    try {
      // A node with no origin must not miss what it holds.
      return settings.get(Flags.ORIGIN_ACCESS) == OriginAccess.NEVER
          ? Cache.open(memory, data, disk)
          : Cache.openLazily(memory, data, disk, ready);
    } catch (IOException e) {
      throw DataFolder.unwritable(data, e);
    }
  }

  private void join(SwarmSettings settings, Wiring wiring, OriginClient client)
      throws StartException {
    try {
      Overlay overlay =
          EventLoops.await(
              Overlay.start(
                      threads.eventLoop(),
                      threads.loop(),
                      settings,
                      delivery.holdings(),
                      this::log,
                      wiring.dialVia())
                  .thenApply(
                      started -> {
                        lookout.start(started.roaming(), threads.loop());
                        controls.joined(started);
                        started.watchAddresses(networkChanges::increment);
                        started.watchAddresses(
                            () -> ForkJoinPool.commonPool().execute(client::addressesChanged));
                        if (pages != null) {
                          pages.joined(started.siteChannels());
                        }
                        cache.onGone(key -> withdraw(started, key));
                        cache
                            .recovered()
                            .thenRunAsync(
                                () ->
                                    cache
                                        .freshKeys(
                                            threads.steadyLoop().millis(), ANNOUNCED_AT_START)
                                        .forEach(started::stored),
                                threads.loop());
                        return started;
                      }));
      parts.add(
          () ->
              EventLoops.await(
                  CompletableFuture.completedFuture(overlay)
                      .thenComposeAsync(Overlay::close, threads.loop())));
    } catch (ExecutionException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new StartException(cause.getMessage() + "; see --p2p-listen", e);
    }
  }

  private Duration threshold() {
    return controls.threshold();
  }

  private void withdraw(Overlay overlay, ObjectKey key) {
    try {
      threads
          .loop()
          .execute(
              () -> {
                if (cache.find(key, Headers.NONE) == null) {
                  overlay.removed(key);
                }
              });
    } catch (RejectedExecutionException stopped) {
      // The node has left the swarm.
    }
  }

  /** The delay log keeps to the system's clock. */
  private void logSteady(BlockDelay delay) {
    log(delay.retimed(threads.steadyClock()::toSystem));
  }

  private void log(BlockDelay delay) {
    delayLog.add(delay);
    metrics.record(delay);
    blocks.accept(delay);
  }

  /** Where players fetch from, such as {@code http://127.0.0.1:8080}. */
  public String playerUrl() {
    return playerUrl;
  }

  public String adminUrl() {
    return adminUrl;
  }

  public NodeStatus status() {
    return controls.report().join();
  }

  /** Says goodbye to peers, lets responses finish for five seconds, and writes what waits. */
  @Override
  public void close() {
    controls.setReady(false);
    parts.close();
  }
}
