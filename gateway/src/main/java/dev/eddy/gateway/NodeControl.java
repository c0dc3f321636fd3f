package dev.eddy.gateway;

import dev.eddy.gateway.admin.History;
import dev.eddy.gateway.admin.Managed;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.admin.SiteTotals;
import dev.eddy.gateway.admin.internal.Overseen;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.history.Chapter;
import dev.eddy.gateway.internal.history.HistoryReport;
import dev.eddy.gateway.internal.history.Span;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.rehearsal.MadeUpStream;
import dev.eddy.gateway.internal.rehearsal.RehearsalReport;
import dev.eddy.gateway.internal.rehearsal.RehearsalRequest;
import dev.eddy.gateway.internal.rehearsal.Stage;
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
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Does what operators ask of a node, at its own admin port or through another member. */
final class NodeControl implements Managed, Overseen, Steward {
  private static final Logger LOG = LoggerFactory.getLogger(NodeControl.class);

  private final Loop loop;
  private final BareNode core;
  private final Pins pins;
  private final Reporting reporting;
  private final LiveSettings settings;

  private @Nullable Overlay overlay;

  private volatile boolean ready;
  private boolean closed;

  private final Path data;
  private final SettingsFile stored;

  /** Empty if any member may give orders. */
  private final Set<PeerId> operators;

  private final ExecutorService worker =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("eddy-figures", true));
  private final ExecutorService disk =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("eddy-state", true));

  NodeControl(
      Settings first,
      Set<PeerId> operators,
      Path data,
      BareNode core,
      Pins pins,
      StatusReader gauges,
      Stage stage,
      MadeUpStream madeUp)
      throws IOException {
    this.data = data;
    this.operators = operators;
    SettingsFile file = SettingsFile.read(data);
    this.stored = operators.isEmpty() ? file : file.signedBy(operators);
    this.loop = gauges.loop();
    this.core = core;
    this.pins = pins;

    this.settings = new LiveSettings(first, stored.changes(), loop.millis());
    this.reporting = new Reporting(gauges, settings::current, stage, madeUp, data, disk, worker);
    loop.execute(
        () -> {
          apply(settings.current());
          if (!settings.changes().equals(file.changes())
              || stored.orders().size() < file.orders().size()) {
            store();
          }
          reporting.sample();
        });
  }

  void servingAt(String url) {
    loop.execute(() -> reporting.servingAt(url));
  }

  /** On the loop. */
  void joined(Overlay joined) {
    core.joined(joined);
    overlay = joined;
    joined.answerTo(this);
    joined.orders().trustOperators(operators);
    joined.restoreOrders(stored.orders());
    reporting.joined(joined);
    joined.orders().rehearsals().forEach(reporting.rehearsals::take);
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

  /** Writes the minute under way. It blocks. */
  void close() throws ExecutionException, InterruptedException {
    EventLoops.await(
        CompletableFuture.runAsync(
            () -> {
              closed = true;
              reporting.close();
            },
            loop));
    worker.shutdown();
    disk.shutdown();
    disk.awaitTermination(5, TimeUnit.SECONDS);
  }

  private void change(Map<String, String> values, Duration age, String by) {
    changed(settings.change(values, loop.millis(), age, by));
  }

  private void changed(List<Setting<?>> differing) {
    for (Setting<?> setting : differing) {
      reporting.recorder.mark(loop.millis(), setting.name(), settings.current().text(setting));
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
    return chapters(query)
        .thenApply(all -> all.size() == 1 ? all.get(0).span() : HistoryReport.sum(all));
  }

  @Override
  public CompletableFuture<List<Chapter>> chapters(SpanQuery query) {
    return onLoop(() -> reporting.chapters(query)).thenCompose(read -> read);
  }

  @Override
  public CompletableFuture<JsonArray> sites() {
    return onLoop(reporting.fleet::sites).thenCompose(rows -> rows);
  }

  @Override
  public CompletableFuture<List<Colleague>> roster() {
    return onLoop(reporting.pollster::roster);
  }

  @Override
  public CompletableFuture<Map<String, String>> siteSettings() {
    return onLoop(() -> overlay == null ? Map.of() : overlay.orders().siteSettings());
  }

  @Override
  public void dismiss(String problem) {
    core.delivery().adviceLog().withdraw(problem);
  }

  @Override
  public CompletableFuture<JsonArray> rehearsals() {
    return onLoop(
        () ->
            new JsonArray(
                reporting.rehearsals.all().stream()
                    .map(order -> RehearsalReport.json(order, loop.instant()))
                    .toList()));
  }

  @Override
  public CompletableFuture<JsonObject> rehearse(RehearsalRequest request) {
    return give(
        () ->
            request.order(
                reporting.pollster.self().id(),
                loop.instant().atZone(ZoneId.systemDefault()),
                ThreadLocalRandom.current().nextLong()));
  }

  @Override
  public CompletableFuture<JsonObject> cancelRehearsal(@Nullable String id) {
    return give(
        () -> {
          Order.Rehearsal order = reporting.rehearsals.find(id);
          if (order.end().isBefore(loop.instant())) {
            throw new IllegalArgumentException("rehearsal " + order.id() + " has ended already");
          }
          return order.cancel();
        });
  }

  private CompletableFuture<JsonObject> give(Supplier<Order.Rehearsal> made) {
    return onLoop(
            () -> {
              requireNoSignature();
              Order.Rehearsal order = made.get();
              reporting.rehearsals.check(order);
              reporting.rehearsals.take(order);
              tell(order);
              JsonObject given = RehearsalReport.json(order, loop.instant());
              return store().thenApply(written -> given);
            })
        .thenCompose(given -> given);
  }

  @Override
  public CompletableFuture<RehearsalReport> rehearsal(@Nullable String id) {
    return onLoop(() -> reporting.rehearsals.report(reporting.rehearsals.find(id)))
        .thenCompose(report -> report);
  }

  private NodeStatus status() {
    return reporting.status();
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
    return onLoop(() -> reporting.samples.after(since));
  }

  @Override
  public CompletableFuture<SiteTotals> site() {
    return onLoop(reporting::site).thenCompose(totals -> totals);
  }

  @Override
  public Map<String, Long> figures() {
    return reporting.figures();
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
          "this node has --trust-operator, so an order must be signed: use 'eddy set', 'eddy purge' or 'eddy rehearse' with --operator-key FILE");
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
    if (signed.order() instanceof Order.Rehearsal rehearsal) {
      reporting.rehearsals.check(rehearsal);
      reporting.rehearsals.take(rehearsal);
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
    } else if (order instanceof Order.Rehearsal rehearsal && !closed) {
      reporting.rehearsals.take(rehearsal);
      store();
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
