package dev.eddy.gateway.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.internal.figures.Amounts;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.DeclaredFigure;
import dev.eddy.gateway.internal.figures.EarlierFigures;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.fleet.Fleet;
import dev.eddy.gateway.internal.fleet.Pollster;
import dev.eddy.gateway.internal.history.Chapter;
import dev.eddy.gateway.internal.history.HistoryJson;
import dev.eddy.gateway.internal.history.HistoryRecorder;
import dev.eddy.gateway.internal.history.HistoryReport;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.viewers.AudienceFigures;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.internal.Whereabouts;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/**
 * The status, the metrics, the site, the sites, the history and the report, of the same random
 * members.
 */
class ViewsTest {
  private static final long START = 20_000L * 86_400_000 - 90_000;

  private static NodeStatus member(Random random) {
    long cache = random.nextInt(1 << 30);
    long swarm = random.nextInt(1 << 30);
    long origin = 1L + random.nextInt(1 << 30);
    Map<PageFigures.Count, Long> pages = new EnumMap<>(PageFigures.Count.class);
    Stream.of(PageFigures.Count.values())
        .forEach(count -> pages.put(count, (long) random.nextInt(1 << 20)));
    return new NodeStatus(
        "",
        Settings.of("origin", "http://127.0.0.1:1"),
        "",
        Duration.ZERO,
        new NodeStatus.Bytes(
            cache + swarm + origin,
            cache,
            origin + random.nextInt(1 << 20),
            swarm + random.nextInt(1 << 20),
            random.nextInt(1 << 30)),
        Map.of("owner", (long) random.nextInt(100)),
        0,
        new Cache.Usage(0, 0, 0, null),
        0,
        null,
        0,
        Map.of(),
        Map.of(),
        new AudienceFigures(List.of(), random.nextInt(9), new PageFigures(0, 0, pages)),
        new NodeStatus.Details(Whereabouts.named("lyon"), swarm, Map.of()));
  }

  private static double at(JsonObject json, String path) {
    int dot = path.indexOf('.');
    return dot < 0
        ? json.getDouble(path)
        : at(json.getJsonObject(path.substring(0, dot)), path.substring(dot + 1));
  }

  private static double sum(String metrics, String name) {
    return metrics
        .lines()
        .filter(line -> line.startsWith(name))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  @Property(seed = "1", tries = 30)
  void everyViewHasTheSameSumsUnderTheSameNames(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 5) int size) throws IOException {
    Random random = new Random(seed);
    List<NodeStatus> members = Stream.generate(() -> member(random)).limit(size).toList();
    List<Counts> counts =
        members.stream().map(member -> Figures.read(member, Figures.SUMMED)).toList();
    List<JsonObject> statuses = members.stream().map(StatusJson::status).toList();
    Metrics metrics = new Metrics();
    String scraped = members.stream().map(metrics::scrape).collect(Collectors.joining());
    JsonObject site = StatusJson.site(SiteTotals.of("lyon", size, counts));
    Chapter history = history(counts);

    for (JsonObject view :
        List.of(site, sitesRow(counts), HistoryJson.of(history).getJsonObject("total"))) {
      for (DeclaredFigure figure : Figures.ALL) {
        if (figure.kind() == DeclaredFigure.Kind.COUNT && !figure.path().isEmpty()) {
          assertThat(at(view, figure.path()))
              .as(figure.path())
              .isEqualTo(statuses.stream().mapToDouble(status -> at(status, figure.path())).sum());
        }
      }
      assertThat(
              at(view, "bySource.cache") + at(view, "bySource.swarm") + at(view, "bySource.origin"))
          .isEqualTo(at(view, "bytes.delivered"))
          .isEqualTo(sum(scraped, "eddy_source_bytes_total"))
          .isEqualTo(sum(scraped, "eddy_delivered_bytes_total"));
      assertThat(at(view, "savings"))
          .isEqualTo(
              1
                  - sum(scraped, "eddy_origin_bytes_total")
                      / sum(scraped, "eddy_delivered_bytes_total"));
      assertThat(at(view, "pages.savings"))
          .isEqualTo(at(view, "pages.bytes.fromPeers") / sum(scraped, "eddy_pages_bytes_total"));
    }
    assertThat(HistoryReport.of("", history, new HistoryReport.Style(ZoneOffset.UTC, 0, "")).html())
        .contains(
            Amounts.size((long) at(site, "bytes.delivered")),
            Amounts.percent(at(site, "savings")) + " saved",
            Amounts.percent(at(site, "pages.savings")) + " of the pages");
  }

  /** Through the files, and across midnight. */
  private static Chapter history(List<Counts> minutes) throws IOException {
    Path folder = Files.createTempDirectory("history");
    try {
      HistoryRecorder recorder = new HistoryRecorder(folder, Runnable::run);
      Counts total = Counts.NONE;
      for (int i = 0; i < minutes.size(); i++) {
        total = total.plus(minutes.get(i));
        recorder.add(START + 60_000L * i, total, Counts.NONE);
      }
      return new Chapter(
          "", recorder.read(SpanQuery.parse(name -> null), START + 600_000).join(), List.of());
    } finally {
      try (Stream<Path> files = Files.walk(folder)) {
        files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
      }
    }
  }

  private static JsonObject sitesRow(List<Counts> members) {
    Colleague self =
        new Colleague(Identity.generate().peerId(), "a", "1", "", "lyon", Role.PEER, false, true);
    Pollster alone = new Pollster(InstantSource.system(), Runnable::run, () -> self);
    return new Fleet(alone, () -> members.stream().reduce(Counts.NONE, Counts::plus), Map::of)
        .sites()
        .join()
        .getJsonObject(0);
  }

  @Property(seed = "1", tries = 200)
  void whatAnEarlierReleaseDeliveredHasOneSourceToo(
      @ForAll @IntRange(max = 1000) int delivered,
      @ForAll @IntRange(max = 1000) int cache,
      @ForAll @IntRange(max = 1000) int swarm,
      @ForAll @IntRange(max = 1000) int origin) {
    Counts read =
        EarlierFigures.read(
            Map.of(
                "delivered",
                (long) delivered,
                "fromCache",
                (long) cache,
                "fromSwarm",
                (long) swarm,
                "fromOrigin",
                (long) origin));

    assertThat(
            read.get(Figures.BY_CACHE) + read.get(Figures.BY_SWARM) + read.get(Figures.BY_ORIGIN))
        .isEqualTo(delivered);
    assertThat(read.get(Figures.BY_ORIGIN)).isLessThanOrEqualTo(origin);
  }
}
