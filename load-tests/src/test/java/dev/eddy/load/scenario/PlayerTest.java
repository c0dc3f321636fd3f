package dev.eddy.load.scenario;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.load.scenario.Library.Segment;
import dev.eddy.load.scenario.Player.Summary;
import dev.eddy.load.scenario.Work.Seek;
import dev.eddy.load.scenario.Work.Visit;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;

class PlayerTest {
  private static final String LIVE = "{ kind: live, renditions: [1Mbit, 4Mbit] }";

  private final List<Long> fetched = new ArrayList<>();
  private long now;

  @Test
  void onAnAmpleLinkItStartsThreeSegmentsBehindAndClimbsWithNoStall() {
    Summary summary = play(LIVE, 100_000_000);
    assertThat(fetched).startsWith(5L, 6L, 7L, 8L).hasSizeBetween(31, 33);
    assertThat(summary.stalls()).isZero();
    assertThat(summary.switches()).isEqualTo(1);
  }

  @Test
  void onAThinLinkItStaysLow() {
    Summary summary = play(LIVE, 3_000_000);
    assertThat(summary.bitrate()).isEqualTo(1_000_000);
    assertThat(summary.stalls()).isZero();
  }

  @Test
  void belowTheLowestRenditionItStallsForTheDifference() {
    Summary summary = play(LIVE, 500_000);
    assertThat(summary.stalls()).isBetween(12, 15);
    assertThat(summary.stalled()).isBetween(ofSeconds(24), ofSeconds(32));
  }

  @Test
  void itFetchesNoFurtherThanItsBufferAndASeekIsNoStall() {
    Summary summary = play("{ kind: vod, length: 400s }", 100_000_000, new Seek(ofSeconds(9), 0.5));
    assertThat(fetched).containsSequence(9L, 100L, 101L);
    assertThat(summary.stalls()).isZero();
  }

  @Test
  void theEndOfATitleIsNoStall() {
    assertThat(play("{ kind: vod, length: 10s }", 100_000_000).stalls()).isZero();
    assertThat(fetched).containsExactly(0L, 1L, 2L, 3L, 4L);
  }

  @Test
  void aDownloadGoesAsFastAsItsLink() {
    assertThat(play("{ kind: file, size: 30MB }", 8_000_000).finish()).isEqualTo(ofSeconds(30));
  }

  @Property(tries = 100, seed = "7")
  void atAnyRateItGoesForwardAndLeavesInTime(
      @ForAll @LongRange(min = 100_000, max = 20_000_000) long rate) {
    now = 0;
    fetched.clear();
    assertThat(play(LIVE, rate).stalled()).isLessThan(ofSeconds(60));
    assertThat(fetched).isNotEmpty().isSorted().doesNotHaveDuplicates();
  }

  private Summary play(String content, long rate, Seek... seeks) {
    Scenario scenario = Scenarios.parse("s", "version: 1\ncontent: " + content);
    Library library = new Library(scenario.content(), 1);
    Visit visit = new Visit(0, 0, ZERO, ofSeconds(60), List.of(seeks));
    Player player = new Player(scenario, visit, () -> now);
    for (Player.Step step = player.next(); !(step instanceof Player.Done); step = player.next()) {
      if (step instanceof Player.Wait wait) {
        assertThat(wait.nanos()).isPositive();
        now += wait.nanos();
      } else if (step instanceof Player.Fetch fetch) {
        int size = library.size(new Segment(0, fetch.rendition(), fetch.sequence()));
        now += size * 8_000_000_000L / rate;
        fetched.add(fetch.sequence());
        player.arrived(size);
      } else {
        player.listed(library.listing(now));
      }
    }
    return player.summary();
  }
}
