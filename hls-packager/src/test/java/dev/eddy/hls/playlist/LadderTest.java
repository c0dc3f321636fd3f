package dev.eddy.hls.playlist;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class LadderTest {
  private static String upTo(String text, long limit) {
    Playlist rest = Playlist.parse(text.getBytes(StandardCharsets.ISO_8859_1)).ladder().upTo(limit);
    return new String(rest.rewrite(Reference::uri), StandardCharsets.ISO_8859_1);
  }

  @Test
  void onlyTheLinesOfStreamsAboveTheLimitGo() {
    String low = "#EXT-X-STREAM-INF:AVERAGE-BANDWIDTH=9000,BANDWIDTH=100\r\nlow.m3u8\r\n";
    String master =
        "#EXTM3U\r\n"
            + low
            + "#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=600,URI=\"i.m3u8\"\r\n"
            + "#EXT-X-STREAM-INF:CODECS=\"a,BANDWIDTH=1\",BANDWIDTH=900\r\n# note\r\nhigh.m3u8";
    assertThat(upTo(master, 500)).isEqualTo("#EXTM3U\r\n" + low + "# note\r\n");
    assertThat(upTo(master, 900)).isEqualTo(master);
  }

  @Property(tries = 200, seed = "1")
  void theLowestAlwaysStays(
      @ForAll @Size(min = 1, max = 8) List<@IntRange(min = 1, max = 20) Integer> rates,
      @ForAll @IntRange(min = 1, max = 20) int limit) {
    Function<Integer, String> lines = rate -> "#EXT-X-STREAM-INF:BANDWIDTH=" + rate + "\nv.m3u8\n";
    int lowest = Collections.min(rates);
    String kept =
        rates.stream().filter(r -> r <= limit || r == lowest).map(lines).reduce("", String::concat);
    assertThat(upTo("#EXTM3U\n" + rates.stream().map(lines).reduce("", String::concat), limit))
        .isEqualTo("#EXTM3U\n" + kept);
  }
}
