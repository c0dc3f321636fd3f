package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Five viewers with credentials of their own, on one node and on three, and no flags. */
class CredentialsTest extends PatientSiteFixture {
  private static final int VIEWERS = 5;
  private static final String SECRET = "s3cret-of-viewer-";

  /** In each field, {@code @} stands for the viewer's token. */
  private record Scheme(String playlist, String segment, String header, String value) {
    String[] headers(String token) {
      return header.isEmpty() ? new String[0] : new String[] {header, value.replace("@", token)};
    }
  }

  private void serve(Scheme scheme) {
    origin.otherwise(
        request -> {
          String seen =
              request.target() + (scheme.header.isEmpty() ? "" : request.header(scheme.header));
          Matcher token = Pattern.compile(SECRET + "\\d|(?<=_w)7\\d").matcher(seen);
          if (!token.find() || request.method().equals("HEAD")) {
            return Reply.status(403);
          }
          return request.path().endsWith(".m3u8")
              ? Reply.text(
                  "#EXTM3U\n#EXTINF:2,\n"
                      + scheme.segment.replace("@", token.group())
                      + "\n#EXT-X-ENDLIST\n")
              : Reply.hashTagged(segment("/s"))
                  .cacheControl("max-age=3600")
                  .header("X-Echo", token.group());
        });
  }

  private Response play(int node, String playlist, String... headers) {
    String uri =
        get(node, playlist, headers)
            .text()
            .lines()
            .filter(line -> !line.startsWith("#"))
            .findFirst()
            .orElseThrow();
    return Response.from(Urls.resolve(url(node, playlist), uri), headers);
  }

  private long mediaSent() {
    return origin.requests().stream()
        .filter(seen -> seen.path().endsWith(".ts"))
        .mapToLong(seen -> seen.sent().get())
        .sum();
  }

