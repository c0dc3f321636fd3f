package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import dev.eddy.gateway.internal.viewers.ViewerTable.Basis;
import dev.eddy.gateway.internal.viewers.ViewerTable.StreamFigures;
import dev.eddy.testkit.Browser;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a node says that its viewers get, against what real hls.js players go through. */
class ViewerFiguresTest extends SiteFixture {
  private static final List<String> KINDS = List.of("query", "headers", "plain", "script");
  private static final int BANDWIDTH = 400_000;

  /** The origin holds these segments back until each player has stalled for them. */
  private final Map<String, CountDownLatch> held =
      Map.of("film2.ts", new CountDownLatch(1), "film4.ts", new CountDownLatch(1));

  @Test
  void stallsThatTheOriginCausesShowByEveryMeans(@TempDir Path media) throws Exception {
    TestFilms films = TestFilms.encode(media);
    films.hls("film.m3u8");
    films.write(
        "master.m3u8", "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=" + BANDWIDTH + "\nfilm.m3u8\n");
    start(2, "browser-peers", "true");
    origin.otherwise(request -> serve(media, request));
    try (Browser browser = new Browser()) {
      browser.open(origin.url() + "/page");
      KINDS.forEach(
          kind ->
              browser.run(
                  "play(...arguments)", kind, url(nodeOf(kind), "/" + kind + "/master.m3u8")));
      // Paused, so that its buffer stands still until it has been reported.
      awaitAll(browser, "p.video.played.length > 0");
      browser.run("players.script.video.pause()");
      String ahead =
          "const { video } = players.script; return video.buffered.end(0) - video.currentTime";
      await()
          .untilAsserted(
              () ->
                  assertThat(figures("script").experience().buffer())
                      .isPositive()
                      .isCloseTo(number(browser, ahead), within(0.1)));
      browser.run("players.script.video.play()");
      for (int second : List.of(2, 4)) {
        awaitAll(
            browser,
            "p.video.currentTime > "
                + (second - 0.5)
                + " && performance.now() > p.stalledAt + 500");
        held.get("film" + second + ".ts").countDown();
      }
      awaitAll(browser, "p.video.ended");

      for (String kind : KINDS) {
        // A starved CPU may add stalls, and so does the jump over a gap after one.
        long stalls = (Long) browser.run("return players[arguments[0]].stalls", kind);
        await()
            .untilAsserted(
                () ->
                    assertThat(figures(kind).experience().stalls())
                        .as(kind)
                        .isBetween(2L, kind.equals("plain") ? stalls + 1 : stalls));
        assertThat(figures(kind).viewers()).as(kind).isOne();
      }
      assertThat(KINDS)
          .map(kind -> figures(kind).known().keySet())
          .containsExactly(
              Set.of(Basis.CMCD),
              Set.of(Basis.CMCD),
              Set.of(Basis.ESTIMATED),
              Set.of(Basis.SCRIPT));
      assertThat(List.of("query", "headers", "script"))
          .map(kind -> figures(kind).experience().bitrate())
          .containsOnly((double) BANDWIDTH);
      assertThat(figures("plain").experience().bitrate())
          .isCloseTo(8.0 * Files.size(media.resolve("film5.ts")), withinPercentage(5));
      assertThat(figures("script").experience().startUpMs())
          .isCloseTo(number(browser, "return players.script.startUpMs"), withinPercentage(25));
    }
  }

  /**
   * A page with the script stands for all requests from its browser, so it has a node to itself.
   */
  private static int nodeOf(String kind) {
    return kind.equals("script") ? 1 : 0;
  }

  private StreamFigures figures(String kind) {
    return site.node(nodeOf(kind)).status().audience().streams().stream()
        .filter(stream -> stream.stream().contains("/" + kind + "/"))
        .findFirst()
        .orElseThrow(() -> new AssertionError("no figures for " + kind));
  }

  private static double number(Browser browser, String script) {
    return ((Number) browser.run(script)).doubleValue();
  }

  private static void awaitAll(Browser browser, String condition) {
    until(
        () ->
            Boolean.TRUE.equals(
                browser.run("return Object.values(players).every(p => " + condition + ")")));
  }

  private Reply serve(Path media, TestOrigin.Seen request)
      throws IOException, InterruptedException {
    String name = request.path().replaceAll(".*/", "");
    if (held.containsKey(name)) {
      held.get(name).await();
    }
    return switch (name) {
      case "page" ->
          Reply.text(
                  "<!doctype html><body><script src=hls.js></script><script src=stalls.js></script><script src="
                      + url(1, "/_eddy/eddy.js")
                      + "></script>")
              .header("Content-Type", "text/html");
      case "hls.js" -> script("/META-INF/resources/webjars/hls.js/1.4.12/dist/hls.min.js");
      case "stalls.js" -> script(name);
      case "favicon.ico" -> Reply.status(404);
      default -> Reply.file(Files.readAllBytes(media.resolve(name))).etag("1");
    };
  }

  private Reply script(String resource) throws IOException {
    try (InputStream in = getClass().getResourceAsStream(resource)) {
      return Reply.file(in.readAllBytes()).header("Content-Type", "text/javascript");
    }
  }
}
