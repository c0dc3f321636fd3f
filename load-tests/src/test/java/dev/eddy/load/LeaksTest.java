package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No viewer gets what the origin gave to another and would not have given to this one. */
class LeaksTest extends ViewersFixture {
  private static String live(int last, String note) {
    return "#EXTM3U\n#EXT-X-TARGETDURATION:60\n#"
        + note
        + "\n"
        + IntStream.rangeClosed(0, last)
            .mapToObj(n -> "#EXTINF:60,\n" + n + ".ts\n")
            .collect(Collectors.joining());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "one-login-for-all"})
  void aPrivateLivePlaylistIsNeverHeldBackForAnotherViewer(String login) throws Exception {
    AtomicInteger last = new AtomicInteger(1);
    CountDownLatch slow = new CountDownLatch(1);
    origin.on(
        "/i.m3u8",
        request ->
            Reply.text(live(last.get(), request.header("X-Request-Id")))
                .cacheControl("private, no-store")
                .header("Set-Cookie", "s=" + request.header("X-Request-Id")));
    origin.on("/2.ts", request -> served(variant("2")).pausingAt(1000, slow));
    start(2, "live-slack", "300ms");
    String[] more = login.isEmpty() ? new String[0] : new String[] {"Authorization", login};
    get(0, "/i.m3u8", more);
    get(0, "/1.ts", more);
    last.set(2);

    // A new entry is held back once its segment has been on its way for a tenth of a second.
    AtomicInteger reloads = new AtomicInteger();
    long began = System.nanoTime();
    until(
        () -> {
          String viewer = "viewer" + reloads.incrementAndGet();
          Response got =
              get(
                  0,
                  "/i.m3u8",
                  Stream.concat(Stream.of("X-Request-Id", viewer), Stream.of(more))
                      .toArray(String[]::new));
          assertThat(got.text()).contains("#" + viewer + "\n");
          assertThat(got.header("Set-Cookie")).isEqualTo("s=" + viewer);
          return System.nanoTime() - began > 400_000_000L;
        });
    slow.countDown();
  }

  @ParameterizedTest
  @CsvSource({"1, full, low", "3, full, low", "3, premium-quality, economy-quality"})
  void aParameterThatPicksTheFileIsPartOfItsPlace(int nodes, String one, String other)
      throws Exception {
    origin.on("/init.mp4", request -> served(variant(request.target().split("[=&]", -1)[1])));
    start(nodes);
    for (int viewer = 0; viewer < 12; viewer++) {
      String quality = viewer / 2 % 2 == 0 ? one : other;
      assertBody(
          as(viewer, "/init.mp4?quality=" + quality + "&" + token(viewer)), variant(quality));
    }
    long before = copies("/init.mp4");
    for (int viewer = 12; viewer < 18; viewer++) {
      String quality = viewer % 2 == 0 ? one : other;
      assertBody(
          as(viewer, "/init.mp4?quality=" + quality + "&" + token(viewer)), variant(quality));
    }
    assertThat(copies("/init.mp4")).isEqualTo(before);
    if (nodes == 1) {
      assertThat(before).as("one copy of each, and one comparison").isEqualTo(3);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, on, true", "3, on, true", "1, off, true", "1, off, false", "3, off, false"})
  void aVariantThatAuthorizationPicksIsItsViewersOwn(int nodes, String matching, boolean saysSo)
      throws Exception {
    origin.otherwise(
        request -> {
          Reply reply = served(variant(request.header("Authorization").substring(0, 1)));
          return saysSo ? reply.header("Vary", "Authorization") : reply;
        });
    start(nodes, "match-urls", matching);
    for (String path : List.of("/s1.ts", "/s2.ts")) {
      int viewer = 0;
      for (String login : List.of("a1", "a2", "a3", "b4", "a5", "b6")) {
        assertBody(as(viewer++, path, "Authorization", login), variant(login.substring(0, 1)));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void oneMismatchEndsTheMatchingOfItsStreamAlone(int nodes) throws Exception {
    origin.otherwise(
        request ->
            served(
                variant(
                    request.path().startsWith("/marked/")
                        ? request.target().split("\\?", -1)[1]
                        : "all")));
    start(nodes);
    for (int segment = 0; segment < 3; segment++) {
      for (int viewer = 0; viewer < 5; viewer++) {
        assertBody(
            as(viewer, "/marked/" + segment + ".ts?" + token(viewer)), variant(token(viewer)));
      }
    }
    assertThat(origin.requests()).as("as many as going direct").hasSize(15);
    assertThat(advice()).contains("watermark");

    proveMatching("/plain/");
    IntStream.range(0, 5)
        .forEach(viewer -> assertBody(as(viewer, "/plain/s.ts?" + token(viewer)), variant("all")));
    assertThat(copies("/plain/s.ts")).isOne();
  }

  @ParameterizedTest
  @CsvSource({"1, text/html", "3, text/html", "1, application/octet-stream", "3, video/mp4"})
  void aLoginPageIsNoOtherViewersSegment(int nodes, String type) throws Exception {
    AtomicInteger asked = new AtomicInteger();
    origin.otherwise(
        request -> {
          boolean ended =
              request.target().endsWith("ending")
                  && (asked.getAndIncrement() > 0 || request.header("Range").isEmpty());
          return ended
              ? Reply.text("Please log in. ".repeat(500)).header("Content-Type", type)
              : served(variant("all"));
        });
    start(nodes);
    proveMatching("/");
    assertThat(as(0, "/s.ts?token=ending").text()).startsWith("Please log in");
    for (int viewer = 0; viewer < 6; viewer++) {
      assertBody(as(viewer, "/s.ts?" + token(viewer)), variant("all"));
    }
    assertThat(copies("/s.ts")).isOne();
    assertThat(as(0, "/s.ts?token=ending").text()).startsWith("Please log in");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aMirrorIsAskedAboutEveryViewer(int nodes) throws Exception {
    try (TestOrigin mirror = new TestOrigin()) {
      mirror.on("/v/i.m3u8", Reply.text("#EXTM3U\n#EXTINF:2,\ns.ts\n#EXT-X-ENDLIST\n"));
      mirror.on(
          "/v/s.ts",
          request ->
              request.header("Referer").contains("thief")
                  ? Reply.status(403)
                  : served(variant("all")));
      origin.on("/i.m3u8", Reply.redirect(mirror.url() + "/v/i.m3u8"));
      site =
          Site.start(
              folder,
              nodes,
              Settings.of(
                  "origin",
                  origin.url(),
                  "authorize",
                  "true",
                  "allow-host",
                  mirror.host(),
                  "allow-host",
                  "other.test"));
      String segment = "/_eddy/http/" + mirror.host() + "/v/s.ts";
      for (int node = 0; node < nodes; node++) {
        get(node, "/i.m3u8");
        assertBody(get(node, segment, "Referer", "https://owner.test/"), variant("all"));
        assertThat(get(node, segment, "Referer", "https://thief.test/").status()).isEqualTo(403);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "Cookie, s=ann-5f2c9a, s=bob-77d1e0",
    "Authorization, Basic YW5uOnB3, Basic Ym9iOnB3"
  })
  void oneViewerOnTwoNodesProvesNothingOfOthers(String header, String ann, String bob)
      throws Exception {
    origin.otherwise(request -> served(variant(request.header(header))));
    start(2);
    assertBody(get(0, "/s.ts", header, ann), variant(ann));
    assertBody(get(1, "/s.ts", header, ann), variant(ann));
    assertBody(get(1, "/s.ts", header, bob), variant(bob));
  }

  @Test
  void withAuthorizeALoginPageApprovesNobody() throws Exception {
    origin.otherwise(
        request ->
            request.target().endsWith("good")
                ? served(variant("all"))
                : Reply.text("<html>").header("Content-Type", "text/html"));
    start(1, "authorize", "true", "ignore-query", "t");
    assertBody(get(0, "/s.ts?t=good"), variant("all"));
    assertThat(get(0, "/s.ts?t=ended").text()).isEqualTo("<html>");
    assertThat(get(0, "/s.ts?t=good").cacheStatus()).isEqualTo("Eddy; hit");
  }

  @Test
  void aSubscriberDoesNotGetThePreviewThatIsForEveryone() throws Exception {
    origin.otherwise(request -> served(variant(request.header("Cookie"))));
    start(1);
    assertBody(get(0, "/s.ts"), variant(""));
    assertBody(get(0, "/s.ts", "Cookie", "paid=1"), variant("paid=1"));
    assertBody(get(0, "/s.ts"), variant(""));
  }

  @Test
  void aDateAndALengthConfirmNoOtherVariant() throws Exception {
    origin.otherwise(
        request ->
            served(variant(request.header("Accept-Language"))).header("Vary", "Accept-Language"));
    start(1);
    List.of("de", "fr", "de")
        .forEach(
            language ->
                assertBody(get(0, "/s.ts", "Accept-Language", language), variant(language)));
    assertThat(copies("/s.ts")).isEqualTo(2);
  }

  @Test
  void aTagThatOnlyLooksLikeAHashProvesNothing() throws Exception {
    origin.otherwise(
        request -> Reply.file(variant(request.target())).etag("0123456789abcdef0123456789abcdef"));
    start(1);
    IntStream.range(0, 3)
        .forEach(
            viewer ->
                assertBody(
                    as(viewer, "/s.ts?" + token(viewer)), variant("/s.ts?" + token(viewer))));
  }

  @Test
  void fetchingAheadJoinsNoViewersTokenToAnothersHeaders() throws Exception {
    AtomicInteger last = new AtomicInteger(1);
    origin.on("/i.m3u8", request -> Reply.text(live(last.get(), "")));
    start(2);
    get(0, "/i.m3u8?token=ann", "Cookie", "ann");
    get(0, "/1.ts?token=ann", "Cookie", "ann");
    last.set(2);
    get(0, "/i.m3u8?token=bob", "Cookie", "bob");
    until(
        () ->
            get(0, "/i.m3u8?token=ann", "Cookie", "ann").status() == 200
                && !origin.requests("/2.ts").isEmpty());
    assertThat(origin.requests())
        .allMatch(seen -> seen.target().endsWith("token=" + seen.header("Cookie")));
  }
}
