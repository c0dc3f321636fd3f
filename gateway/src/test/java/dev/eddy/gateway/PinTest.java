package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PinTest extends NodeFixture {
  private static final int SEGMENT = 300_000;
  private static final String MASTER =
      """
      #EXTM3U
      #EXT-X-STREAM-INF:BANDWIDTH=500000,RESOLUTION=640x360
      low/i.m3u8
      #EXT-X-STREAM-INF:BANDWIDTH=5000000,RESOLUTION=1280x720
      high/i.m3u8
      """;
  private static final String FILM = "{'url':'/film/index.m3u8'}";

  PinTest() {
    origin.on("/film/index.m3u8", Reply.text(MASTER));
    origin.otherwise(
        request ->
            request.path().endsWith(".m3u8")
                ? Reply.text(live(0, 0, 8) + "#EXT-X-ENDLIST\n")
                : Reply.file(segment(request.path())).etag("1"));
  }

  @Test
  void aDashTitleIsPinnedInTheChosenRenditionAndPlaysWithNoOrigin() {
    origin.on(
        "/film/index.mpd",
        Reply.text(
            """
        <MPD mediaPresentationDuration="PT4S"><Period><AdaptationSet contentType="video">
        <SegmentTemplate duration="2" initialization="$RepresentationID$.mp4" media="$RepresentationID$-$Number$.m4s"/>
        <Representation id="low" bandwidth="1" height="360"/><Representation id="high" bandwidth="2" height="720"/></AdaptationSet>
        <AdaptationSet contentType="audio"><Representation id="a"><BaseURL>a.mp4</BaseURL><SegmentBase indexRange="10-99"><Initialization range="0-9"/></SegmentBase></Representation>
        </AdaptationSet></Period></MPD>"""));
    start("data-dir", data());
    pins("POST", "{'url':'/film/index.mpd','renditions':['360p']}");
    complete();
    assertThat(origin.requests())
        .extracting(TestOrigin.Seen::path)
        .containsOnly(
            "/film/index.mpd",
            "/film/low.mp4",
            "/film/low-1.m4s",
            "/film/low-2.m4s",
            "/film/a.mp4");

    node().close();
    start("data-dir", data(), "origin-access", "never");
    complete();
    assertThat(get("/film/index.mpd").text())
        .contains("\"low\"", "a.mp4")
        .doesNotContain("\"high\"");
    assertThat(get("/film/low-2.m4s").body()).isEqualTo(segment("/film/low-2.m4s"));
    assertThat(get("/film/a.mp4", "Range", "bytes=10-99").body())
        .isEqualTo(Arrays.copyOfRange(segment("/film/a.mp4"), 10, 100));
  }

  private static byte[] segment(String path) {
    return Bytes.random(path.hashCode(), SEGMENT);
  }

  private Response pins(String method, String body) {
    return Response.send(method, node().adminUrl() + "/api/pins", body.replace('\'', '"')).join();
  }

  private JsonObject complete() {
    until(() -> pins("GET", "").text().contains("\"complete\""));
    return new JsonArray(pins("GET", "").text()).getJsonObject(0);
  }

  private String data() {
    return folder.resolve("kept").toString();
  }

  private long pinnedBlocks() throws IOException {
    try (var files = Files.list(Path.of(data(), "blocks/pinned"))) {
      return files.count();
    }
  }

  @Test
  void aPinnedTitleOutlastsEvictionARestartItsLifetimeAndTheOrigin() {
    start("data-dir", data(), "memory-cache", "1MiB", "disk-cache", "6MB");
    assertThat(pins("POST", FILM).status()).isEqualTo(200);
    assertThat(complete().getInteger("objects")).isEqualTo(19);
    IntStream.range(0, 20).forEach(i -> get("/other/" + i + ".ts"));
    node().close();
    origin.close();
    clock.advance(30 * 86_400);

    start("data-dir", data(), "disk-cache", "6MB");
    assertThat(get("/film/index.m3u8").text()).isEqualTo(MASTER);
    assertThat(get("/film/high/i.m3u8").text()).contains("s7.ts");
    for (int i = 0; i < 8; i++) {
      assertThat(get("/film/low/s" + i + ".ts").body())
          .isEqualTo(segment("/film/low/s" + i + ".ts"));
    }
    assertThat(complete().getLong("bytesHeld")).isBetween(16L * SEGMENT, 17L * SEGMENT);
  }

  @Test
  void aPinResumesAfterARestartAndUnpinningFreesIt() throws IOException {
    origin.on("/film/high/s7.ts", Reply.status(503));
    start("data-dir", data());
    pins("POST", FILM);
    until(() -> pins("GET", "").text().contains("\"objectsHeld\":18"));
    node().close();
    origin.on("/film/high/s7.ts", Reply.file(segment("mended")));

    start("data-dir", data());
    complete();
    assertThat(origin.requests("/film/high/s0.ts")).hasSize(1);
    assertThat(pins("DELETE", FILM).status()).isEqualTo(200);
    assertThat(pins("GET", "").text()).isEqualTo("[]");
    until(() -> pinnedBlocks() == 0);
  }

  @Test
  void onlyA200ReplacesAPinnedFileAndAPurgeFetchesItAgain() {
    pins("POST", "{'url':'/film/low/i.m3u8'}");
    complete();
    clock.advance(86_400);
    origin.on("/film/low/s0.ts", Reply.status(404));
    origin.on("/film/low/s1.ts", Reply.file(segment("new")).etag("2"));

    get("/film/low/s0.ts");
    until(() -> Arrays.equals(get("/film/low/s1.ts").body(), segment("new")));
    assertThat(get("/film/low/s0.ts").body()).isEqualTo(segment("/film/low/s0.ts"));

    Response.send("POST", node().adminUrl() + "/api/purge", "{\"prefix\":\"/film/low/s2\"}").join();
    until(() -> origin.requests("/film/low/s2.ts").size() == 2);
  }

  @Test
  void whatCannotBePinnedIsRefusedUpFrontAndLeavesNothing() {
    start("disk-cache", "3MB");
    origin.on("/live.m3u8", Reply.text(live(0, 0, 3)));
    origin.on("/gone.m3u8", Reply.status(404));
    origin.on(
        "/far.m3u8", Reply.text("#EXTM3U\n#EXTINF:2,\nhttp://other.test/a.ts\n#EXT-X-ENDLIST\n"));
    Map.of(
            FILM,
            "raise --disk-cache",
            "{'url':'/live.m3u8'}",
            "live stream",
            "{'url':'/gone.m3u8'}",
            "404",
            "{'url':'/far.m3u8'}",
            "--allow-host",
            "{'url':'http://other.test/a.m3u8'}",
            "give a path",
            "{'url':'/film/index.m3u8','renditions':['1080p']}",
            "choose from 360p, 720p",
            "{'url':'/film/index.m3u8','priority':'high'}",
            "whole number")
        .forEach((body, cause) -> assertThat(pins("POST", body).text()).contains("error", cause));

    assertThat(pins("GET", "").text()).isEqualTo("[]");
    assertThat(origin.requests()).filteredOn(seen -> seen.path().endsWith(".ts")).hasSize(2);
  }

  @Test
  void withNoOriginAccessPlayersAreOfferedThePinnedRenditionsAndToldWhatIsMissing() {
    start("data-dir", data());
    pins("POST", "{'url':'" + origin.url() + "/film/index.m3u8','renditions':['lowest']}");
    assertThat(complete().getInteger("objects")).isEqualTo(10);
    node().close();
    int asked = origin.requests().size();
    clock.advance(86_400);

    start("data-dir", data(), "origin-access", "never");
    complete();
    assertThat(get("/film/index.m3u8").text()).contains("low/").doesNotContain("high/");
    assertThat(get("/film/low/s0.ts", "Origin", "http://page.test").status()).isEqualTo(200);
    Response missing = get("/film/high/s0.ts");
    assertThat(missing.status()).isEqualTo(504);
    assertThat(missing.text()).contains("no peer in reach has that");
    assertThat(origin.requests()).hasSize(asked);
  }

  @Test
  void rangesAndFilesTooLongForOneObjectArePinned() {
    byte[] big = Bytes.random(1, 33 << 20);
    origin.on("/big.mp4", Reply.file(big).etag("1"));
    origin.on(
        "/r.m3u8",
        Reply.text(
            """
        #EXTM3U
        #EXTINF:2,
        #EXT-X-BYTERANGE:1000@500
        one.ts
        #EXTINF:2,
        big.mp4
        #EXT-X-ENDLIST
        """));
    pins("POST", "{'url':'/r.m3u8'}");
    complete();
    origin.close();

    assertThat(get("/one.ts", "Range", "bytes=500-1499").body())
        .isEqualTo(Arrays.copyOfRange(segment("/one.ts"), 500, 1500));
    assertThat(Arrays.equals(get("/big.mp4").body(), big)).isTrue();
  }

  @Test
  void prefetchKeepsAheadOfAViewerWithItsTokenAndNoFurther() {
    start("prefetch", "2", "ignore-query", "token");
    get("/film/low/i.m3u8");
    get("/film/low/s0.ts?token=a");
    until(() -> origin.sent("/film/low/s2.ts") == SEGMENT);
    assertThat(get("/film/low/s1.ts?token=a").cacheStatus()).isEqualTo("Eddy; hit");
    until(() -> origin.sent("/film/low/s3.ts") == SEGMENT);
    get("/other.ts");

    assertThat(
            origin.requests().stream().map(TestOrigin.Seen::target).filter(t -> t.contains("/s")))
        .containsExactlyInAnyOrder(
            "/film/low/s0.ts?token=a",
            "/film/low/s1.ts?token=a",
            "/film/low/s2.ts?token=a",
            "/film/low/s3.ts?token=a");
  }
}
