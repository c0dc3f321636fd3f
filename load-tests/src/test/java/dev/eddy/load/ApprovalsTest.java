package dev.eddy.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.playlist.Urls;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What ordinary origins cost when their viewers have credentials. */
class ApprovalsTest extends ViewersFixture {
  private static final byte[] FILE = variant("all");

  private void tenViewers(String path) {
    IntStream.range(0, 10)
        .forEach(viewer -> assertBody(as(viewer, path + "?" + token(viewer)), FILE));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void eachViewersRequestReachesTheOriginOnceAndOneWhole(int nodes) throws Exception {
    origin.otherwise(
        request -> served(FILE).header("Set-Cookie", request.target().split("\\?", -1)[1]));
    start(nodes);
    proveMatching("/");
    List<CompletableFuture<Response>> crowd =
        IntStream.range(0, 12)
            .mapToObj(viewer -> Response.later(url(viewer % nodes, "/s.ts?" + token(viewer))))
            .toList();
    for (int viewer = 0; viewer < crowd.size(); viewer++) {
      assertBody(crowd.get(viewer).join(), FILE);
      assertThat(crowd.get(viewer).join().header("Set-Cookie")).isEqualTo(token(viewer));
      assertThat(crowd.get(viewer).join().response().headers().map().keySet())
          .noneMatch(name -> name.startsWith("eddy-"));
    }
    assertThat(origin.requests("/s.ts")).hasSize(12);
    assertThat(copies("/s.ts")).isOne();
    assertThat(
            origin.requests("/s.ts").stream().map(seen -> seen.header("Range")).distinct().count())
        .as("samples vary")
        .isGreaterThan(6);
    assertThat(advice()).isEmpty();
  }

  @Test
  void aCrowdMakesOneWholeComparison() throws Exception {
    origin.otherwise(request -> served(FILE));
    start(1);
    IntStream.range(0, 20)
        .mapToObj(viewer -> Response.later(url(0, "/s.ts?" + token(viewer))))
        .toList()
        .forEach(got -> assertBody(got.join(), FILE));
    assertThat(copies("/s.ts")).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"MD5", "SHA-256"})
  void aTagThatIsTheFilesHashNeedsNoWholeComparison(String algorithm) throws Exception {
    String tag = HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(FILE));
    origin.otherwise(request -> Reply.file(FILE).etag(tag));
    start(2);
    tenViewers("/s.ts");
    assertThat(copies("/s.ts")).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void eachViewersAdvertisementIsCountedAndItsPublicFileIsOneCopy(int nodes) throws Exception {
    origin.on("/spot.ts", served(FILE));
    origin.otherwise(request -> Reply.redirect("/spot.ts").cacheControl("no-store"));
    start(nodes);
    for (int viewer = 0; viewer < 5; viewer++) {
      String target = "/ad/1.ts?session=viewer" + viewer;
      Response moved = as(viewer, target);
      assertThat(moved.status()).isEqualTo(302);
      assertBody(
          Response.from(Urls.resolve(url(viewer % nodes, target), moved.header("Location"))), FILE);
    }
    assertThat(origin.requests("/ad/1.ts")).hasSize(5);
    assertThat(copies("/spot.ts")).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aSegmentThatCanBeReadOnceReachesItsViewer(int nodes) throws Exception {
    Set<String> read = ConcurrentHashMap.newKeySet();
    origin.otherwise(
        request ->
            read.add(request.path())
                ? served(variant(request.path())).ignoringRanges()
                : Reply.status(404));
    start(nodes);
    for (int segment = 0; segment < 4; segment++) {
      assertBody(
          as(segment, "/" + segment + ".ts", "Authorization", "camera"),
          variant("/" + segment + ".ts"));
    }
    assertThat(as(0, "/0.ts", "Authorization", "camera").status()).isEqualTo(404);
  }

  @ParameterizedTest
  @CsvSource({"1, true", "3, true", "3, false"})
  void aTokenThatWorksOnceIsNotSpentEvenByFetchingAhead(int nodes, boolean ranges)
      throws Exception {
    Set<String> spent = ConcurrentHashMap.newKeySet();
    origin.on(
        "/i.m3u8",
        request ->
            Reply.text(
                "#EXTM3U\n"
                    + IntStream.range(0, 5)
                        .mapToObj(
                            n ->
                                "#EXTINF:2,\n"
                                    + n
                                    + ".ts?"
                                    + request.target().split("\\?", -1)[1]
                                    + "\n")
                        .collect(Collectors.joining())
                    + "#EXT-X-ENDLIST\n"));
    origin.otherwise(
        request ->
            !spent.add(request.target())
                ? Reply.status(403)
                : ranges ? served(FILE) : served(FILE).ignoringRanges());
    start(nodes, "prefetch", "2");
    for (int viewer = 0; viewer < 4; viewer++) {
      as(viewer, "/i.m3u8?" + token(viewer));
      for (int segment = 0; segment < 5; segment++) {
        assertBody(as(viewer, "/" + segment + ".ts?" + token(viewer)), FILE);
      }
    }
    assertThat(origin.requests()).hasSize(4 * 6);
    assertThat(as(0, "/3.ts?" + token(0)).status()).isEqualTo(403);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void anExpiredViewerChangesNothingForTheOthers(int nodes) throws Exception {
    origin.on(
        "/login",
        Reply.text("<html>")
            .header("Content-Type", "text/html")
            .cacheControl("no-store")
            .ignoringRanges());
    origin.otherwise(
        request -> request.target().endsWith("expired") ? Reply.redirect("/login") : served(FILE));
    start(nodes);
    proveMatching("/");
    for (String path : List.of("/first.ts", "/s.ts", "/first.ts", "/s.ts")) {
      assertThat(as(0, path + "?token=expired").text()).isEqualTo("<html>");
    }
    tenViewers("/s.ts");
    assertThat(copies("/s.ts")).isOne();
    assertThat(advice()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void anOriginThatKnowsOnlyClosedRangesOrAnswersAMissWholeCostsOneCopy(int nodes)
      throws Exception {
    Set<String> cached = ConcurrentHashMap.newKeySet();
    origin.otherwise(
        request ->
            cached.add(request.path()) || request.header("Range").startsWith("bytes=-")
                ? served(FILE).ignoringRanges()
                : served(FILE));
    start(nodes);
    proveMatching("/");
    tenViewers("/s.ts");
    assertThat(copies("/s.ts")).isOne();
    assertThat(advice()).isEmpty();
  }

  /**
   * Only the first request for a file gets more than its start, so a viewer who needed more would
   * wait for ever.
   */
  private void sendOnlyTheStartToLaterViewers(UnaryOperator<Reply> manner) {
    Set<String> sent = ConcurrentHashMap.newKeySet();
    origin.otherwise(
        request -> {
          Reply reply = manner.apply(Reply.file(FILE).header("Content-Type", "video/mp4"));
          return request.path().endsWith("first.ts") || sent.add(request.path())
              ? reply
              : reply.pausingAt(16_384, new CountDownLatch(1));
        });
  }

  @ParameterizedTest
  @CsvSource({"1, false", "3, false", "3, true"})
  void anOriginThatIgnoresRangesSendsLaterViewersLittleMoreThanAHead(int nodes, boolean chunked)
      throws Exception {
    sendOnlyTheStartToLaterViewers(
        reply -> chunked ? reply.ignoringRanges().chunked() : reply.ignoringRanges());
    start(nodes);
    proveMatching("/");
    tenViewers("/s.ts");
    assertThat(origin.requests("/s.ts")).hasSize(10);
    assertThat(copies("/s.ts")).isOne();
  }

  @Test
  void anOriginThatRefusesRangesStillServesAndShares() throws Exception {
    origin.otherwise(
        request -> request.header("Range").isEmpty() ? served(FILE) : Reply.status(403));
    start(1);
    proveMatching("/");
    tenViewers("/s.ts");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void mediaMarkedPrivateIsNotSharedAndTheAdviceNamesTheFlag(int nodes) throws Exception {
    origin.otherwise(request -> served(FILE).ignoringRanges().cacheControl("private, no-cache"));
    start(nodes);
    tenViewers("/s.ts");
    assertThat(origin.requests()).hasSize(10);
    assertThat(copies("/s.ts")).isEqualTo(10);
    assertThat(advice()).contains("--share-private-media").doesNotContain("--ignore");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void withTheFlagItIsSharedAmongThoseWhomTheOriginApproves(int nodes) throws Exception {
    sendOnlyTheStartToLaterViewers(
        reply -> reply.ignoringRanges().cacheControl("private, no-cache"));
    start(nodes, "share-private-media", "true");
    proveMatching("/");
    tenViewers("/s.ts");
    assertThat(copies("/s.ts")).isOne();
    assertThat(as(1, "/s.ts?" + token(1)).header("Cache-Control")).isEqualTo("private, no-cache");
    origin.on("/s.ts", Reply.status(401));
    assertThat(as(0, "/s.ts").status()).isEqualTo(401);
    assertThat(advice()).isEmpty();
  }

  @Test
  void withTheFlagViewersWithNoCredentialAreApprovedToo() throws Exception {
    origin.otherwise(
        request ->
            request.header("Referer").isEmpty()
                ? served(FILE).cacheControl("no-store")
                : Reply.status(403));
    start(2, "share-private-media", "true");
    IntStream.range(0, 6).forEach(viewer -> assertBody(as(viewer, "/s.ts"), FILE));
    assertThat(copies("/s.ts")).isOne();
    assertThat(as(0, "/s.ts", "Referer", "https://thief.test/").status()).isEqualTo(403);
  }

  @ParameterizedTest
  @CsvSource({"1, X-Amzn-Trace-Id", "3, X-Forwarded-Server", "3, baggage", "3, X-Own-Hop"})
  void aHeaderOfABalancerIsNoCredential(int nodes, String header) throws Exception {
    origin.on("/i.m3u8", Reply.text("#EXTM3U\n#EXTINF:2,\ns.ts\n#EXT-X-ENDLIST\n"));
    origin.on("/s.ts", served(FILE).ignoringRanges());
    start(nodes, "ignore-header", "x-own-HOP");
    for (int viewer = 0; viewer < 9; viewer++) {
      as(viewer, "/i.m3u8", header, "hop" + viewer);
      assertBody(as(viewer, "/s.ts", header, "hop" + viewer), FILE);
    }
    assertThat(origin.requests()).hasSize(nodes + 1);
    origin.close();
    assertBody(as(0, "/s.ts", header, "hop"), FILE);
    assertThat(advice()).isEmpty();
  }

  @Test
  void anUnknownHeaderIsNamedWithWhatIgnoringItWouldMean() throws Exception {
    origin.otherwise(request -> served(FILE));
    start(1);
    as(0, "/a.ts", "X-Playback-Token", "secret");
    assertThat(advice()).isEmpty();
    as(0, "/b.ts", "X-Own-Hop", "1");
    assertThat(advice())
        .containsIgnoringCase("--ignore-header X-Own-Hop")
        .contains("no longer protect");
  }

  @Test
  void aViewerWithACookieGetsAPublicCopyWhileTheOriginIsDown() throws Exception {
    origin.otherwise(request -> served(FILE));
    start(1);
    as(0, "/s.ts");
    origin.close();
    assertBody(as(0, "/s.ts", "Cookie", "visits=3"), FILE);
  }

  @Test
  void aTokenThatIsBoundToAnotherAddressIsNamedAsTheCause() throws Exception {
    origin.otherwise(request -> Reply.status(403));
    start(2);
    get(0, "/i.m3u8?hdnts=ip=192.0.2.7~exp=1~hmac=ab");
    assertThat(site.node(0).status().advice().keySet())
        .singleElement()
        .asString()
        .contains("bound to its viewer's address");

    IntStream.range(0, 3).forEach(viewer -> get(1, "/i.m3u8?md5=opaque" + viewer));
    assertThat(site.node(1).status().advice().keySet())
        .singleElement()
        .asString()
        .contains("bound to viewers' addresses");
    origin.on("/s.ts", served(FILE));
    get(1, "/s.ts?md5=good");
    assertThat(site.node(1).status().advice()).isEmpty();
  }

  @Test
  void episodesThatShareAnOpeningRaiseNoAdviceButATokenInThePathDoes() throws Exception {
    origin.otherwise(
        request -> {
          boolean same = request.path().endsWith("/0.ts") || request.path().startsWith("/t/");
          return Reply.file(FILE).etag(same ? "1" : request.path());
        });
    start(1);
    IntStream.range(1, 7).forEach(n -> as(0, "/opened/episode-0" + n + "/0.ts"));
    for (String episode : List.of("episode-01", "episode-02")) {
      IntStream.range(0, 5).forEach(n -> as(0, "/show/" + episode + "/" + n + ".ts"));
    }
    assertThat(advice()).isEmpty();
    for (String token : List.of("8f3a61c2d0", "77b1e09a4c")) {
      IntStream.range(0, 5).forEach(n -> as(0, "/t/" + token + "/" + n + ".ts"));
    }
    assertThat(advice()).contains("--ignore-path '(?<=^/t)/[^/]+'");
  }

  @ParameterizedTest
  @ValueSource(ints = {LENGTH, 5000})
  void aFileThatIsReplacedIsFetchedOnceMore(int length) throws Exception {
    origin.otherwise(request -> served(FILE));
    start(2);
    proveMatching("/");
    tenViewers("/s.ts");
    byte[] next = Bytes.random(2, length);
    origin.on("/s.ts", Reply.file(next).etag("2"));
    long before = origin.sent("/s.ts");
    IntStream.range(0, 4).forEach(viewer -> assertBody(as(viewer, "/s.ts?" + token(viewer)), next));
    assertThat(origin.sent("/s.ts") - before).isLessThan(length * 2L + 4 * 1024);
  }

  @Test
  void aLargeFileIsSharedSliceBySlice() throws Exception {
    int slice = 4 << 20;
    Reply.Source bytes =
        (position, into, count) ->
            Arrays.setAll(new int[count], i -> into[i] = (byte) (((position + i) * 31) >> 7));
    origin.otherwise(
        request ->
            request.target().contains("secret")
                ? Reply.file(40 << 20, bytes).etag("1")
                : Reply.status(403));
    start(2);
    byte[] expected = new byte[1000];
    bytes.fill(39 << 20, expected, expected.length);
    for (int viewer = 0; viewer < 5; viewer++) {
      Response got = as(viewer, "/film.mp4?" + token(viewer), "Range", "bytes=" + (39 << 20) + "-");
      assertThat(Arrays.copyOf(got.body(), 1000)).isEqualTo(expected);
      try (InputStream whole =
          Response.stream(url(viewer % 2, "/film.mp4?" + token(viewer))).body()) {
        assertThat(whole.readNBytes(1000)).hasSize(1000);
      }
    }
    assertThat(
            origin.requests().stream()
                .filter(seen -> seen.header("Range").equals("bytes=0-" + (slice - 1))))
        .hasSizeLessThan(3);
    assertThat(as(0, "/film.mp4").status()).isEqualTo(403);
  }

  @Test
  void aCrowdsLongPlaylistsAreEachItsViewersOwnAndLeadThroughTheNode() throws Exception {
    Function<String, String> film =
        (start) ->
            "#EXTM3U\n"
                + IntStream.range(0, 2000)
                    .mapToObj(n -> "#EXTINF:2,\n" + start.replace("@", "" + n) + "\n")
                    .collect(Collectors.joining())
                + "#EXT-X-ENDLIST\n";
    origin.on(
        "/i.m3u8",
        request ->
            Reply.text(film.apply(origin.url() + "/@.ts?" + request.target().split("\\?", -1)[1])));
    start(1);
    List<CompletableFuture<Response>> crowd =
        IntStream.range(0, 20)
            .mapToObj(viewer -> Response.later(url(0, "/i.m3u8?" + token(viewer))))
            .toList();
    for (int viewer = 0; viewer < crowd.size(); viewer++) {
      assertThat(crowd.get(viewer).join().text().equals(film.apply("@.ts?" + token(viewer))))
          .isTrue();
    }
  }
}
