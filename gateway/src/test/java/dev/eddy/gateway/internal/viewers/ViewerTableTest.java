package dev.eddy.gateway.internal.viewers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Headers;
import dev.eddy.testkit.FakeClock;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class ViewerTableTest {
  private long now = 1_000_000;
  private final ViewerTable table = new ViewerTable(() -> Instant.ofEpochMilli(now));

  private void segmentAfter(long millis) {
    now += millis;
    table.sent(
        new ViewerTable.Sent(
            "a player", "/live", "at " + now, null, Duration.ofSeconds(2), 500_000, 40, null));
  }

  @Test
  void aStallIsEstimatedOnlyWhenWhatWasSentHasRunOut() {
    List.of(0, 100, 3000, 2000).forEach(this::segmentAfter);
    assertThat(table.stalls()).isZero();
    segmentAfter(3000);

    Experience had = table.streams().get(0).experience();
    assertThat(had.stalls()).isEqualTo(1);
    assertThat(had.bitrate()).isEqualTo(2e6);
    now += 31_000;
    assertThat(table.streams()).isEmpty();
  }

  @Test
  void playersAtOneAddressAreToldApartByTakingTheSameSegments() {
    List.of(0, 0, 0, 2000, 0, 0).forEach(this::segmentAfter);
    assertThat(table.streams().get(0).viewers()).isEqualTo(3);
  }

  @Test
  void aPageThatReportsIsNotCountedAgainByItsRequests() {
    table.scripted("a player");
    table.reported("page 1", "/live", new Experience(1e6, 1_000_000, 200, 5, 0));
    segmentAfter(0);

    assertThat(table.streams().get(0).known()).isEqualTo(Map.of(ViewerTable.Basis.SCRIPT, 1));
    assertThat(table.stalls()).isEqualTo(2);
  }

  @Property(seed = "1", tries = 300)
  void cmcdIsReadAlikeFromQueryAndHeadersWhateverStandsInItsStrings(
      @ForAll @CharRange(from = '#', to = '[') @StringLength(max = 40) String session,
      @ForAll @IntRange(max = 100_000) int kbit) {
    String text = "br=" + kbit + ",sid=\"" + session + "\",bs";
    Cmcd cmcd =
        Cmcd.of("/a.ts?CMCD=" + URLEncoder.encode(text, StandardCharsets.UTF_8), Headers.NONE);

    assertThat(cmcd).isEqualTo(Cmcd.of("/a.ts", Headers.of("CMCD-Request", text)));
    assertThat(cmcd.values()).isEqualTo(Map.of("br", "" + kbit, "sid", session, "bs", "true"));
  }

  @Test
  void aStallThatTwoRequestsInARowTellOfCountsOnce() {
    FakeClock time = new FakeClock();
    ViewerTable viewers = new ViewerTable(time);
    Cmcd starved = new Cmcd(Map.of("bs", "true"));
    viewers.sent(new ViewerTable.Sent("a", "film", "3.ts", starved, null, 1, 10, null));
    time.advance(3);
    viewers.sent(new ViewerTable.Sent("a", "film", "4.ts", starved, null, 1, 2_990, null));
    assertThat(viewers.stalls()).isOne();
    viewers.sent(new ViewerTable.Sent("a", "film", "5.ts", starved, null, 1, 10, null));
    assertThat(viewers.stalls()).isEqualTo(2);
  }
}