  @ParameterizedTest
  @CsvSource({
    "1, /v/i.m3u8?hdnts=@, s1.ts?hdntl=exp=1~hmac=@, '', ''",
    "3, /v/i.m3u8?Policy=p&Signature=@&Key-Pair-Id=k, s1.ts?Policy=p&Signature=@&Key-Pair-Id=k, '', ''",
    "3, /v/i.m3u8?own=@, s1.ts?own=@, '', ''",
    "3, /exp=1~acl=x~hmac=@/v/i.m3u8, s1.ts, '', ''",
    "3, /v/chunklist_w@.m3u8, media_w@_7.ts, '', ''",
    "3, /v/i.m3u8, s1.ts, Authorization, Bearer @",
    "1, /v/i.m3u8, s1.ts, Cookie, CloudFront-Signature=@",
    "3, /v/i.m3u8, s1.ts, X-Playback-Token, @"
  })
  void fiveViewersCostOneCopyAndASixthGetsNothing(
      int nodes, String playlist, String uri, String header, String value) throws Exception {
    Scheme scheme = new Scheme(playlist, uri, header, value);
    serve(scheme);
    start(nodes, "delay-log", "sqlite");
    for (int viewer = 0; viewer < VIEWERS; viewer++) {
      String token = (playlist.contains("_w") ? "7" : SECRET) + viewer;
      Response got = play(viewer % nodes, playlist.replace("@", token), scheme.headers(token));
      assertThat(Arrays.equals(got.body(), segment("/s"))).isTrue();
      assertThat(got.header("X-Echo")).isEqualTo(token);
    }
    assertThat(mediaSent()).isLessThan(SEGMENT * 102L / 100);

    String expired = Urls.resolve(url(0, playlist), uri).replace("@", "0");
    assertThat(Response.from(expired, scheme.headers("0")).status()).isEqualTo(403);
    assertThat(get(0, "/v/s1.ts").status()).isEqualTo(403);
    assertThat(get(0, playlist.replace("@", "0")).status()).isEqualTo(403);
    site.close();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        assertThat(Files.readString(file, ISO_8859_1).contains(SECRET)).as("%s", file).isFalse();
      }
    }
    site = null;
  }

  @Test
  void aViewersOwnBytesAreNeverAnothersEvenAtEqualLengthAndUnderOneTag() throws Exception {
    origin.on("/film/s1.ts", Reply.hashTagged(segment("/s")));
    origin.on("/ad1.ts", request -> Reply.file(segment(request.target())).etag("same"));
    origin.on(
        "/i.m3u8",
        request -> Reply.text("#EXTM3U\n#" + request.target().hashCode() + "\n#EXT-X-ENDLIST\n"));
    start(2);
    for (int viewer = 0; viewer < VIEWERS; viewer++) {
      String target = "/ad1.ts?viewer=user" + viewer;
      assertThat(Arrays.equals(get(viewer % 2, target).body(), segment(target))).isTrue();
      assertThat(get(0, "/i.m3u8?viewer=" + viewer).text())
          .contains("#" + ("/i.m3u8?viewer=" + viewer).hashCode());
      assertThat(get(viewer % 2, "/film/s1.ts?viewer=user" + viewer).body()).hasSize(SEGMENT);
    }
    assertThat(origin.sent("/film/s1.ts")).isLessThan(SEGMENT * 102L / 100);
  }

  @Test
  void aTokenThatExpiresIsRefusedAtOnceAndRangesAreShared() throws Exception {
    AtomicBoolean good = new AtomicBoolean(true);
    origin.on(
        "/all.mp4",
        request -> good.get() ? Reply.file(segment("/all")).etag("1") : Reply.status(403));
    start(2);
    for (int viewer = 0; viewer < VIEWERS; viewer++) {
      assertThat(get(viewer % 2, "/all.mp4?token=" + viewer, "Range", "bytes=1000-400999").body())
          .isEqualTo(Arrays.copyOfRange(segment("/all"), 1000, 401_000));
    }
    assertThat(origin.sent("/all.mp4")).as("one copy, and one comparison").isLessThan(808_000);
    good.set(false);
    assertThat(get(0, "/all.mp4?token=0", "Range", "bytes=1000-400999").status()).isEqualTo(403);
  }

  @Test
  void withMatchingOffOnlyEqualUrlsShare() throws Exception {
    start(1, "match-urls", "off");
    List.of("a", "b", "a").forEach(token -> get(0, "/s.ts?token=" + token));
    assertThat(origin.sent("/s.ts") / SEGMENT).isEqualTo(2);
  }

  @Test
  void eachViewerOpensItsOwnSessionAndKeepsIt() throws Exception {
    AtomicInteger sessions = new AtomicInteger();
    origin.on(
        "/master.m3u8",
        request ->
            Reply.text(
                "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nv.m3u8?session="
                    + sessions.incrementAndGet()
                    + "\n"));
    origin.on(
        "/live.m3u8",
        request ->
            request.target().contains("?")
                ? Reply.text("#EXTM3U\n#EXTINF:2,\ns.ts\n")
                : Reply.redirect("/live.m3u8?session=" + sessions.incrementAndGet()));
    start(1);
    assertThat(List.of(get(0, "/master.m3u8").text(), get(0, "/master.m3u8").text()))
        .doesNotHaveDuplicates();
    assertThat(get(0, "/live.m3u8").header("Location")).endsWith("live.m3u8?session=3");
    assertThat(get(0, "/live.m3u8?session=3").status()).isEqualTo(200);
    assertThat(sessions).hasValue(3);
  }

  @Test
  void mirrorsToWhichViewersAreRedirectedCostOneCopy() throws Exception {
    try (TestOrigin one = new TestOrigin();
        TestOrigin two = new TestOrigin()) {
      List<TestOrigin> edges = List.of(one, two);
      edges.forEach(
          edge ->
              edge.otherwise(
                  request ->
                      request.path().endsWith(".ts")
                          ? Reply.hashTagged(segment("/s"))
                          : Reply.text("#EXTM3U\n#EXTINF:2,\ns.ts\n#EXT-X-ENDLIST\n")));
      AtomicInteger turn = new AtomicInteger();
      origin.on(
          "/i.m3u8",
          request -> Reply.redirect(edges.get(turn.getAndIncrement() % 2).url() + "/v/i.m3u8"));
      site =
          Site.start(
              folder,
              2,
              Settings.of(
                  "origin",
                  origin.url(),
                  "latency-threshold",
                  "20s",
                  "allow-host",
                  one.host(),
                  "allow-host",
                  two.host()));
      for (int node = 0; node < 2; node++) {
        assertThat(play(node, "/i.m3u8").body()).hasSize(SEGMENT);
      }
      assertThat(one.sent("/v/s.ts") + two.sent("/v/s.ts")).isLessThan(SEGMENT * 102L / 100);
      assertThat(edges).allMatch(edge -> !edge.requests("/v/s.ts").isEmpty());
    }
  }

  @Test
  void segmentsThatOnlyClaimToVaryCostOneCopyAndThoseThatDoStayApart() throws Exception {
    origin.on("/s.ts", Reply.file(segment("/s")).etag("1").header("Vary", "User-Agent"));
    origin.on(
        "/own.ts",
        request ->
            Reply.file(segment(request.header("User-Agent")))
                .etag(request.header("User-Agent"))
                .header("Vary", "User-Agent"));
    start(3);
    for (String path : List.of("/s.ts", "/own.ts")) {
      List<CompletableFuture<Response>> viewers =
          IntStream.range(0, VIEWERS)
              .mapToObj(i -> Response.later(url(i % 3, path), "User-Agent", "b" + i))
              .toList();
      for (int i = 0; i < VIEWERS; i++) {
        assertThat(
                Arrays.equals(
                    viewers.get(i).join().body(), segment(path.equals("/s.ts") ? "/s" : "b" + i)))
            .isTrue();
      }
    }
    assertThat(origin.sent("/s.ts")).isEqualTo(SEGMENT);
  }

  @Test
  void aLiveViewersNextSegmentIsFetchedAheadWithItsOwnToken() throws Exception {
    AtomicInteger last = new AtomicInteger(1);
    origin.on(
        "/i.m3u8",
        request ->
            Reply.text(
                "#EXTM3U\n#EXT-X-TARGETDURATION:60\n"
                    + IntStream.rangeClosed(0, last.get())
                        .mapToObj(
                            n ->
                                "#EXTINF:60,\n"
                                    + n
                                    + ".ts?own="
                                    + n
                                    + "-"
                                    + request.header("Cookie")
                                    + "\n")
                        .collect(Collectors.joining())));
    start(2);
    get(0, "/i.m3u8", "Cookie", "ann");
    get(0, "/1.ts?own=1-ann", "Cookie", "ann");
    last.set(2);
    until(
        () ->
            get(0, "/i.m3u8", "Cookie", "ann").status() == 200 && origin.sent("/2.ts") == SEGMENT);
    assertThat(origin.requests("/2.ts"))
        .allMatch(seen -> seen.target().endsWith("2-ann") && seen.header("Cookie").equals("ann"));
  }
}
