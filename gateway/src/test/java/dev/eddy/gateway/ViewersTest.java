package dev.eddy.gateway;

import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.WireMockOrigin;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What differs from viewer to viewer: page, credentials, address and dialect of HTTP. */
class ViewersTest extends NodeFixture {
  private static final String ALLOW = "Access-Control-Allow-Origin";
  @RegisterExtension static final WireMockOrigin allowed = new WireMockOrigin();

  private long fetches(String path) {
    return origin.requests(path).stream().filter(seen -> seen.method().equals("GET")).count();
  }

  private String grant(String path, String page) {
    return get(path, "Origin", "https://" + page).header(ALLOW);
  }

  @Test
  void eachPageGetsItsOwnGrantFromOneFetch() {
    origin.on(
        "/echo/s.ts",
        request -> {
          Reply reply = Reply.text("x").header("Vary", "Origin");
          String page = request.header("Origin");
          return page.contains("good") ? reply.header(ALLOW, page) : reply;
        });
    origin.on(
        "/asked/s.ts",
        request ->
            request.header("Origin").isEmpty()
                ? Reply.text("x")
                : Reply.text("x").header(ALLOW, "*"));
    origin.on("/all/s.ts", Reply.text("x").header(ALLOW, "*"));

    assertThat(grant("/echo/s.ts", "good1.test")).isEqualTo("https://good1.test");
    assertThat(grant("/echo/s.ts", "good2.test")).isEqualTo("https://good2.test");
    assertThat(grant("/echo/s.ts", "bad.test")).isEmpty();
    get("/asked/s.ts");
    assertThat(grant("/asked/s.ts", "a.test")).isEqualTo("*");
    get("/all/s.ts");
    assertThat(grant("/all/s.ts", "a.test")).isEqualTo("*");
    assertThat(fetches("/echo/s.ts")).isOne();
    assertThat(fetches("/asked/s.ts")).isOne();
    assertThat(origin.requests("/all/s.ts")).hasSize(1);
  }

  @Test
  void aCachedSegmentKeepsItsLastGrantWhileTheOriginIsSilent() {
    origin.otherwise(
        request ->
            Reply.text("x").header("Vary", "Origin").header(ALLOW, request.header("Origin")));
    get("/s.ts");
    assertThat(grant("/s.ts", "a.test")).isEqualTo("https://a.test");
    origin.otherwise(
        request -> {
          new CountDownLatch(1).await();
          return Reply.status(500);
        });
    clock.advance(120);

    assertThat(grant("/s.ts", "a.test")).isEqualTo("https://a.test");
    until(() -> origin.requests("/s.ts").size() == 3);
  }

  @Test
  void aPreflightIsTheOriginsToAnswer() {
    origin.on("/s.ts", request -> Reply.text("").header(ALLOW, request.header("Origin")));
    Response got = Response.send("OPTIONS", url("/s.ts"), "", "Origin", "https://a.test").join();

    assertThat(got.header(ALLOW)).isEqualTo("https://a.test");
    assertThat(origin.requests().get(0).method()).isEqualTo("OPTIONS");
  }

  @Test
  void theOriginsOwnPageReadsWhatItCouldReadDirectly() {
    origin.on("/s.ts", Reply.text("x").header("X-Title", "t"));
    String page = origin.url();

    for (Response got : List.of(get("/s.ts", "Origin", page), get("/s.ts", "Origin", page))) {
      assertThat(got.header(ALLOW)).isEqualTo(page);
      assertThat(got.header("Access-Control-Allow-Credentials")).isEqualTo("true");
      assertThat(got.header("Access-Control-Expose-Headers"))
          .contains("Content-Range")
          .containsIgnoringCase("X-Title");
      assertThat(got.header("Vary")).containsIgnoringCase("Origin");
    }
    assertThat(get("/missing.ts", "Origin", page).header(ALLOW)).isEqualTo(page);
    Response preflight =
        Response.send(
                "OPTIONS",
                url("/s.ts"),
                "",
                "Origin",
                page,
                "Access-Control-Request-Headers",
                "x-a")
            .join();
    assertThat(preflight.status()).isEqualTo(204);
    assertThat(preflight.header("Access-Control-Allow-Headers")).isEqualTo("x-a");
    assertThat(origin.requests("/s.ts")).hasSize(1);

    for (String other : List.of(page + "0", page.replace("http:", "https:"), "null")) {
      assertThat(get("/s.ts", "Origin", other).header(ALLOW)).as(other).isEmpty();
    }
  }

