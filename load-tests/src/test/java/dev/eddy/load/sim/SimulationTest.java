package dev.eddy.load.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Report;
import dev.eddy.load.report.Run;
import dev.eddy.load.report.Setup;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Scenarios;
import dev.eddy.load.scenario.Work;
import io.netty.buffer.ByteBuf;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SimulationTest {
  private static Scenario small(String name, int nodes, int seconds) {
    Scenario scenario = Scenarios.load(name);
    Long size = scenario.content().kind() == Scenario.Kind.FILE ? Long.valueOf(2_000_000) : null;
    return scenario.resized(nodes, Duration.ofSeconds(seconds), size);
  }

  private static Run run(Scenario scenario, Mode mode, long seed) throws Exception {
    return Simulation.run(Work.of(scenario, seed), new Run.Way(mode, null, null), share -> {});
  }

  private static String figures(Run run) {
    Setup setup = new Setup("any", true, 0, 0, 0, Map.of(), List.of(), 0, 0);
    return new Report(setup, List.of(run)).json().getJsonArray("runs").encode();
  }

  @Test
  void aCrowdTakesOneCopyOnlyAsASwarm() throws Exception {
    Scenario crowd = small("live-crowd", 5, 8);
    Run swarm = run(crowd, Mode.SWARM, 1);

    assertThat(swarm.originCopies()).isEqualTo(1);
    assertThat(swarm.blocks()).isPositive();
    assertThat(run(crowd, Mode.DIRECT, 1).savings()).isZero();
    assertThat(run(crowd, Mode.CACHE_ONLY, 1).savings()).isZero();
  }

  @Test
  void homesBehindNatTakeOneCopyAndThoseThatCannotBePunchedTheirOwn() throws Exception {
    Scenario homes = Scenarios.load("homes-nat").resized(41, Duration.ofSeconds(40), null);

    assertThat(run(homes, Mode.SWARM, 1).savings()).isBetween(26 / 40.0 - 0.07, 27 / 40.0 + 0.02);
  }

  @Test
  void aCrowdWithNoOriginDoesNotTurnOnItsOneSlowHolder() throws Exception {
    Scenario file = Scenarios.load("file-50").resized(30, Duration.ofMinutes(2), 8_000_000L);
    List<Long> uploads = new ArrayList<>();
    for (int seed = 1; seed <= 3; seed++) {
      JsonObject run = new JsonArray(figures(run(file, Mode.SWARM, seed))).getJsonObject(0);
      assertThat(run.getLong("deliveredBytes")).isEqualTo(29 * 8_000_000L);
      assertThat(run.getLong("failedRequests")).isZero();
      assertThat(run.getDouble("duplicateShare")).isLessThan(0.02);
      uploads.add(run.getJsonObject("uploadByNode").getLong("0"));
    }

    // One run's holder sends from 3.5 to 6 copies, by its seed.
    assertThat(uploads.stream().mapToLong(Long::longValue).average().orElseThrow())
        .isLessThan(5 * 8_000_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bad-links", "churn", "catalogue", "file-10", "contacts"})
  void oneSeedGivesTheSameFigures(String name) throws Exception {
    Scenario scenario = small(name, 4, 12);
    Run first = run(scenario, Mode.SWARM, 1);

    assertThat(first.deliveredBytes()).isPositive();
    assertThat(first.wrongBytes()).isZero();
    assertThat(figures(run(scenario, Mode.SWARM, 1))).isEqualTo(figures(first));
  }

  @Test
  void beyondOneSwarmEverySiteIsCounted() throws Exception {
    Run run = run(small("live-crowd", 260, 2), Mode.DIRECT, 1);

    assertThat(run.timings().startUp().count()).isEqualTo(260);
    assertThat(run.originBytes()).isEqualTo(run.deliveredBytes());
  }

  @Test
  void aBlockOutOfItsPlaceIsWrong() {
    SimulatedMedia media = new SimulatedMedia(Work.of(Scenarios.load("live-crowd"), 1).library());
    Library.Segment segment = new Library.Segment(0, 2, 5);
    ByteBuf first = media.blocks(segment).get(0).bytes();

    assertThat(media.matches(segment, 0, first)).isTrue();
    assertThat(media.matches(segment, first.readableBytes(), first)).isFalse();
    assertThat(media.matches(new Library.Segment(0, 2, 6), 0, first)).isFalse();
  }

  private static Scenario of(String content, String link, Path folder) throws IOException {
    String text =
        "version: 1\nduration: 30s\nnodes: 6\ncontent: %s\ngroups: [{ name: all, delay: 8ms, %s }]\nviewers: { join-within: 4s }\n";
    return Scenarios.load(
        Files.writeString(folder.resolve("s.yaml"), text.formatted(content, link)).toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{ kind: live, renditions: [1Mbit, 4Mbit] } | up: 10Mbit, down: 20Mbit | 0.5",
        "{ kind: vod, renditions: [3Mbit], segment: 4s } | up: 8Mbit, down: 20Mbit | 0.5",
        "{ kind: live, renditions: [1Mbit, 2Mbit, 6Mbit] } | up: 4Mbit, down: 5Mbit | -0.1"
      })
  void onSlowLinksASiteSavesWhatItCanAndPlaysAsWellAsDirectly(
      String content, String link, double saved, @TempDir Path folder) throws Exception {
    Scenario scenario = of(content, link, folder);
    Run direct = run(scenario, Mode.DIRECT, 1);
    Run swarm = run(scenario, Mode.SWARM, 1);

    assertThat(swarm.savings()).isGreaterThan(saved);
    assertThat(swarm.stalls()).isZero();
    assertThat(swarm.playedBits() / swarm.playedSeconds())
        .isGreaterThan(0.85 * direct.playedBits() / direct.playedSeconds());
    if (scenario.content().kind() == Scenario.Kind.LIVE) {
      assertThat(swarm.behindLiveSeconds())
          .isNotNaN()
          .isLessThanOrEqualTo(direct.behindLiveSeconds() + 2);
    }
  }

  @Test
  void nodesWhoseUplinksAreCloggedByOneBlockDoNotStall(@TempDir Path folder) throws Exception {
    Scenario scenario =
        of(
                "{ kind: live, segment: 6s, renditions: [1Mbit, 3Mbit] }",
                "up: 700kbit, down: 12Mbit",
                folder)
            .resized(8, Duration.ofMinutes(1), null);

    for (int seed = 1; seed <= 4; seed++) {
      assertThat(run(scenario, Mode.SWARM, seed).stalls()).as("seed %d", seed).isZero();
    }
  }

  @Test
  void nearSitesTakeOneCopyAndShareTheirPlaylist(@TempDir Path folder) throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("s.yaml"), "version: 1\nduration: 20s\nnodes: 12\nsite-size: 4\n");
    Run swarm = run(Scenarios.load(file.toString()), Mode.SWARM, 1);

    assertThat(swarm.originCopies()).isLessThan(1.15);
    assertThat(swarm.originFetches().get("playlist")).isLessThan(12 * 10);
  }

  @Test
  void aSharedCacheTakesOneCopy() throws Exception {
    assertThat(run(small("live-crowd", 5, 8), Mode.SHARED_CACHE, 1).originCopies()).isEqualTo(1);
  }

  @Test
  void aFewStrongUploadersCarryASite() throws Exception {
    Run swarm = run(small("few-strong", 30, 40), Mode.SWARM, 1);

    assertThat(swarm.savings()).isGreaterThan(0.8);
    assertThat(swarm.stalls()).isZero();
  }

  @Test
  void onCrowdedAirAWiredSeederSavesMost() throws Exception {
    String air =
        """
        version: 1
        duration: 40s
        nodes: 13
        viewers: { join-within: 10s }
        content: { kind: live, renditions: [1Mbit, 3Mbit] }
        groups:
          - { name: wired, count: 1, up: 1Gbit, down: 1Gbit, viewers: 0, role: seeder }
          - { name: laptops, up: 20Mbit, down: 40Mbit, delay: 4ms, airtime: 60Mbit, per-access-point: 12 }
        """;
    Run seeded = run(Scenarios.parse("seeded", air), Mode.SWARM, 1);

    assertThat(seeded.savings()).isGreaterThan(0.8);
    assertThat(seeded.stalls()).isZero();
  }

  private static Scenario lowLatency(String format, String up, boolean cookies) {
    return Scenarios.parse(
            "any",
            Scenarios.text("low-latency")
                .replace("ll-hls", format)
                .replace("up: 30Mbit", "up: " + up)
                .replace("join-within: 8s", "join-within: 2s, cookies: " + cookies))
        .resized(8, Duration.ofSeconds(24), null);
  }

  /** A viewer takes its first segment or parts from the origin, which counts in so short a run. */
  @ParameterizedTest
  @CsvSource({
    "ll-hls, 30Mbit, false, 1.15",
    "ll-hls, 30Mbit, true, 1.3",
    "ll-dash, 30Mbit, false, 1.7",
    "ll-hls, 2Mbit, false, 8",
    "ll-hls, 2Mbit, true, 8",
    "ll-dash, 2Mbit, false, 9"
  })
  void lowLatencyIsSharedWhereUploadsAllowAndNeverCostsAViewer(
      String format, String up, boolean cookies, double copies) throws Exception {
    Run direct = run(lowLatency(format, up, cookies), Mode.DIRECT, 1);
    Run swarm = run(lowLatency(format, up, cookies), Mode.SWARM, 1);

    assertThat(direct.behindLiveSeconds()).isBetween(1.0, 1.6);
    assertThat(swarm.originCopies()).isLessThan(copies);
    assertThat(swarm.stalled()).isZero();
    assertThat(swarm.behindLiveSeconds()).isLessThan(direct.behindLiveSeconds() + 0.3);
    assertThat(swarm.wrongBytes() + swarm.failedRequests()).isZero();
  }
}
