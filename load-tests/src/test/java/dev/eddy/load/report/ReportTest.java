package dev.eddy.load.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private static final Run.Way SWARM = new Run.Way(Mode.SWARM, "fastest", Duration.ofMillis(250));

  private static Run run(Run.Way way, long originBytes, long wrongBytes) {
    Recorder recorder = new Recorder();
    for (int viewer = 0; viewer < 10; viewer++) {
      recorder.delivered("/a.ts", 1_000_000_000, Duration.ofMillis(viewer));
    }
    recorder.wrong(wrongBytes);
    return recorder.finish(way, Duration.ofMinutes(30), originBytes, 0);
  }

  private static Report report(Run... runs) {
    return new Report(
        new Setup("<script>", true, 2, 10, 1, Map.of(), List.of(), 1000, 1), List.of(runs));
  }

  @Test
  void repetitionsGiveMeansAndIntervalsButNoWrongByteIsAveragedAway() {
    Report report =
        report(
            run(SWARM, 1_000_000_000, 0),
            run(SWARM, 2_000_000_000, 1),
            run(SWARM, 3_000_000_000L, 0));
    JsonObject swarm = report.json().getJsonArray("runs").getJsonObject(0);

    assertThat(swarm.getDouble("savings")).isCloseTo(0.8, within(1e-9));
    assertThat(swarm.getValue("originCopies")).isEqualTo(2L);
    assertThat(swarm.getValue("wrongBytes")).isEqualTo(1L);
    assertThat(swarm.getJsonObject("margins95").getDouble("originCopies"))
        .isCloseTo(2.484, within(0.001));
    assertThat(swarm.getDouble("moneySavedPerHour")).isCloseTo(15, within(1e-9));
  }

  @Test
  void aLossShowsAsOneAndNamesStayText(@TempDir Path folder) throws IOException {
    Report report =
        report(
            run(new Run.Way(Mode.DIRECT, null, null), 10_000_000_000L, 0),
            run(SWARM, 12_000_000_000L, 0));
    report.write(folder);

    assertThat(report.leastSwarmSavings()).isCloseTo(-0.2, within(1e-9));
    assertThat(report.text()).contains("Simulated.", "-20");
    assertThat(Files.readString(folder.resolve("report.html")))
        .contains("&lt;script&gt;", "<svg")
        .doesNotContain("<script");
  }
}