  @Test
  void theOriginsOwnPageGetsNoGrantForAnotherHost() {
    allowed.on("/s.ts", ok("x"));
    String host = allowed.host();
    start("allow-host", host);

    for (String page : List.of(origin.url(), allowed.url())) {
      Response got = get("/_eddy/http/" + host + "/s.ts", "Origin", page);
      assertThat(got.text()).isEqualTo("x");
      assertThat(got.header(ALLOW)).isEmpty();
    }
  }

  @Test
  void playlistsAreGzippedBothWays() throws IOException {
    byte[] text = live(0, 0, 200).getBytes(StandardCharsets.UTF_8);
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(text);
    }
    origin.on("/p.m3u8", Reply.file(packed.toByteArray()).header("Content-Encoding", "gzip"));

    assertThat(get("/p.m3u8").body()).isEqualTo(text);
    Response got = get("/p.m3u8", "Accept-Encoding", "gzip");
    assertThat(new GZIPInputStream(new ByteArrayInputStream(got.body()))).hasBinaryContent(text);
    assertThat(got.header("Vary")).containsIgnoringCase("Accept-Encoding");
  }

  @Test
  void theOriginApprovesEachViewerOfACachedSegment() {
    origin.on(
        "/s.ts", request -> request.target().contains("ok") ? Reply.text("x") : Reply.status(403));
    origin.on(
        "/nohead.ts",
        request -> request.method().equals("HEAD") ? Reply.status(405) : Reply.text("0123456789"));
    start("authorize", "true", "ignore-query", "t");

    assertThat(get("/s.ts?t=ok1").text()).isEqualTo("x");
    assertThat(get("/s.ts?t=ok2").cacheStatus()).isEqualTo("Eddy; hit");
    assertThat(origin.sent("/s.ts")).isOne();
    assertThat(get("/s.ts?t=no").status()).isEqualTo(403);
    assertThat(get("/s.ts?t=ok3").cacheStatus()).isEqualTo("Eddy; hit");
    get("/nohead.ts?t=1");
    assertThat(get("/nohead.ts?t=2").text()).isEqualTo("0123456789");
    assertThat(origin.sent("/nohead.ts"))
        .as("the file, and one byte to approve the second viewer")
        .isEqualTo(11);
  }

  @Test
  void cookiesAreLedHomeOrIgnored() {
    origin.on("/b/c", Reply.text("x").header("Set-Cookie", "a=b; Domain=o.test; Path=/b/v"));
    origin.on("/b/s.ts", Reply.text("x"));
    start("origin", origin.url() + "/b", "ignore-cookies", "true");

    assertThat(get("/c").header("Set-Cookie")).isEqualTo("a=b; Path=/v");
    get("/s.ts", "Cookie", "u=1");
    assertThat(get("/s.ts", "Cookie", "u=2").cacheStatus()).isEqualTo("Eddy; hit");
    assertThat(origin.requests("/b/s.ts").get(0).header("Cookie")).isEmpty();
  }

  @Test
  void aRefusedClientIsLoggedWithoutItsQuery() throws IOException {
    Path log = folder.resolve("access.log");
    start("allow-client", "10.0.0.0/8", "access-log", log.toString());

    assertThat(get("/s.ts?token=secret").status()).isEqualTo(403);
    node().close();
    assertThat(Files.readString(log)).matches("\\S+Z 127.0.0.1 GET /s.ts 403 \\d+ \\d+ \"-\"\n");
    assertThat(origin.requests()).isEmpty();
  }

  @Test
  void http10GetsABodyOfUnknownLengthEndedByClosing() throws IOException {
    origin.otherwise(request -> Reply.file(new byte[600_000]).chunked().cacheControl("no-store"));
    String got = RawRequest.ask(url(""), "GET /s.ts HTTP/1.0", "Connection: keep-alive");

    assertThat(got.length() - got.indexOf("\r\n\r\n") - 4).isEqualTo(600_000);
  }
}
