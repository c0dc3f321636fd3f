package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FreshnessRulesTest extends NodeFixture {
  @Test
  void aFilmEncodedAgainInPlaceComesWholeAfterExpiry() {
    origin.on("/f.ts", Reply.file(Bytes.random(1, 600_000)).etag("1").cacheControl("max-age=10"));
    get("/f.ts");
    byte[] second = Bytes.random(2, 600_000);
    origin.on("/f.ts", Reply.file(second).etag("2").cacheControl("max-age=10"));
    clock.advance(10);

    assertThat(get("/f.ts").body()).isEqualTo(second);
    assertThat(get("/f.ts", "Range", "bytes=0-").header("ETag")).isEqualTo("\"2\"");
  }

  @Test
  void aQueryTellsObjectsApartButCmcdDoesNot() {
    origin.on("/seg.ts", request -> Reply.text(request.target()));

    assertThat(get("/seg.ts?n=1&CMCD=br%3D1").text()).isEqualTo("/seg.ts?n=1&CMCD=br%3D1");
    assertThat(get("/seg.ts?CMCD=br%3D2&n=1").cacheStatus()).isEqualTo("Eddy; hit");
    assertThat(get("/seg.ts?n=2").text()).isEqualTo("/seg.ts?n=2");
    assertThat(origin.requests()).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({"ETag, '\"1\"'", "Last-Modified, 'Sun, 06 Nov 1994 08:49:37 GMT'"})
  void noCacheMeansAValidationEachTimeAndOneBody(String validator, String value) {
    byte[] segment = Bytes.random(1, 300_000);
    origin.on("/s.ts", Reply.file(segment).header(validator, value).cacheControl("no-cache"));
    for (int i = 0; i < 5; i++) {
      assertThat(get("/s.ts").body()).isEqualTo(segment);
    }

    assertThat(origin.requests()).hasSize(5);
    assertThat(origin.sent("/s.ts")).isEqualTo(segment.length);
    assertThat(get("/s.ts").cacheStatus()).startsWith("Eddy; fwd=stale; fwd-status=304");
  }

  @Test
  void aValidationBringsNewHeadersAndANewLife() {
    origin.on("/s.ts", Reply.text("body").etag("1").cacheControl("max-age=5").header("Age", "3"));
    get("/s.ts");
    origin.on("/s.ts", Reply.text("body").etag("1").cacheControl("s-maxage=50, max-age=1"));
    clock.advance(2);
    get("/s.ts");
    clock.advance(49);
    Response hit = get("/s.ts");

    assertThat(hit.header("Cache-Control")).isEqualTo("s-maxage=50, max-age=1");
    assertThat(hit.header("Age")).isEqualTo("49");
    assertThat(origin.requests()).hasSize(2);
  }

  @Test
  void staleWhileRevalidateAnswersAtOnceAndRefreshesBehind() {
    origin.on("/s.ts", Reply.text("old").cacheControl("max-age=1, stale-while-revalidate=10"));
    get("/s.ts");
    CountDownLatch gate = new CountDownLatch(1);
    origin.on("/s.ts", Reply.text("new").cacheControl("max-age=60").pausingAt(0, gate));
    clock.advance(5);

    assertThat(get("/s.ts").text()).isEqualTo("old");
    until(() -> origin.requests().size() == 2);
    assertThat(get("/s.ts").text()).isEqualTo("old");
    gate.countDown();
    until(() -> get("/s.ts").text().equals("new"));
    assertThat(origin.requests()).hasSize(2);
  }

  @Test
  void staleIfErrorCoversAnErrorOrADeadOriginForAsLongAsItSays() {
    origin.on("/s.ts", Reply.text("old").cacheControl("max-age=1, stale-if-error=10"));
    get("/s.ts");
    origin.on("/s.ts", Reply.status(503));
    clock.advance(5);
    assertThat(get("/s.ts").text()).isEqualTo("old");
    origin.close();
    assertThat(get("/s.ts").text()).isEqualTo("old");
    clock.advance(6);
    assertThat(get("/s.ts").status()).isEqualTo(502);
  }

  @ParameterizedTest
  @ValueSource(ints = {404, 429, 500})
  void aPassingErrorIsNotRemembered(int status) {
    origin.on("/s.ts", Reply.status(status).cacheControl("max-age=600"));
    assertThat(get("/s.ts").text()).isEqualTo("status " + status);
    origin.on("/s.ts", Reply.text("here"));
    if (status == 429) {
      // The node leaves the origin alone for a second.
      clock.advance(2);
    }
    assertThat(get("/s.ts").text()).isEqualTo("here");
  }

  @Test
  void varyKeepsVariantsApartEvenWithinOneFetch() {
    CountDownLatch gate = new CountDownLatch(1);
    origin.on(
        "/s.vtt",
        request -> {
          gate.await();
          return Reply.text(request.header("Accept-Language"))
              .header("Vary", "Accept-Language, Accept-Encoding");
        });
    List<String> languages = List.of("de", "fr", "de", "fr", "de", "fr");
    List<CompletableFuture<Response>> viewers =
        languages.stream().map(l -> Response.later(url("/s.vtt"), "Accept-Language", l)).toList();
    until(() -> origin.requests().size() == 1);
    gate.countDown();

    assertThat(viewers.stream().map(got -> got.join().text())).containsExactlyElementsOf(languages);
    assertThat(get("/s.vtt", "Accept-Language", "fr", "Accept-Encoding", "br").cacheStatus())
        .isEqualTo("Eddy; hit");
    assertThat(origin.requests()).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({
    "/s.ts, media, 3600",
    "/master.m3u8, '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\na.m3u8', 30",
    "/film.m3u8, '#EXTM3U\n#EXT-X-ENDLIST', 60",
    "/live.m3u8, '#EXTM3U\n#EXT-X-TARGETDURATION:10', 1"
  })
  void withNoCachingHeadersTheDefaultsHold(String path, String body, int seconds) {
    origin.on(path, Reply.text(body));
    get(path);
    clock.advance(seconds - 0.1);
    assertThat(get(path).cacheStatus()).isEqualTo("Eddy; hit");
    clock.advance(0.1);
    assertThat(get(path).cacheStatus()).contains("fwd=miss");
  }

  @ParameterizedTest
  @CsvSource({"/live.mpd, <MPD/>", "/live.m3u8, ''", "/s.ts, ''"})
  void aDashManifestOrAFileCaughtEmptyGetsNoDefault(String path, String body) {
    origin.on(path, Reply.text(body));
    assertThat(get(path).text()).isEqualTo(body);
    assertThat(get(path).cacheStatus()).contains("fwd=miss");
  }

  @Test
  void anOriginsPauseThatIsOverStaysOverWhenTheClockIsSetBack() {
    origin.on("/a.ts", Reply.status(429).header("Retry-After", "30"));
    assertThat(get("/a.ts").status()).isEqualTo(429);
    origin.on("/a.ts", Reply.text("x").cacheControl("no-store"));
    assertThat(get("/a.ts").status()).isEqualTo(429);
    clock.advance(40);
    assertThat(get("/a.ts").status()).isEqualTo(200);
    clock.advance(-30);
    assertThat(get("/a.ts").status()).isEqualTo(200);
  }
}
