package dev.eddy.gateway;

import dev.eddy.gateway.admin.History;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.admin.SiteTotals;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.EarlierFigures;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.figures.Release;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.fleet.Fleet;
import dev.eddy.gateway.internal.fleet.Pollster;
import dev.eddy.gateway.internal.history.Chapter;
import dev.eddy.gateway.internal.history.HistoryRecorder;
import dev.eddy.gateway.internal.history.SiteHistory;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.rehearsal.MadeUpStream;
import dev.eddy.gateway.internal.rehearsal.Rehearsals;
import dev.eddy.gateway.internal.rehearsal.Stage;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.swarm.Overlay;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Samples a node's figures each second, and keeps what is made of them: plots, history and the
 * fleet's views. On the node's loop.
 */
final class Reporting {
  private static final Duration BETWEEN_SAMPLES = Duration.ofSeconds(1);

  final History samples = new History();
  final Pollster pollster;
  final Fleet fleet;
  final HistoryRecorder recorder;
  final SiteHistory siteHistory;
  final Rehearsals rehearsals;

  private final Loop loop;
  private final StatusReader gauges;
  private final Supplier<Settings> settings;
  private @Nullable Overlay overlay;
  private String playerUrl = "";
  private boolean closed;

  /** {@code worker} parses members' answers, and {@code disk} has the history's files. */
  Reporting(
      StatusReader gauges,
      Supplier<Settings> settings,
      Stage stage,
      MadeUpStream madeUp,
      Path data,
      Executor disk,
      Executor worker) {
    this.loop = gauges.loop();
    this.gauges = gauges;
    this.settings = settings;
    pollster = new Pollster(loop, worker, this::alone);
    fleet =
        new Fleet(pollster, () -> Figures.read(status(), Figures.SUMMED), () -> status().advice());
    recorder = new HistoryRecorder(data.resolve("history"), disk);
    siteHistory = new SiteHistory(loop, pollster, recorder, this::catchUp);
    rehearsals =
        new Rehearsals(
            stage,
            pollster,
            madeUp,
            () -> StatusReader.withPeers(overlay, overlay == null ? null : overlay.status()));
  }

  private Colleague alone() {
    Settings now = settings.get();
    return new Colleague(
        gauges.id(),
        now.get(Flags.NAME),
        Release.VERSION,
        "",
        gauges.lookout().place().site(),
        now.get(Flags.ROLE),
        false,
        true);
  }

  void servingAt(String url) {
    playerUrl = url;
  }

  void joined(Overlay joined) {
    overlay = joined;
    pollster.joined(joined.census());
    rehearsals.joined(joined.census());
  }

  NodeStatus status() {
    return gauges.read(settings.get(), playerUrl, overlay, rehearsals.traffic());
  }

  /** Goes on until {@link #close}. */
  void sample() {
    if (closed) {
      return;
    }
    loop.schedule(BETWEEN_SAMPLES, this::sample);
    NodeStatus status = status();
    Counts totals = Figures.read(status, Figures.OVER_TIME);
    samples.add(loop.millis(), status);
    recorder.add(loop.millis(), totals, Counts.secondOf(status.audience()));
    recorder.place(status.place().site(), overlay == null ? "" : overlay.census().group());
    fleet.sample(
        loop.nanos(),
        totals.get(Figures.FROM_ORIGIN)
            + rehearsals.traffic().get(Figures.FROM_ORIGIN)
            + (overlay == null ? 0 : overlay.fromOtherSites()),
        totals.get(Figures.STALLS));
    siteHistory.everySecond();
    rehearsals.everySecond(status.audience().viewers());
  }

  /** Records what has happened since the last sample. */
  private void catchUp() {
    if (!closed) {
      recorder.add(loop.millis(), Figures.read(status(), Figures.OVER_TIME), Counts.NONE);
    }
  }

  CompletableFuture<List<Chapter>> chapters(SpanQuery query) {
    if (query.scope() != SpanQuery.Scope.NODE) {
      return siteHistory.read(query);
    }
    catchUp();
    String name = pollster.self().name();
    return recorder
        .read(query, loop.millis())
        .thenApply(span -> List.of(new Chapter(name, span, List.of())));
  }

  CompletableFuture<SiteTotals> site() {
    String name = pollster.self().site();
    int members = overlay == null ? 1 : 1 + overlay.census().mesh().size();
    return fleet.mesh().thenApply(reports -> SiteTotals.of(name, members, reports));
  }

  /** For members of earlier releases. */
  Map<String, Long> figures() {
    Map<String, Long> figures = EarlierFigures.writeMinute(recorder.lastMinute());
    figures.putAll(SiteTotals.figuresOf(status()));
    return figures;
  }

  /** Writes the minute under way. */
  void close() {
    catchUp();
    closed = true;
    rehearsals.close();
    recorder.close();
  }
}
