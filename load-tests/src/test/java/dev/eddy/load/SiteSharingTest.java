package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a site shares, and what stays on its node. */
class SiteSharingTest extends PatientSiteFixture {
  private List<CompletableFuture<Response>> everyNode(String target, String... headers) {
    return IntStream.range(0, site.size())
        .mapToObj(node -> Response.later(url(node, target), headers))
        .toList();
  }

  @Test
  void anExpiredTokenCostsItsViewerA403AndTheOthersOneMoreFetch() throws Exception {
    start(4, "ignore-query", "token");
    // Several names, so that the first asker is the owner of some and not of others.
    for (int i = 0; i < 8; i++) {
      String path = "/s" + i + ".ts";
      CountDownLatch gate = new CountDownLatch(1);
      origin.on(
          path,
          request -> {
            gate.await();
            return request.target().endsWith("expired")
                ? Reply.status(403)
                : Reply.file(segment(path)).header("Link", "<" + request.target() + ">");
          });
      CompletableFuture<Response> first = Response.later(url(0, path + "?token=expired"));
      until(() -> origin.requests(path).size() == 1);
      List<CompletableFuture<Response>> others =
          IntStream.range(0, 4)
              .mapToObj(node -> Response.later(url(node, path + "?token=good" + node)))
              .toList();
      gate.countDown();

      assertThat(first.join().status()).isEqualTo(403);
      for (int node = 0; node < 4; node++) {
        Response got = others.get(node).join();
        assertThat(Arrays.equals(got.body(), segment(path))).isTrue();
        assertThat(got.header("Link")).isIn("", "<" + path + "?token=good" + node + ">");
      }
      assertThat(origin.requests(path)).hasSize(2);
      // The node that fetched is the one whose token the origin saw.
      String target = origin.requests(path).get(1).target();
      int fetcher = target.charAt(target.length() - 1) - '0';
      assertThat(others.get(fetcher).join().cacheStatus()).contains("detail=origin-owner");
    }
  }

  @Test
  void keysPlaylistsAndPrivateResponsesNeverCrossTheSwarm() throws Exception {
    start(3);
    origin.on("/a/key", Reply.file(Bytes.random(1, 16)).cacheControl("max-age=60"));
    origin.on("/a/chunked-key", Reply.file(Bytes.random(2, 16)).chunked());
    origin.on("/a/list", Reply.text("#EXTM3U\n#EXTINF:2,\ns.ts\n"));
    origin.on("/b/s.ts", Reply.file(segment("/b")).cacheControl("no-store"));
    origin.on("/c/s.ts", request -> Reply.text("for " + request.header("Cookie")));

    for (String path : List.of("/a/key", "/a/chunked-key", "/a/list", "/b/s.ts")) {
      everyNode(path).forEach(got -> assertThat(got.join().status()).isEqualTo(200));
    }
    for (int node = 0; node < 3; node++) {
      assertThat(get(node, "/c/s.ts", "Cookie", "session=" + node).text())
          .isEqualTo("for session=" + node);
      assertThat(site.node(node).status().bytes().fromSwarm()).isZero();
    }
    assertThat(origin.requests("/c/s.ts"))
        .extracting(seen -> seen.header("Cookie"))
        .containsOnly("session=0", "session=1", "session=2");
  }

  @Test
  void withACookieASegmentCrossesOnceAndEachViewerGetsItsOwnCookie() throws Exception {
    start(3);
    origin.on(
        "/s.ts",
        Reply.file(segment("/s.ts")).cacheControl("max-age=60").header("Set-Cookie", "own=1"));
    List<Response> viewers =
        everyNode("/s.ts", "Cookie", "paid=1").stream().map(CompletableFuture::join).toList();

    assertThat(viewers).allMatch(got -> Arrays.equals(got.body(), segment("/s.ts")));
    assertThat(viewers).extracting(got -> got.header("Set-Cookie")).containsOnly("own=1");
    assertThat(origin.sent("/s.ts")).isEqualTo(SEGMENT + 2 * 1024);
  }

  @Test
  void afterAnEncoderRestartEveryNodeHasTheNewBytes() throws Exception {
    start(3);
    for (int sequence : new int[] {20, 0}) {
      String playlist =
          "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:"
              + sequence
              + "\n#EXTINF:2,\ns0.ts\n";
      origin.on("/live.m3u8", Reply.text(playlist).cacheControl("no-cache"));
      origin.on("/s0.ts", Reply.file(Bytes.random(sequence, 300_000)).cacheControl("max-age=3600"));
      for (int node = 0; node < 3; node++) {
        assertThat(get(node, "/live.m3u8").text()).isEqualTo(playlist);
        assertThat(Arrays.equals(get(node, "/s0.ts").body(), Bytes.random(sequence, 300_000)))
            .isTrue();
      }
    }
  }

  @Test
  void rangesValidationsAndSlicesOfALargeFileCrossOnce() throws Exception {
    start(3);
    byte[] film = Bytes.random(1, 34 << 20);
    origin.on("/film.mp4", Reply.file(film).etag("1"));
    origin.on("/checked.ts", Reply.file(segment("/checked.ts")).etag("1").cacheControl("no-cache"));
    for (int node = 0; node < 3; node++) {
      assertThat(get(node, "/all.ts", "Range", "bytes=5-400004").body()).hasSize(400_000);
      assertThat(get(node, "/checked.ts").body()).hasSize(SEGMENT);
      try (InputStream body = Response.stream(url(node, "/film.mp4")).body()) {
        assertThat(Arrays.equals(body.readAllBytes(), film)).isTrue();
      }
    }

    assertThat(origin.sent("/all.ts")).isEqualTo(400_000);
    assertThat(origin.sent("/checked.ts")).isEqualTo(SEGMENT);
    assertThat(origin.requests("/checked.ts")).hasSize(3);
    assertThat(origin.requests("/film.mp4"))
        .extracting(seen -> seen.header("Range"))
        .hasSize(10)
        .doesNotHaveDuplicates();
    assertThat(origin.requests()).extracting(TestOrigin.Seen::method).containsOnly("GET");
  }
}
