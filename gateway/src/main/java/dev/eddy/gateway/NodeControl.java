package dev.eddy.gateway;

import dev.eddy.gateway.admin.History;
import dev.eddy.gateway.admin.Managed;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.admin.SiteTotals;
import dev.eddy.gateway.internal.history.Counts;
import dev.eddy.gateway.internal.history.HistoryRecorder;
import dev.eddy.gateway.internal.history.Span;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.tuning.LiveSettings;
import dev.eddy.gateway.internal.tuning.SettingsFile;
import dev.eddy.gateway.pins.Pin;
import dev.eddy.gateway.pins.PinStatus;
import dev.eddy.gateway.pins.Pins;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.swarm.Overlay;
import dev.eddy.p2p.swarm.internal.orders.SignedOrder;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Does what operators ask of a node, at its own admin port or through another member. */
final class NodeControl implements Managed, Steward {
  private static final Logger LOG = LoggerFactory.getLogger(NodeControl.class);
  private static final Duration BETWEEN_SAMPLES = Duration.ofSeconds(1);

  private final Loop loop;
  private final BareNode core;
  private final Pins pins;
  private final StatusReader gauges;
  private final LiveSettings settings;
  private final History history = new History();
  private @Nullable Overlay overlay;
  private String playerUrl = "";
  private volatile boolean ready;
  private boolean closed;

  private final Path data;
  private final SettingsFile stored;

  /** Empty if any member may give orders. */
  private final Set<PeerId> operators;

