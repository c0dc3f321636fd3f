package dev.eddy.hls.playlist;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.playlist.Timeline.Step;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

@SuppressWarnings("deprecation") // It is the released face of Continuity.
class TimelineTest {
  private final Timeline timeline = new Timeline();

  private static Playlist window(int sequence, int firstName) {
    StringBuilder text =
        new StringBuilder("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:" + sequence);
    for (int i = 0; i < 3; i++) {
      text.append("\n#EXTINF:2,\ns").append(firstName + i).append(".ts?token=").append(sequence);
    }
    return PlaylistTest.parse(text.toString());
  }

  @Property(seed = "3")
  void aServerThatLagsNowAndThenIsNoRestart(@ForAll List<Boolean> lagging) {
    Timeline followed = new Timeline();
    followed.observe(window(10, 10), 0);
    int sequence = 10;
    for (boolean lags : lagging) {
      sequence++;
      long now = (sequence - 10) * 2000L;
      assertThat(followed.observe(window(sequence, sequence), now)).isEqualTo(Step.ONWARD);
      int seen = lags ? sequence - 1 : sequence;
      assertThat(followed.observe(window(seen, seen), now + 1000))
          .isEqualTo(lags ? Step.BEHIND : Step.ONWARD);
    }
    assertThat(followed.restartedAt()).isZero();
  }

  @Test
  void aSequenceFarBackIsARestartAtOnce() {
    timeline.observe(window(20, 20), 0);
    assertThat(timeline.observe(window(0, 0), 1000)).isEqualTo(Step.RESTART);
    assertThat(timeline.restartedAt()).isEqualTo(1000);
  }

  @Test
  void soIsAnotherNameUnderAKnownNumber() {
    timeline.observe(window(5, 5), 0);
    assertThat(timeline.observe(window(6, 0), 1000)).isEqualTo(Step.RESTART);
  }

  @Test
  void whatStaysBehindForTwoTargetsWasARestartAllAlong() {
    timeline.observe(window(2, 2), 0);
    assertThat(timeline.observe(window(0, 0), 1000)).isEqualTo(Step.BEHIND);
    assertThat(timeline.observe(window(1, 1), 4900)).isEqualTo(Step.BEHIND);
    assertThat(timeline.observe(window(1, 1), 5000)).isEqualTo(Step.RESTART);
    assertThat(timeline.restartedAt()).isEqualTo(1000);
  }
}
