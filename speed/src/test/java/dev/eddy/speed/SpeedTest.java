package dev.eddy.speed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.speed.ViewerConnection.Answered;
import dev.eddy.speed.ViewerConnection.Broken;
import dev.eddy.speed.ViewerConnection.TimedOut;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SpeedTest {
  private static final String WRK =
      """
      Running 2s test @ http://127.0.0.1:4000/a.ts
        1 threads and 64 connections
        Thread Stats   Avg      Stdev     Max   +/- Stdev
          Req/Sec     3.10k   120.00     3.30k    70.00%%
        %s requests in 2.00s, 6.05GB read
      %sRequests/sec:   3100.50
      Transfer/sec:      3.03GB
      """;

  @Test
  void aRatioIsTakenWithinEachRound() {
    Series ours = new Series().add(30).add(10).add(8).add(40);
    Series theirs = new Series().add(10).add(20).add(4).add(40);
    assertThat(ours.median()).isEqualTo(20);
    assertThat(ours.over(theirs).text(2, "x")).isEqualTo("1.50x (0.50 to 3.00)");
    assertThat(ours.minus(theirs).add(1000).text(0, " ms")).isEqualTo("4 ms (-10 to 1,000)");
  }

  @Test
  void aRunOfWrkCountsOnlyWithoutErrors() throws IOException {
    assertThat(Wrk.Count.parse(WRK.formatted(6201, ""))).isEqualTo(new Wrk.Count(6201, 3100.5));
    for (String bad :
        List.of(
            WRK.formatted(6201, "  Non-2xx or 3xx responses: 3\n"),
            WRK.formatted(6201, "  Socket errors: connect 0, read 1, write 0, timeout 0\n"),
            WRK.formatted(0, ""))) {
      assertThatThrownBy(() -> Wrk.Count.parse(bad)).hasMessageContaining("wrk met errors");
    }
  }

  @Test
  void aRefusalHasNoWaitButATimeOutHasItsOwn() {
    RequestTally tally = new RequestTally();
    assertThat(tally.waitMillis(50)).isNaN();
    for (int millis : List.of(30, 10, 20)) {
      tally.add(new Answered(200, "right", 5, Duration.ofMillis(millis)), answer -> true);
    }
    tally.add(new Answered(200, "wrong", 5, Duration.ZERO), answer -> false);
    tally.add(new Answered(503, "Eddy: busy\n", 11, Duration.ZERO), answer -> true);
    tally.add(new Broken("closed"), answer -> true);
    tally.add(new TimedOut(Duration.ofSeconds(2)), answer -> true);

    assertThat(tally.succeeded()).isEqualTo(3);
    assertThat(tally.waitMillis(50)).isEqualTo(20);
    assertThat(tally.waitMillis(95)).isEqualTo(2000);
    assertThat(tally.failures())
        .isEqualTo(
            Map.of(
                "200 with a wrong body",
                1,
                "503 Eddy: busy",
                1,
                "closed",
                1,
                "no whole answer in 2 s",
                1));
  }

  @Test
  void theAudienceHasALimit() {
    assertThat(SpeedOptions.parse(List.of("--viewers", "8000"), List.of()).viewers())
        .isEqualTo(8000);
    assertThatThrownBy(() -> SpeedOptions.parse(List.of("--viewers", "8001"), List.of()))
        .hasMessage("--viewers takes a number from 1 to 8000");
  }

  @Test
  void rowsAreChosenByName() {
    List<String> known = List.of("a", "b");
    assertThat(SpeedOptions.parse(List.of(), known).rows()).isEqualTo(known);
    assertThat(
            SpeedOptions.parse(
                List.of("--rounds", "3", "b", "--seconds", "4", "--warm", "1"), known))
        .isEqualTo(new SpeedOptions(List.of("b"), 3, 4, 1, 2000));
    assertThatThrownBy(() -> SpeedOptions.parse(List.of("c"), known)).hasMessageContaining("'c'");
    assertThatThrownBy(() -> SpeedOptions.parse(List.of("--rounds", "0"), known))
        .hasMessageContaining("--rounds takes a number");
  }
}
