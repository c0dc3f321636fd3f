package dev.eddy.gateway.delaylog.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.delaylog.DelayRow;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class DelayReportTest {
  @Test
  void delaysAndDuplicatesAreGivenOverallAndByPeerAndStrategy() throws IOException {
    String text =
        text(
            List.of(
                new DelayRow(
                    "b", 1_024, "s", "me", "ann", 0, 1_000L, 11_000, 11_000, "fastest", false),
                new DelayRow(
                    "b", 1_024, "s", "me", "ann", 0, 3_000L, 33_000, 33_000, "served", true),
                new DelayRow(
                    "b", 1_024, "s", "me", "kubo", 0, null, 5_000, 5_000, "served", false)));
    assertThat(text.replaceAll(" +", " "))
        .contains(
            "Too little data for advice",
            "lack of a sending time: 1.",
            "overall 2 2.00 1.41 ±12.7 1.00 3.00",
            "peer ann 2 20.0 14.1 ±127",
            "strategy served 1 30.0 - -",
            "peer kubo 0 - -",
            "overall 3 1 33.3% 1.00 KiB")
        .doesNotContain("Recommended");
    assertThat(text(List.of())).contains("no rows in this window");
  }

  @Test
  void aHealthySwarmKeepsTheDefault() throws IOException {
    assertThat(text(log(80, i -> 5))).contains("as an estimate: --latency-threshold 250ms");
  }

  @Test
  void slowSpellsAreLeftOnlyForAFasterOrigin() {
    IntUnaryOperator spells = i -> i % 200 < 100 ? 5 : 500;
    ThresholdReplay.Outcome withFastOrigin = new ThresholdAdvice(replay(log(40, spells))).best();
    assertThat(withFastOrigin.thresholdMillis).isLessThan(500);
    assertThat(withFastOrigin.fallbacks).isEqualTo(5);
    assertThat(withFastOrigin.fallenBytes).isBetween(480L, 530L);
    assertThat(withFastOrigin.delay.percentile(95)).isBetween(40.0, 40.4);
    ThresholdReplay.Outcome withSlowOrigin = new ThresholdAdvice(replay(log(900, spells))).best();
    assertThat(withSlowOrigin.thresholdMillis).isEqualTo(600);
    assertThat(withSlowOrigin.fallenBytes).isZero();
  }

  @Test
  void oneLateBlockIsNoFallback() {
    assertThat(replay(log(40, i -> i == 50 ? 9_000 : 5)).outcomes())
        .allMatch(each -> each.fallbacks == 0);
  }

  @Test
  void aBlockThatWouldMissItsDeadlineComesFromTheOriginThoughTheSessionStays() {
    assertThat(replay(log(40, i -> i == 50 ? 20_000 : 5)).outcomes())
        .allMatch(each -> each.fallenBytes == 1);
  }

  @Test
  void oneNodesTroubleIsNotAnothers() {
    ThresholdReplay replay = new ThresholdReplay();
    for (int i = 0; i < 100; i++) {
      replay.add(row("far", "p", i, 20_000));
      replay.add(row("near", "p", i, 5));
    }
    assertThat(replay.outcomes()).allMatch(each -> each.fallenBytes == 100);
  }

  @Test
  void peersPastTheLimitAreCountedTogether() {
    GroupedStatistics peers = new GroupedStatistics();
    for (int i = 0; i < GroupedStatistics.LIMIT + 7; i++) {
      peers.add("p" + i, row("me", "p", i, 5));
    }
    assertThat(peers.busiestFirst()).hasSize(GroupedStatistics.LIMIT + 1);
    assertThat(peers.busiestFirst().get(0).getValue().blocks).isEqualTo(7);
  }

  @Property(seed = "1", tries = 25)
  void aSteadySwarmFallsBackAtExactlyTheThresholdsBelowIt(
      @ForAll @IntRange(min = 1, max = 2_000) int millis) {
    for (ThresholdReplay.Outcome outcome : replay(log(40, i -> millis)).outcomes()) {
      assertThat(outcome.fallenBytes).isEqualTo(millis > outcome.thresholdMillis ? 998 : 0);
      assertThat(outcome.delay.count()).isEqualTo(1_000);
    }
  }

  /** A thousand blocks of one byte from the swarm, four a second, and a few from the origin. */
  private static List<DelayRow> log(int originMillis, IntUnaryOperator swarmMillis) {
    List<DelayRow> rows = new ArrayList<>();
    for (int i = 0; i < 1_000; i++) {
      rows.add(row("me", "p", i, swarmMillis.applyAsInt(i)));
      if (i % 10 == 9) {
        rows.add(row("me", null, i, originMillis));
      }
    }
    return rows;
  }

  private static DelayRow row(String node, String peer, int index, int millis) {
    long at = index * 250_000L;
    return new DelayRow(
        "b", 1, "s", node, peer, at - millis * 1_000L, null, at, millis * 1_000L, "fastest", false);
  }

  private static ThresholdReplay replay(List<DelayRow> rows) {
    ThresholdReplay replay = new ThresholdReplay();
    rows.forEach(replay::add);
    return replay;
  }

  private static String text(List<DelayRow> rows) throws IOException {
    return DelayReport.of(
            reader -> {
              for (DelayRow row : rows) {
                reader.accept(row);
              }
            })
        .text();
  }
}
