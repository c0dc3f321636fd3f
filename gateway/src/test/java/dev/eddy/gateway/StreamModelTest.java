package dev.eddy.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a node keeps of streams, and for how long. */
class StreamModelTest {
  @TempDir Path folder;

  private static VirtualNode.Document film(int segments, String query) {
    return VirtualNode.Document.of(
        IntStream.range(0, segments)
            .mapToObj(n -> "#EXTINF:2,\n" + n + ".ts" + query + "\n")
            .collect(Collectors.joining("", "#EXTM3U\n", "#EXT-X-ENDLIST\n")));
  }

  @Test
  void aDayLongPlaylistIsReadBesideTheLoopAndACrowdsThatQueuesIsRefused() throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      Queue<Runnable> work = node.holdWorkers();
      node.files.put("/day.m3u8", film(43_200, ""));
      node.files.put("/other.m3u8", film(3, ""));
      CompletableFuture<Answer> day = node.ask("/day.m3u8");
      assertThat(node.get("/other.m3u8")).endsWith("#EXT-X-ENDLIST\n");
      assertThat(day).isNotDone();

      node.advance(1100);
      assertThat(node.get("/day.m3u8?token=one-of-a-crowd"))
          .contains("the node cannot rewrite playlists as fast");
      assertThat(node.asked).containsExactly("/day.m3u8", "/other.m3u8");
      work.remove().run();
      node.advance(1);
      assertThat(node.text(day.join())).isEqualTo(film(43_200, "").body());
    }
  }

  @Test
  void noCredentialOutlastsItsViewer() throws Exception {
    try (VirtualNode node = new VirtualNode(folder, "prefetch", "1")) {
      node.script =
          (url, headers) ->
              url.contains("absent")
                  ? new VirtualNode.Document(new Head(404, Headers.of("Content-Length", "1")), "-")
                  : url.contains("live") && url.contains(".m3u8")
                      ? VirtualNode.Document.of(
                          film(3, "?own=secret-token").body().replace("#EXT-X-ENDLIST", ""))
                      : url.contains(".m3u8")
                          ? film(9, "?own=secret-token")
                          : VirtualNode.Document.of("media");
      for (String target :
          List.of(
              "/absent.m3u8",
              "/i.m3u8?own=secret-token",
              "/0.ts?own=secret-token",
              "/live/i.m3u8",
              "/live/2.ts?own=secret-token")) {
        node.get(target, "Cookie", "id=secret-cookie");
      }
      node.asked.clear();
      assertThat(Reachable.strings(node.delivery)).anyMatch(text -> text.contains("secret-token"));
      node.advance(45_000);
      assertThat(Reachable.strings(node.delivery)).noneMatch(text -> text.contains("secret-"));
    }
  }

  @Test
  void titlesThatNobodyPlaysMakeRoomAndAreForgottenButOneThatIsPlayedStays() throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      // Names with no counter take the most room.
      VirtualNode.Document title =
          VirtualNode.Document.of(
              new SplittableRandom(1)
                  .longs(500)
                  .mapToObj(n -> "#EXTINF:2,\n" + Long.toHexString(n) + "\n")
                  .collect(Collectors.joining("", "#EXTM3U\n", "#EXT-X-ENDLIST\n")));
      node.script =
          (url, headers) ->
              url.endsWith("played.m3u8")
                  ? film(900, "")
                  : url.endsWith(".m3u8") ? title : VirtualNode.Document.of("media");
      node.get("/played.m3u8");
      for (int n = 0; n < 300; n++) {
        node.get("/title" + n + "/i.m3u8");
        node.get("/" + n + ".ts");
      }
      assertThat(node.delivery.viewers().streams())
          .singleElement()
          .extracting(figures -> figures.experience().buffer())
          .asString()
          .startsWith("599.");
      assertThat(
              Reachable.strings(node.delivery).stream()
                  .filter(text -> text.matches(".*/title\\d+/\\w+"))
                  .count())
          .isBetween(10_000L, 50_000L);
      node.advance(75_000);
      assertThat(Reachable.strings(node.delivery))
          .noneMatch(text -> text.matches(".*/title\\d+/\\w+"));
    }
  }

  @Test
  void aListOfChannelsHasNothingFetchedAhead() throws Exception {
    try (VirtualNode node = new VirtualNode(folder, "prefetch", "3")) {
      node.script =
          (url, headers) ->
              VirtualNode.Document.of(
                  url.endsWith(".m3u")
                      ? "#EXTM3U\n#EXTINF:-1 tvg-id=\"a\",A\n1.ts\n#EXTINF:-1,B\n2.ts\n#EXTINF:0,C\n3.ts\n"
                      : "media");
      node.get("/all.m3u");
      node.get("/1.ts");
      node.advance(5000);
      assertThat(node.asked).containsExactly("/all.m3u", "/1.ts");
    }
  }

  @Test
  void theSegmentsOfOneFileAreFetchedAheadByItsIndex() throws Exception {
    try (VirtualNode node = new VirtualNode(folder, "prefetch", "1")) {
      ByteBuffer file =
          ByteBuffer.allocate(200)
              .putInt(56)
              .put("sidx".getBytes(UTF_8))
              .putInt(0)
              .putInt(1)
              .putInt(1)
              .putInt(0)
              .putInt(0)
              .putInt(2);
      file.putInt(44).putInt(2).putInt(0).putInt(100).putInt(2).putInt(0);
      List<String> ranges = new ArrayList<>();
      node.script =
          (url, headers) -> {
            ByteRange range = ByteRange.fromHeader(headers.get("Range"));
            if (range == null) {
              return VirtualNode.Document.of(
                  "<MPD><Period><AdaptationSet><Representation><BaseURL>f</BaseURL><SegmentBase indexRange='0-55'/></Representation></AdaptationSet></Period></MPD>");
            }
            ranges.add(range.toString());
            String part =
                new String(file.array(), ISO_8859_1)
                    .substring((int) range.first(), (int) range.last() + 1);
            return new VirtualNode.Document(
                new Head(
                    206,
                    Headers.of(
                        "Content-Range",
                        "bytes " + range + "/200",
                        "Content-Length",
                        "" + part.length())),
                part);
          };
      node.get("/i.mpd");
      node.get("/f", "Range", "bytes=0-55");
      node.get("/f", "Range", "bytes=56-99");
      assertThat(ranges).containsExactly("0-55", "56-99", "100-199");
    }
  }

  @Test
  void iFramesOfASegmentsFileLeaveItItsSegment() throws Exception {
    try (VirtualNode node = new VirtualNode(folder, "prefetch", "1")) {
      node.files.put("/i.m3u8", film(3, ""));
      node.files.put(
          "/frames.m3u8",
          VirtualNode.Document.of(
              "#EXTM3U\n#EXT-X-I-FRAMES-ONLY\n#EXTINF:1,\n#EXT-X-BYTERANGE:2@0\n0.ts\n#EXTINF:1,\n#EXT-X-BYTERANGE:2@0\n2.ts\n#EXT-X-ENDLIST\n"));
      List.of("/0.ts", "/1.ts")
          .forEach(path -> node.files.put(path, VirtualNode.Document.of("media")));
      List.of("/i.m3u8", "/frames.m3u8", "/0.ts").forEach(node::get);
      assertThat(node.asked).endsWith("/0.ts", "/1.ts");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          '#EXT-X-DEFINE:NAME="h",VALUE="http://origin.test"\n#EXTINF:2,\n{$h}/m/{$later}.ts' | '\n../m/{$later}.ts'
          '#EXT-X-DEFINE:IMPORT="base"\n#EXTINF:2,\n{$base}/1.ts' | '\n../m/1.ts'
          '#EXT-X-DEFINE:NAME="n",VALUE="7"\n#EXTINF:2,\n{$n}.ts' | '\n{$n}.ts'
          '#EXT-X-DATERANGE:ID="a",X-URI="http://origin.test/a",X-ASSET-URI="/b.m3u8",X-ASSET-LIST="//origin.test/c"' | 'X-URI="../a",X-ASSET-URI="../b.m3u8",X-ASSET-LIST="../c"'
          """)
  void variablesAndInterstitialsLeadThroughTheNode(String lines, String end) throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      node.files.put(
          "/i.m3u8",
          VirtualNode.Document.of(
              "#EXTM3U\n#EXT-X-DEFINE:NAME=\"base\",VALUE=\"http://origin.test/m\"\n#EXT-X-STREAM-INF:BANDWIDTH=1\nv/i.m3u8\n"));
      node.files.put("/v/i.m3u8", VirtualNode.Document.of("#EXTM3U\n" + lines));
      node.get("/i.m3u8");
      assertThat(node.get("/v/i.m3u8")).endsWith(end);
    }
  }
}
