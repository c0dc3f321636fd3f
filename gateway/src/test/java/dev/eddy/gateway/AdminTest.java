package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.Tools;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class AdminTest extends NodeFixture {
  private static final String MASTER =
      """
      #EXTM3U
      #EXT-X-STREAM-INF:BANDWIDTH=500000
      low.m3u8
      #EXT-X-STREAM-INF:BANDWIDTH=5000000
      high.m3u8
      """;

  AdminTest() {
    origin.otherwise(request -> Reply.file(Bytes.random(1, 300_000)));
  }

  private Response admin(String method, String route, String body, String... headers) {
    return Response.send(method, node().adminUrl() + route, body.replace('\'', '"'), headers)
        .join();
  }

  private JsonObject json(String route) {
    return new JsonObject(admin("GET", route, "").text());
  }

  /** The status of a request with headers that Java's client will not send. */
  private int raw(String route, String headers) throws IOException {
    URI at = URI.create(node().adminUrl());
    try (Socket socket = new Socket(at.getHost(), at.getPort())) {
      String request = "GET " + route + " HTTP/1.1\r\n" + headers + "\r\n\r\n";
      socket.getOutputStream().write(request.getBytes(StandardCharsets.UTF_8));
      String start = new String(socket.getInputStream().readNBytes(12), StandardCharsets.UTF_8);
      return Integer.parseInt(start.substring(9));
    }
  }

  @Test
  void settingsAreCheckedAsAWholeAndOutlastARestart() {
    String data = folder.resolve("kept").toString();
    start("data-dir", data);
    Map<String, String> causes =
        Map.of(
            "{'latency-threshold':'400ms','select':'best'}",
            "give one of served",
            "{'latency-threshold':'400ms','site':'x'}",
            "cannot be changed while",
            "{'latency-treshold':'400ms'}",
            "did you mean latency-threshold",
            "{'latency-threshold':400}",
            "with its unit",
            "{'select':null}",
            "a short string",
            "{'select':' '}",
            "is empty",
            "[]",
            "a JSON object",
            "{",
            "not JSON");
    causes.forEach(
        (body, cause) -> {
          Response refused = admin("PATCH", "/api/settings", body);
          assertThat(refused.status()).as(body).isEqualTo(400);
          assertThat(refused.text()).contains(cause);
        });
    assertThat(admin("PATCH", "/api/settings", " ".repeat(20_000)).status()).isEqualTo(413);
    assertThat(json("/api/settings").getString("latency-threshold")).isEqualTo("250ms");

    assertThat(admin("PATCH", "/api/settings", "{'latency-threshold':'0.4 s'}").text())
        .contains("\"0.4 s\"");
    assertThat(json("/api/status").getDouble("thresholdMs")).isEqualTo(400);

    node().close();
    start("data-dir", data);
    assertThat(json("/api/status").getDouble("thresholdMs")).isEqualTo(400);
    assertThat(admin("GET", "/api/settings/schema", "").text())
        .containsOnlyOnce("\"source\":\"stored\"");

    assertThat(admin("DELETE", "/api/settings?name=latency-threshold", "").text())
        .contains("\"250ms\"");
    node().close();
    start("data-dir", data);
    assertThat(json("/api/status").getDouble("thresholdMs")).isEqualTo(250);
  }

  @Test
  void theHistoryOutlastsARestartAndGivesAReport() {
    String data = folder.resolve("kept").toString();
    start("data-dir", data);
    List.of(1, 2, 3, 4).forEach(viewer -> get("/a.ts"));
    admin("PATCH", "/api/settings", "{'latency-threshold':'400ms'}");
    await().until(() -> node().status().bytes().delivered() == 1_200_000);
    node().close();
    start("data-dir", data);

    JsonObject hour = json("/api/timeline?last=1h");
    assertThat(hour.getJsonObject("total").getDouble("savings")).isEqualTo(0.75);
    assertThat(hour.getJsonArray("changes").getJsonObject(0).getString("value")).isEqualTo("400ms");
    assertThat(json("/api/report?pricePerTb=10000000").getString("html"))
        .contains("75% saved", "1.2 MB", "Money saved", "that is 9.00", "<svg");
    for (String wrong :
        List.of("last=soon", "from=yesterday", "from=2999-01-01", "scope=all", "pricePerTb=-1")) {
      assertThat(admin("GET", "/api/report?" + wrong, "").status()).as(wrong).isEqualTo(400);
    }
  }

  @Test
  void viewersAreKnownByCmcdOrElseEstimated() {
    origin.on(
        "/v.m3u8",
        Reply.text("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:1.2,\na.ts\n#EXT-X-ENDLIST\n"));
    start();
    get("/v.m3u8");
    get("/a.ts?CMCD=br%3D3000%2Cbl%3D8000%2Cbs%2Cot%3Dv%2Csid%3D%22one%22");
    get("/a.ts", "CMCD-Object", "br=1000,ot=v", "CMCD-Session", "sid=\"two\"");
    get("/a.ts");
    await()
        .untilAsserted(
            () ->
                assertThat(admin("GET", "/api/viewers", "").text())
                    .contains(
                        "\"viewers\":3,\"bitrate\":2000000.0,\"stalls\":1",
                        "\"cmcd\":2,\"estimated\":1"));
  }

  @Test
  void maxBitrateChangesAMasterPlaylistThatIsAlreadyHeld() {
    origin.otherwise(request -> Reply.file(MASTER.getBytes(StandardCharsets.UTF_8)).etag("1"));
    String tag = get("/index.m3u8").header("ETag");

    admin("PATCH", "/api/settings", "{'max-bitrate':'1kbit'}");
    assertThat(get("/index.m3u8", "If-None-Match", tag).text())
        .contains("low.m3u8")
        .doesNotContain("high.m3u8");

    admin("PATCH", "/api/settings", "{'max-bitrate':'none'}");
    assertThat(get("/index.m3u8").text()).isEqualTo(MASTER);
  }

  @Test
  void theOriginLimitHoldsMediaBackUntilItIsLifted() {
    start("origin-limit", "1bit");
    CompletableFuture<Response> held = Response.later(url("/a.ts"));
    until(() -> node().status().bytes().fromOrigin() > 0);
    origin.otherwise(request -> Reply.file(MASTER.getBytes(StandardCharsets.UTF_8)));
    assertThat(get("/index.m3u8").text()).isEqualTo(MASTER);
    assertThat(held).isNotDone();

    admin("PATCH", "/api/settings", "{'origin-limit':'none'}");
    assertThat(held.join().body()).isEqualTo(Bytes.random(1, 300_000));
  }

  @Test
  void aPurgeRemovesWhatIsUnderItsPrefixAndNothingElse() {
    List.of("/vod/film/a.ts", "/vod/film/caf%C3%A9.ts?x=1", "/vod/other/a.ts").forEach(this::get);
    assertThat(admin("POST", "/api/purge", "{'prefix':'vod'}").status()).isEqualTo(400);
    assertThat(admin("POST", "/api/purge", "{}").status()).isEqualTo(400);

    assertThat(admin("POST", "/api/purge", "{'prefix':'/vod/film/café'}").text())
        .contains("\"removed\":1");
    assertThat(admin("POST", "/api/purge", "{'prefix':'" + origin.url() + "/vod/film/*'}").text())
        .isEqualTo("{\"prefix\":\"/vod/film/\",\"removed\":1,\"members\":0}");
    assertThat(get("/vod/film/a.ts").cacheStatus()).contains("fwd=miss");
    assertThat(get("/vod/other/a.ts").cacheStatus()).isEqualTo("Eddy; hit");
  }

  @Test
  void aPurgeRemovesWhatWasStoredWhileTheClockWasAhead() {
    String data = folder.resolve("kept").toString();
    clock.advance(3600);
    start("data-dir", data);
    get("/a.ts");
    node().close();
    clock.advance(-3600);
    start("data-dir", data);

    assertThat(admin("POST", "/api/purge", "{'prefix':'/'}").text()).contains("\"removed\":1");
  }

  @Test
  void anotherSitesPageCanNeitherChangeNorRead() throws IOException {
    String[] formPost = {"Origin", "http://other.test", "Content-Type", "text/plain"};
    assertThat(admin("POST", "/api/purge", "{'prefix':'/'}", formPost).status()).isEqualTo(403);
    for (String route : List.of("/api/status", "//api/status", "/%61pi/status", "/play/a.ts")) {
      assertThat(raw(route, "Host: other.test:8081")).as(route).isEqualTo(403);
      assertThat(raw(route, "Host: localhost\r\nSec-Fetch-Site: same-site")).isEqualTo(403);
    }
    assertThat(raw("/api/status", "Host: [::1]:1\r\nOrigin: http://[::1]:1")).isEqualTo(200);
    assertThat(raw("/metrics", "Host: other.test\r\nAccept-Language: en")).isEqualTo(403);
    assertThat(raw("/metrics", "Host: eddy.test\r\nUser-Agent: Prometheus/2")).isEqualTo(200);
  }

  @Test
  void theTokenIsDemandedAndNoSecretComesOut() {
    start("admin-token", "s3cret-token-of-the-admin", "origin-header", "X-Key: s3cret-header");
    String[] token = {"Authorization", "Bearer s3cret-token-of-the-admin"};
    for (String route :
        "status site history peers sessions settings settings/schema".split(" ", -1)) {
      assertThat(admin("GET", "/api/" + route, "").status()).isEqualTo(401);
      Response answer = admin("GET", "/api/" + route, "", token);
      assertThat(answer.status()).isEqualTo(200);
      assertThat(answer.text()).doesNotContain("s3cret");
    }
    assertThat(admin("GET", "/play/a.ts", "", "Authorization", "Bearer x").status()).isEqualTo(401);

    origin.otherwise(
        request ->
            Reply.file((request.headers().entrySet() + "").getBytes(StandardCharsets.UTF_8)));
    Response played = admin("GET", "/play/echo.html", "", token);
    assertThat(played.text()).contains("s3cret-header").doesNotContain("s3cret-token");
    assertThat(played.header("Content-Security-Policy")).startsWith("sandbox");
  }

  @Test
  void promtoolFindsNothingWrongWithTheMetrics() throws Exception {
    Process check =
        new ProcessBuilder(Tools.require("promtool").toString(), "check", "metrics")
            .redirectErrorStream(true)
            .start();
    try (var in = check.getOutputStream()) {
      in.write(admin("GET", "/metrics", "").body());
    }
    assertThat(check.getInputStream()).isEmpty();
    assertThat(check.waitFor()).isZero();
  }

  @Test
  void theManualListsEveryMetricAndOnlyRealRoutes() throws IOException {
    String page = Files.readString(Tools.root().resolve("docs/operating.md"));
    assertThat(found("(?m)^\\| `(eddy_\\w+)`", page))
        .containsExactlyInAnyOrderElementsOf(
            found("# TYPE (\\w+)", admin("GET", "/metrics", "").text()));
    for (String row : found("(?m)^\\| `([A-Z]+ /[^`]*)`", page)) {
      String[] call = row.replace("*", "a.ts").split(" ", 2);
      assertThat(admin(call[0], call[1], "").status()).as(row).isIn(200, 400);
    }
    assertThat(admin("GET", "/api/nothing", "").status()).isEqualTo(404);
  }

  private static List<String> found(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
