package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a gateway does besides caching HLS, and what it tells the operator. */
class GatewayRulesTest extends NodeFixture {
  private static final byte[] MEDIA = Bytes.random(1, 100_000);

  @ParameterizedTest
  @ValueSource(strings = {"POST", "PUT", "PATCH", "DELETE"})
  void anUnsafeRequestIsPassedOnWithoutTheOperatorsHeaderAndInvalidates(String method) {
    start("origin-header", "X-Secret: 1");
    origin.on(
        "/a.ts",
        request ->
            request.method().equals("GET")
                ? Reply.file(MEDIA)
                : Reply.text("did " + request.header("Content-Length")).cacheControl("max-age=60"));
    get("/a.ts");
    Response changed = Response.send(method, url("/a.ts"), "challenge").join();
    assertThat(changed.text()).isEqualTo("did 9");
    assertThat(origin.requests().get(1).header("X-Secret")).isEmpty();
    assertThat(get("/a.ts").cacheStatus()).doesNotContain("hit");
  }

  @Test
  void aBodyOverTheLimitIs413() throws IOException {
    assertThat(
            RawRequest.ask(
                url(""),
                "POST /a HTTP/1.1",
                "Host: 127.0.0.1",
                "Connection: close",
                "Content-Length: 99999999"))
        .startsWith("HTTP/1.1 413");
    assertThat(origin.requests()).isEmpty();
  }

  @Test
  void aDashManifestLeadsThroughTheNodeAndItsRedirectIsThePlayers() {
    origin.on("/old.mpd", Reply.redirect(origin.url() + "/d/new.mpd"));
    origin.on(
        "/d/new.mpd",
        Reply.text(
            "<MPD><BaseURL>" + origin.url() + "/m/</BaseURL><S media=\"$Number$.m4s\"/></MPD>"));
    assertThat(get("/old.mpd").header("Location")).isEqualTo("d/new.mpd");
    assertThat(get("/d/new.mpd").text())
        .isEqualTo("<MPD><BaseURL>" + url("/m/") + "</BaseURL><S media=\"$Number$.m4s\"/></MPD>");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "/a.ts | Age | 86400 | true",
        "/a.ts | Set-Cookie | lb=1 | true",
        "/a.ts | CDN-Cache-Control | no-store | false",
        "/api/me | CDN-Cache-Control | max-age=60 | true",
        "/api/me | CDN-Cache-Control | max-age=60, !! | false",
        "/api/me | Content-Type | text/plain | false",
        "/api/me | X-Other | 1 | false"
      })
  void whatIsKept(String path, String name, String value, boolean kept) {
    origin.on(path, Reply.file(MEDIA).header(name, value));
    get(path);
    assertThat(get(path).cacheStatus().contains("hit")).isEqualTo(kept);
  }

  @Test
  void aRingOfNamesGivesNewBytesAfterAGap() {
    for (int round = 0; round < 2; round++) {
      origin.on("/i.m3u8", Reply.text(live(3L * round, 0, 3)));
      origin.on("/s2.ts", Reply.file(Bytes.random(round, 1000)));
      get("/i.m3u8");
      clock.advance(0.5);
      assertThat(get("/s2.ts").body()).isEqualTo(Bytes.random(round, 1000));
      clock.advance(6);
    }
  }

  @Test
  void aLivePlaylistThatChangesTwiceInASecondIsNotUnmodified() {
    String date = "Tue, 01 Jan 2030 00:00:00 GMT";
    origin.on("/i.m3u8", Reply.text(live(1, 1, 3)).header("Last-Modified", date));
    assertThat(get("/i.m3u8", "If-Modified-Since", date).status()).isEqualTo(200);
  }

  @Test
  void aLargeFileComesWholeFromServersWhoseTagsDiffer() {
    byte[] film = Bytes.random(1, 34 << 20);
    AtomicInteger turn = new AtomicInteger();
    origin.on("/film.mp4", request -> Reply.file(film).etag("server" + turn.getAndIncrement() % 2));
    assertThat(Arrays.equals(get("/film.mp4").body(), film)).isTrue();
  }

  @Test
  void videoThatGoesPastTheNodeSavesNothingAndTheCureIsNamed() {
    origin.on(
        "/i.m3u8",
        Reply.text("#EXTM3U\n#EXTINF:2,\nhttps://cdn.invalid:8443/s.ts\n#EXT-X-ENDLIST\n"));
    crowd(5, "/i.m3u8").forEach(CompletableFuture::join);
    JsonObject status = new JsonObject(Response.from(node().adminUrl() + "/api/status").text());
    assertThat(status.getDouble("savings")).isZero();
    assertThat(status.getJsonArray("advice").getJsonObject(0).getString("cure"))
        .isEqualTo("add --allow-host cdn.invalid:8443");
  }

  @Test
  void noStoreIsCalledPrivate() {
    origin.on("/s.ts", Reply.file(MEDIA).cacheControl("no-store"));
    assertThat(get("/s.ts").cacheStatus()).endsWith("origin-private");
    assertThat(node().status().advice().keySet()).singleElement().asString().contains("no-store");
  }

  @Test
  void theAdvisedPatternSharesAPathTokenOfNoKnownScheme() {
    origin.otherwise(
        request ->
            request.path().contains("good") ? Reply.file(MEDIA).etag("1") : Reply.status(403));
    for (String file : List.of("/1.ts", "/2.ts", "/3.ts")) {
      List.of("a", "b").forEach(viewer -> get("/v/good-token-" + viewer + file));
    }
    start("ignore-path", node().status().advice().values().iterator().next().split("'", -1)[1]);
    // The first two viewers' copies are compared whole.
    List.of("b", "c").forEach(viewer -> get("/v/good-token-" + viewer + "/s.ts"));
    until(() -> get("/v/good-token-d/s.ts").cacheStatus().equals("Eddy; hit"));
    assertThat(get("/v/forged/s.ts").status()).isEqualTo(403);
    assertThat(get("/v/s.ts").status()).isEqualTo(403);
  }

  @Test
  void aNodeWithASecretAnswersOnlyUnderItsOwnNames() throws IOException {
    origin.on("/s.ts", Reply.file(MEDIA));
    assertThat(statusAs("video.example.org")).isEqualTo(200);
    start("origin-header", "X-Secret: 1");
    assertThat(
            List.of(statusAs("video.example.org"), statusAs("localhost:80"), statusAs("[::1]:80")))
        .containsExactly(403, 200, 200);
    start("origin-header", "X-Secret: 1", "server-name", "*.example.org");
    assertThat(List.of(statusAs("video.example.org:8080"), statusAs("example.org.evil.test")))
        .containsExactly(200, 403);
  }

  private int statusAs(String host) throws IOException {
    return Integer.parseInt(
        RawRequest.ask(url(""), "HEAD /s.ts HTTP/1.1", "Host: " + host, "Connection: close")
            .substring(9, 12));
  }

  @Test
  void aLivePlaylistOutlastsA429() {
    origin.on("/i.m3u8", Reply.text(live(0, 0, 3)));
    get("/i.m3u8");
    origin.on("/i.m3u8", Reply.status(429).header("Retry-After", "30"));
    clock.advance(2);
    for (int i = 0; i < 10; i++) {
      assertThat(get("/i.m3u8").text()).isEqualTo(live(0, 0, 3));
    }
    assertThat(origin.requests()).hasSize(2);
  }
}