  private final HistoryRecorder recorder;
  private final ExecutorService disk =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("eddy-state", true));

  NodeControl(
      Settings first,
      Set<PeerId> operators,
      Path data,
      Loop loop,
      BareNode core,
      Pins pins,
      StatusReader gauges)
      throws IOException {
    this.data = data;
    this.operators = operators;
    SettingsFile file = SettingsFile.read(data);
    this.stored = operators.isEmpty() ? file : file.signedBy(operators);
    this.recorder = new HistoryRecorder(data.resolve("history"), disk);
    this.loop = loop;
    this.core = core;
    this.pins = pins;
    this.gauges = gauges;
    this.settings = new LiveSettings(first, stored.changes(), loop.millis());
    loop.execute(
        () -> {
          apply(settings.current());
          if (!settings.changes().equals(file.changes())
              || stored.orders().size() < file.orders().size()) {
            store();
          }
          sample();
        });
  }

  void servingAt(String url) {
    loop.execute(() -> playerUrl = url);
  }

  /** On the loop. */
  void joined(Overlay joined) {
    core.joined(joined);
    overlay = joined;
    joined.answerTo(this);
    joined.orders().trustOperators(operators);
    joined.restoreOrders(stored.orders());
    pins.joined(joined);
    apply(settings.current());
  }

  void setReady(boolean now) {
    ready = now;
  }

  private void apply(Settings now) {
    core.applyLimits(now);
    if (overlay != null) {
      overlay.tune(ComponentSettings.tuning(now));
    }
  }

  private void sample() {
    if (closed) {
      return;
    }
    loop.schedule(BETWEEN_SAMPLES, this::sample);
    NodeStatus status = status();
    history.add(loop.millis(), status);
    recorder.add(loop.millis(), totals(status), Counts.secondOf(status.audience()));
    if (recorder.takeOthersDue(loop.millis())) {
      census().thenAcceptAsync(recorder::addOthers, loop);
    }
  }

  private void recordSinceSample() {
    recorder.add(loop.millis(), totals(status()), Counts.NONE);
  }

  private static Counts totals(NodeStatus status) {
    Map<String, Long> totals = new HashMap<>();
    totals.put("delivered", status.bytes().delivered());
    totals.put("fromOrigin", status.bytes().fromOrigin());
    totals.put("fromSwarm", status.bytes().fromSwarm());
    totals.put("betweenBrowsers", status.audience().betweenBrowsers());
    totals.put("stalls", status.audience().stalls());
    totals.put("fallbacks", status.fallbacks());
    status.originFetches().forEach((reason, count) -> totals.put(Counts.FETCHES + reason, count));
    return new Counts(totals);
  }

  /** Writes the minute under way. It blocks. */
  void close() throws ExecutionException, InterruptedException {
    EventLoops.await(
        CompletableFuture.runAsync(
            () -> {
              closed = true;
              recordSinceSample();
              recorder.flush();
            },
            loop));
    disk.shutdown();
    disk.awaitTermination(5, TimeUnit.SECONDS);
  }

  private void change(Map<String, String> values, Duration age, String by) {
    changed(settings.change(values, loop.millis(), age, by));
  }

  private void changed(List<Setting<?>> differing) {
    for (Setting<?> setting : differing) {
      recorder.mark(loop.millis(), setting.name(), settings.current().text(setting));
    }
    apply(settings.current());
  }

  private CompletableFuture<Void> store() {
    SettingsFile file =
        new SettingsFile(
            settings.changes(), overlay == null ? stored.orders() : overlay.settingsOrders());
    return CompletableFuture.runAsync(
        () -> {
          try {
            file.write(data);
          } catch (IOException e) {
            String problem = "the settings apply, but a restart will lose them: " + e;
            LOG.warn(problem);
            throw new UncheckedIOException(problem, e);
          }
        },
        disk);
  }

  @Override
  public CompletableFuture<Span> timeline(SpanQuery query) {
    return onLoop(
            () -> {
              recordSinceSample();
              return recorder.read(query, loop.millis(), overlay != null);
            })
        .thenCompose(read -> read);
  }

  private NodeStatus status() {
    return gauges.read(
        settings.current(),
        playerUrl,
        overlay == null ? null : overlay.status(),
        overlay == null ? null : overlay.roaming().place());
  }

  private <T> CompletableFuture<T> onLoop(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, loop);
  }

  @Override
  public boolean isReady() {
    return ready;
  }

  @Override
  public CompletableFuture<NodeStatus> report() {
    return onLoop(this::status);
  }

  @Override
  public CompletableFuture<List<History.Sample>> history(long since) {
    return onLoop(() -> history.after(since));
  }

  @Override
  public CompletableFuture<SiteTotals> site() {
    return onLoop(this::census)
        .thenCompose(others -> others)
        .thenApplyAsync(others -> SiteTotals.of(status(), others), loop);
  }

  private CompletableFuture<List<Map<String, Long>>> census() {
    return overlay == null ? CompletableFuture.completedFuture(List.of()) : overlay.siteFigures();
  }

  @Override
  public Map<String, Long> figures() {
    Map<String, Long> figures = recorder.figures();
    figures.putAll(SiteTotals.figuresOf(status()));
    return figures;
  }

  /** Any thread may call. */
  Duration threshold() {
    return settings.current().get(Flags.LATENCY_THRESHOLD);
  }

  @Override
  public CompletableFuture<Settings> settings() {
    return onLoop(settings::current);
  }

  @Override
  public CompletableFuture<Tuned> tune(Map<String, String> values, boolean wholeSite) {
    return onLoop(
            () -> {
              if (wholeSite) {
                requireNoSignature();
                change(values, Duration.ZERO, "an operator");
              } else {
                changed(settings.changeHere(values, loop.millis()));
              }
              Settings now = settings.current();
              int told = wholeSite ? tell(new Order.Settings(status().place().site(), values)) : 0;
              return store().thenApply(written -> new Tuned(now, told));
            })
        .thenCompose(tuned -> tuned);
  }

  @Override
  public CompletableFuture<Purged> purge(String prefix) {
    return onLoop(
        () -> {
          requireNoSignature();
          String path = core.routes.prefixFor(prefix);
          Order.Purge order = new Order.Purge(settings.current().get(Flags.ORIGIN), path);
          return new Purged(path, purge(order, Duration.ZERO, "an operator"), tell(order));
        });
  }

  private void requireNoSignature() {
    if (!operators.isEmpty()) {
      throw new IllegalArgumentException(
          "this node has --trust-operator, so an order must be signed: use 'eddy set' or 'eddy purge' with --operator-key FILE");
    }
  }

  @Override
  public CompletableFuture<Passed> pass(byte[] order) {
    return onLoop(() -> pass(SignedOrder.parse(order))).thenCompose(passed -> passed);
  }

  private CompletableFuture<Passed> pass(@Nullable SignedOrder signed) {
    if (signed == null || !(operators.isEmpty() || operators.contains(signed.issuer()))) {
      throw new IllegalArgumentException(
          signed == null
              ? "the order is malformed, or its signature is wrong"
              : "that key is none of this node's --trust-operator");
    }
    Duration age = overlay == null ? Duration.ZERO : overlay.orders().ageOf(signed, Duration.ZERO);
    String by = "operator " + signed.issuer();
    int removed = signed.order() instanceof Order.Purge purge ? purge(purge, age, by) : 0;
    if (signed.order() instanceof Order.Settings change
        && change.site().equals(status().place().site())) {
      change(change.values(), age, by);
    }
    Passed passed = new Passed(removed, overlay == null ? 0 : overlay.orders().pass(signed));
    return store().thenApply(written -> passed);
  }

  @Override
  public CompletableFuture<List<PinStatus>> pins() {
    return onLoop(pins::list);
  }

  @Override
  public CompletableFuture<PinStatus> pin(Pin pin) {
    return onLoop(() -> pins.add(pin)).thenCompose(status -> status);
  }

  @Override
  public CompletableFuture<PinStatus> unpin(String url) {
    return onLoop(() -> pins.remove(url)).thenCompose(status -> status);
  }

  private int purge(Order.Purge order, Duration age, String by) {
    int removed = core.delivery().purge(core.routes.under(order.origin(), order.prefix()), age);
    if (removed > 0 || age.isZero()) {
      String path = Urls.asRequested(Urls.withoutQuery(order.prefix()));
      LOG.info("{} purged {}: {} objects here", by, path, removed);
    }
    return removed;
  }

  private int tell(Order order) {
    return overlay == null ? 0 : overlay.give(order);
  }

  @Override
  public void obey(Order order, Duration age, PeerId issuer) {
    if (order instanceof Order.Purge purge) {
      purge(purge, age, "member " + issuer);
    } else if (order instanceof Order.Settings change && !closed) {
      try {
        change(change.values(), age, "member " + issuer);
        store();
      } catch (SettingsException e) {
        LOG.warn("not taking the settings of member {}: {}", issuer, e.getMessage());
      }
    }
  }
}
