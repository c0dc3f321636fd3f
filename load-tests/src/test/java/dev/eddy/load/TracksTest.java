package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Streams with several tracks, in HLS and DASH, on one node and on several. */
class TracksTest extends ViewersFixture {
  private static String mpd(String attributes, String above, String media) {
    return "<MPD "
        + attributes
        + ">"
        + above
        + "<Period start='PT0S'><AdaptationSet contentType='video'><SegmentTemplate duration='1' initialization='init.mp4' media='"
        + media
        + "'/><Representation id='v' bandwidth='800000'/></AdaptationSet></Period></MPD>";
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void afterADashEncoderRestartsNobodyGetsTheLastBroadcast(int nodes) throws Exception {
    AtomicReference<Instant> start = new AtomicReference<>(Instant.now().minusSeconds(2));
    origin.otherwise(
        request ->
            Reply.text(
                request.path().endsWith(".mpd")
                    ? mpd(
                        "type='dynamic' availabilityStartTime='" + start.get() + "'",
                        "",
                        "$Number$.m4s")
                    : request.path() + " of " + start.get()));
    start(nodes);
    for (int broadcast = 0; broadcast < 2; broadcast++) {
      for (int viewer = 0; viewer < 3; viewer++) {
        int asking = viewer;
        until(() -> as(asking, "/l.mpd").text().contains(start.get().toString()));
        assertThat(as(viewer, "/init.mp4").text()).isEqualTo("/init.mp4 of " + start.get());
        assertThat(as(viewer, "/1.m4s").text()).isEqualTo("/1.m4s of " + start.get());
      }
      start.set(Instant.now().minusSeconds(1));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aManifestOfAnyNameBehindARedirectWithASessionForEachViewerIsOneCopy(int nodes)
      throws Exception {
    AtomicInteger sessions = new AtomicInteger();
    origin.on(
        "/go/Manifest(format=mpd-time-csf)", Reply.redirect("/film/Manifest(format=mpd-time-csf)"));
    origin.on(
        "/film/Manifest(format=mpd-time-csf)",
        request ->
            Reply.text(
                mpd(
                    "mediaPresentationDuration='PT9S'",
                    "<BaseURL>dash/</BaseURL>",
                    "film-video=$Bandwidth$-$Number$.dash?session_id=viewer-000"
                        + sessions.incrementAndGet())));
    origin.on("/film/dash/film-video=800000-7.dash", Reply.hashTagged(variant("film")));
    start(nodes);
    for (int viewer = 0; viewer < 5; viewer++) {
      String manifest = url(viewer % nodes, "/go/Manifest(format=mpd-time-csf)");
      String segment =
          Listings.read(Response.from(manifest).body(), manifest, Map.of())
              .presentation()
              .tracks()
              .get(0)
              .segment(7)
              .url();
      assertThat(segment)
          .startsWith(url(viewer % nodes, "/"))
          .endsWith("viewer-000" + (viewer + 1));
      assertBody(Response.from(segment), variant("film"));
    }
    assertThat(copies("/film/dash/film-video=800000-7.dash")).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void anEndlessChannelIsLiveForEachViewerAndEndsWithTheLast(int nodes) throws Exception {
    long began = System.nanoTime();
    AtomicInteger sending = new AtomicInteger();
    origin.on(
        "/channel.ts",
        Reply.endless(
            sending,
            () -> "at %08d\n".formatted((System.nanoTime() - began) / 1_000_000).repeat(100)));
    start(nodes);
    try (BufferedReader first = tune(0)) {
      long joined = timeIn(first);
      while (timeIn(first) < joined + 1500) {
        assertThat(sending).hasPositiveValue();
      }
      try (BufferedReader second = tune(nodes - 1)) {
        assertThat(timeIn(second)).isGreaterThanOrEqualTo(joined + 1500);
      }
    }
    until(() -> sending.get() == 0);
  }

  private BufferedReader tune(int node) throws IOException {
    Socket socket =
        new Socket(InetAddress.getLoopbackAddress(), URI.create(url(node, "/")).getPort());
    socket.setSoTimeout(30_000);
    socket
        .getOutputStream()
        .write("GET /channel.ts HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n".getBytes(UTF_8));
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
  }

  private static long timeIn(BufferedReader channel) throws IOException {
    String line = channel.readLine();
    while (!line.startsWith("at ")) {
      line = channel.readLine();
    }
    return Long.parseLong(line.substring(3));
  }

  @ParameterizedTest
  @CsvSource({
    "'#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"a\",URI=\"b/i.m3u8\"', 1",
    "'#EXT-X-STREAM-INF:BANDWIDTH=2\nb/i.m3u8', 2"
  })
  void everyTrackThatIsPlayedIsFetchedAheadAndAllAreOneSession(String second, int viewers)
      throws Exception {
    Map<String, Integer> newest = new ConcurrentHashMap<>(Map.of("a", 1, "b", 1));
    origin.on(
        "/live/i.m3u8",
        Reply.text("#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\na/i.m3u8\n" + second + "\n"));
    for (String track : newest.keySet()) {
      origin.on(
          "/live/" + track + "/i.m3u8",
          request ->
              Reply.text(
                      IntStream.rangeClosed(0, newest.get(track))
                          .mapToObj(n -> "#EXTINF:8,\n" + n + ".ts\n")
                          .collect(
                              Collectors.joining("", "#EXTM3U\n#EXT-X-TARGETDURATION:8\n", "")))
                  .cacheControl("max-age=0"));
    }
    start(3);
    for (String path :
        List.of(
            "i.m3u8",
            "a/i.m3u8",
            "b/i.m3u8",
            "a/0.ts",
            "b/0.ts",
            "a/1.ts",
            "b/1.ts",
            "../favicon.ico",
            "poster.jpg")) {
      get(0, Urls.resolve("http://node/live/", path).substring("http://node".length()));
    }
    for (int n = 2; n < 6; n++) {
      for (String track : List.of("a", "b")) {
        String segment = "/live/" + track + "/" + n + ".ts";
        newest.put(track, n);
        until(
            () ->
                get(0, "/live/" + track + "/i.m3u8").status() == 200
                    && !origin.requests(segment).isEmpty());
        get(0, segment);
      }
    }
    until(() -> site.node(0).status().audience().viewers() == viewers);
    for (int node = 0; node < 3; node++) {
      assertThat(site.node(node).status().swarm().sessions())
          .extracting(session -> session.id().url())
          .isSubsetOf(origin.url() + "/live/i.m3u8");
    }
  }

  @Test
  void aLiveManifestsNextSegmentIsFetchedOnceAtItsTime() throws Exception {
    Instant start = Instant.now().minusSeconds(10);
    origin.on(
        "/l.mpd",
        Reply.text(
            mpd("type='dynamic' availabilityStartTime='" + start + "'", "", "$Number$.m4s")));
    origin.otherwise(request -> Reply.text(request.path()));
    start(3);
    // A viewer whom a busy machine has left behind the edge is rightly not fetched ahead for, and
    // starts over.
    until(
        () -> {
          long first = Duration.between(start, Instant.now()).toSeconds();
          for (long n = first; n < first + 3; n++) {
            playWhenDue(start, n);
          }
          String next = "/" + (first + 3) + ".m4s";
          until(
              () ->
                  !origin.requests(next).isEmpty()
                      || Instant.now().isAfter(start.plusSeconds(first + 5)));
          assertThat(Instant.now()).isAfter(start.plusSeconds(first + 3));
          boolean fetchedAhead = !origin.requests(next).isEmpty();
          playWhenDue(start, first + 3);
          return fetchedAhead;
        });
  }

  private void playWhenDue(Instant start, long number) {
    String segment = "/" + number + ".m4s";
    until(() -> Instant.now().isAfter(start.plusSeconds(number)));
    for (int node = 0; node < 3; node++) {
      assertThat(get(node, "/l.mpd").status()).isEqualTo(200);
      assertThat(get(node, segment).text()).isEqualTo(segment);
    }
    assertThat(origin.requests(segment)).hasSize(1);
  }
}
