package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PrefetcherTest extends NodeFixture {
  private void play(int ahead) {
    origin.otherwise(
        request ->
            Reply.file(Bytes.random(request.path().hashCode(), 1000)).cacheControl("max-age=60"));
    for (String rendition : List.of("low", "high")) {
      String entries =
          IntStream.range(0, 30)
              .mapToObj(n -> "#EXTINF:2,\n" + rendition + n + ".ts\n")
              .collect(Collectors.joining());
      origin.on(
          "/" + rendition + ".m3u8",
          Reply.text("#EXTM3U\n#EXT-X-TARGETDURATION:2\n" + entries + "#EXT-X-ENDLIST\n"));
    }
    start("prefetch", Integer.toString(ahead));
    get("/low.m3u8");
    get("/high.m3u8");
  }

  /** Asks for a segment, and waits until the last one ahead of it has been fetched. */
  private void ask(String segment, String lastAhead) {
    get("/" + segment + ".ts");
    until(() -> origin.sent("/" + lastAhead + ".ts") > 0);
  }

  private List<String> fetched() {
    return origin.requests().stream()
        .map(TestOrigin.Seen::path)
        .filter(path -> path.endsWith(".ts"))
        .map(path -> path.substring(1, path.length() - 3))
        .toList();
  }

  @Test
  void itFollowsASeekAndASwitchAndFetchesNothingElse() {
    play(2);
    ask("low0", "low2");
    ask("low20", "low22");
    ask("high21", "high23");
    ask("high28", "high29");
    assertThat(fetched())
        .containsExactlyInAnyOrder(
            "low0", "low1", "low2", "low20", "low21", "low22", "high21", "high22", "high23",
            "high28", "high29");
  }

  @Test
  void aViewerWhoPlaysOnCostsNoSegmentTwice() {
    play(3);
    for (int number = 0; number < 10; number++) {
      ask("low" + number, "low" + (number + 1));
    }
    assertThat(fetched()).doesNotHaveDuplicates().hasSizeBetween(11, 13);
  }

  @Test
  void aSegmentThatFailsAheadIsAskedForAgainByItsViewer() {
    play(1);
    origin.on("/low1.ts", Reply.status(500));
    get("/low0.ts");
    until(() -> fetched().contains("low1"));
    origin.on("/low1.ts", Reply.text("mended"));
    until(() -> get("/low1.ts").text().equals("mended"));
  }
}
