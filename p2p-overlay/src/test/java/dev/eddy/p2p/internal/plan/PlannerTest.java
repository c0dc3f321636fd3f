package dev.eddy.p2p.internal.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PlannerTest {
  private static final long MILLI = 1_000_000;
  private static final long THRESHOLD = 250 * MILLI;
  private static final int BLOCK = 250_000;
  private static final Duration SEGMENT = Duration.ofSeconds(4);

  /** A block takes it 100 ms. */
  private static final Estimate ORIGIN = new Estimate(50 * MILLI, 5e6);

  /** Wanted by 2 s, and needed by 4 s. */
  private static final Need WAITING = Need.waiting(0, Need.Viewing.of(SEGMENT));

  private static Planner planner(Planner.OriginUse use) {
    return new Planner(THRESHOLD, use, ORIGIN);
  }

  private static Progress unsent(long age, boolean leads) {
    return new Progress(List.of(new Progress.Missing(0, BLOCK, age, Progress.NEVER)), 0, 0, leads);
  }

  /**
   * When a block that nobody sends is first taken from the origin, in milliseconds; -1 for never.
   */
  private static long turnsAt(Planner planner, Need need, boolean leads) {
    return LongStream.range(0, 20_000)
        .filter(
            at ->
                planner.plan(at * MILLI, need, unsent(at * MILLI, leads), false)
                    instanceof Plan.Split)
        .findFirst()
        .orElse(-1);
  }

  @ParameterizedTest
  @CsvSource({
    "AMPLE, false, 1800",
    "AMPLE, true, 1550",
    "SCARCE, false, 3800",
    "LAST_RESORT, false, 10000",
    "NONE, false, -1"
  })
  void theOriginIsAskedAtTheLastMomentForWhatItIsGoodFor(
      Planner.OriginUse use, boolean leads, long at) {
    assertThat(turnsAt(planner(use), WAITING, leads)).isEqualTo(at);
  }

  static List<String> casesOfPagesToo() throws IOException {
    return Files.readAllLines(Tools.root().resolve("browser/src/test/planner-cases.csv")).stream()
        .filter(row -> !row.startsWith("#"))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("casesOfPagesToo")
  void aNodeDecidesAsAPageDoes(String row) {
    String[] cells = row.split(", *", -1);
    List<Progress.Missing> missing = new ArrayList<>();
    for (String block : cells[2].split(" ", -1)) {
      long[] times =
          Arrays.stream(block.split("/"))
              .mapToLong(ms -> ms.equals("never") ? Progress.NEVER : MILLI * Long.parseLong(ms))
              .toArray();
      missing.add(new Progress.Missing(missing.size(), BLOCK, times[0], times[1]));
    }
    long wantedBy = MILLI * Long.parseLong(cells[1]);
    Progress progress =
        new Progress(
            missing,
            Long.parseLong(cells[3]),
            1000 * Double.parseDouble(cells[4]),
            Boolean.parseBoolean(cells[5]));

    assertThat(
            planner(Planner.OriginUse.AMPLE)
                .plan(0, new Need(true, wantedBy, wantedBy, null), progress, false))
        .isEqualTo(
            cells[6].isEmpty()
                ? new Plan.Stay()
                : new Plan.Split(
                    Arrays.stream(cells[6].split(" ")).map(Integer::valueOf).toList()));
  }

  @Test
  void aWaitingViewerDoesNotWaitForWhatNoPeerCouldBringInTime() {
    assertThat(
            planner(Planner.OriginUse.AMPLE).plan(0, WAITING, unsent(Progress.NEVER, false), false))
        .isEqualTo(new Plan.Split(List.of(0)));
  }

  @Test
  void overTheThresholdAWaitingViewerLeavesAndAFetchAheadStays() {
    Planner planner = planner(Planner.OriginUse.AMPLE);
    Need ahead = Need.ahead(0, 4000 * MILLI, Need.Viewing.of(SEGMENT));
    assertThat(planner.plan(0, WAITING, unsent(0, false), true)).isEqualTo(new Plan.Leave());
    assertThat(planner.plan(0, ahead, unsent(0, false), true)).isEqualTo(new Plan.Stay());
  }

  @Test
  void aPlayerWithAChoiceWaitsLessForALowerRendition() {
    assertThat(Need.waiting(0, new Need.Viewing(SEGMENT, 30_000 * MILLI, 1)).wantedBy())
        .isEqualTo(2000 * MILLI);
    assertThat(Need.waiting(0, new Need.Viewing(SEGMENT, 30_000 * MILLI, 0.25)).wantedBy())
        .isEqualTo(500 * MILLI);
    assertThat(Need.waiting(0, new Need.Viewing(SEGMENT, 30_000 * MILLI, 0)).wantedBy())
        .isEqualTo(24_000 * MILLI);
  }

  @Property(seed = "1", tries = 50)
  void whateverTheBufferTheOriginIsInTimeUnlessThatLeavesPeersLessThanAThreshold(
      @ForAll @IntRange(min = 1, max = 15_000) int buffer,
      @ForAll @IntRange(max = 4) int quartersOfBest,
      @ForAll boolean leads) {
    Need need = Need.waiting(0, new Need.Viewing(SEGMENT, buffer * MILLI, quartersOfBest / 4.0));
    long at = turnsAt(planner(Planner.OriginUse.AMPLE), need, leads) * MILLI;
    assertThat(need.wantedBy())
        .isLessThanOrEqualTo(need.neededBy())
        .isLessThanOrEqualTo(buffer * MILLI);
    assertThat(at).isBetween(THRESHOLD, Math.max(THRESHOLD, need.wantedBy() - ORIGIN.time(BLOCK)));
  }

  @Property(seed = "1", tries = 50)
  void theShareTakenFirstSettlesNearWhatPeersCannotBringAndEndsWhenTheyCan(
      @ForAll @IntRange(min = 20, max = 80) int percent) {
    Planner planner = planner(Planner.OriginUse.AMPLE);
    TrackRecord record = new TrackRecord();
    double shortfall = percent / 100.0;
    for (int segment = 0; segment < 30; segment++) {
      record.add(Math.max(0, shortfall - planner.originFirst(record)), MILLI, MILLI);
    }
    assertThat(planner.originFirst(record)).isBetween(shortfall / 2, shortfall);
    assertThat(planner(Planner.OriginUse.SCARCE).originFirst(record)).isZero();

    record.add(0, MILLI, 100 * MILLI);
    assertThat(planner.originFirst(record)).isZero();
  }

  @Test
  void aLinkIsCrowdedOnlyIfPeersAndTheOriginAreBothSlowOnIt() {
    long duration = SEGMENT.toNanos();
    Planner slowOrigin = new Planner(THRESHOLD, Planner.OriginUse.AMPLE, new Estimate(0, 3e5));
    assertThat(slowOrigin.isCrowded(4 * BLOCK, duration, duration, 0.2)).isTrue();
    assertThat(slowOrigin.isCrowded(4 * BLOCK, duration, duration, 1))
        .as("the senders are at their limit")
        .isFalse();
    assertThat(slowOrigin.isCrowded(4 * BLOCK, duration, duration / 4, 0.2)).isFalse();
    assertThat(planner(Planner.OriginUse.AMPLE).isCrowded(4 * BLOCK, duration, duration, 0.2))
        .isFalse();
  }

  @Test
  void onlyCrowdingThatLastsIsWorthAdvice() {
    TrackRecord record = new TrackRecord();
    record.crowded();
    record.add(0, MILLI, 100 * MILLI);
    assertThat(planner(Planner.OriginUse.AMPLE).originFirst(record)).isGreaterThan(0.9);
    assertThat(record.staysCrowded()).isFalse();
    for (int segment = 0; segment < 5; segment++) {
      record.add(0, MILLI, 100 * MILLI);
    }
    assertThat(record.staysCrowded()).isTrue();
    record.uncrowded();
    assertThat(record.staysCrowded()).isFalse();
  }

  /** A part of 400 ms that is whole at time 0. */
  private static final Edge PART = new Edge(-400 * MILLI, 400 * MILLI, 0);

  @Property(tries = 100)
  void aPartIsTakenFromTheOriginWhileThatIsStillInTime(
      @ForAll @IntRange(min = 800, max = 5000) int holdBack, @ForAll boolean waits) {
    long turns =
        turnsAt(
            planner(Planner.OriginUse.AMPLE), Need.atEdge(waits, PART, holdBack * MILLI), false);

    // It is played 400 ms short of the hold-back, and the origin needs 100.
    assertThat(holdBack - 400 - (turns + 100)).isBetween(150L, 250L);
  }

  @Test
  void aNodeShortOfCpuAsksNoPeerForAPart() {
    Need part = Need.atEdge(true, PART, 1000 * MILLI);

    assertThat(planner(Planner.OriginUse.AMPLE).isShortOfCpu(part, 150 * MILLI)).isTrue();
    assertThat(planner(Planner.OriginUse.AMPLE).isShortOfCpu(part, 50 * MILLI)).isFalse();
    assertThat(planner(Planner.OriginUse.AMPLE).isShortOfCpu(WAITING, 150 * MILLI)).isFalse();
    assertThat(planner(Planner.OriginUse.LAST_RESORT).isShortOfCpu(part, 150 * MILLI)).isFalse();
  }

  @Property(tries = 200)
  void aChunkIsNeverTakenToPlayLaterThanItDoes(
      @ForAll @IntRange(max = 5) int index, @ForAll @IntRange(max = 3000) int namedLate) {
    Edge segment = new Edge(0, 400 * MILLI, 2400 * MILLI);

    assertThat(segment.offset(index, ((index + 1) * 400L + namedLate) * MILLI))
        .isEqualTo(index * 400L * MILLI);
  }

  @Test
  void anOverduePartIsNotAwaitedForEverBecauseItSeemsAboutToCome() {
    Progress nearly =
        new Progress(List.of(new Progress.Missing(0, 10, 400 * MILLI, MILLI)), 0, 1e6, false);
    Need part = Need.atEdge(true, PART, 1000 * MILLI);

    assertThat(planner(Planner.OriginUse.AMPLE).plan(400 * MILLI, part, nearly, false))
        .isEqualTo(new Plan.Stay());
    assertThat(planner(Planner.OriginUse.AMPLE).plan(500 * MILLI, part, nearly, false))
        .isEqualTo(new Plan.Split(List.of(0)));
  }
}
