package dev.eddy.gateway.delivery.internal.request;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.playlist.Playlist;
import java.nio.charset.StandardCharsets;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlockingReloadTest {
  private static final int PARTS = 4;

  /** Of a stream that has made so many parts. */
  private static Extent after(int made) {
    StringBuilder text = new StringBuilder("#EXTM3U\n#EXT-X-PART-INF:PART-TARGET=1\n");
    for (int part = 0; part < made; part++) {
      text.append("#EXT-X-PART:DURATION=1,URI=\"p" + part + "\"\n");
      text.append(part % PARTS == PARTS - 1 ? "#EXTINF:4,\ns" + part + "\n" : "");
    }
    return Playlist.parse(text.toString().getBytes(StandardCharsets.UTF_8)).presentation().extent();
  }

  @Property(tries = 500)
  void aReloadAnswersExactlyThoseWhoAskedForWhatItLists(
      @ForAll @IntRange(min = 1, max = 14) int made,
      @ForAll @IntRange(max = 4) int segment,
      @ForAll @IntRange(min = -1, max = 6) int part) {
    int awaited = segment * PARTS + (part < 0 ? PARTS - 1 : Math.min(part, PARTS));

    assertThat(new BlockingReload("", segment, part).isAnsweredBy(after(made)))
        .isEqualTo(awaited < made);
  }

  @Property(tries = 50)
  void theNextReloadIsAnsweredByTheNextPart(
      @ForAll @IntRange(min = 1, max = 14) int made, @ForAll boolean skips) {
    BlockingReload next =
        BlockingReload.after("http://o/a.m3u8?x=1" + (skips ? "&_HLS_skip=YES" : ""), after(made));

    assertThat(BlockingReload.of(next.url())).isEqualTo(next);
    assertThat(next.isAnsweredBy(after(made))).isFalse();
    assertThat(next.isAnsweredBy(after(made + 1))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "?_HLS_part=1",
        "?_HLS_msn=",
        "?_HLS_msn",
        "?_HLS_msn=-1",
        "?_HLS_msn=1&_HLS_msn=2",
        "?_HLS_msn=1&_HLS_part=x",
        "?_HLS_msn=99999999999999999999",
        "?a_HLS_msn=1"
      })
  void whatIsMalformedIsLeftToTheOrigin(String query) {
    assertThat(BlockingReload.of("http://o/a.m3u8" + query)).isNull();
  }
}
