package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Ffmpeg;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;

/** An operator's visit, by keyboard, to a consumer whose one peer fetches for the site. */
class DashboardTest extends DashboardFixture {
  private static final String TOKEN = "open-sesame";
  private static final String MARKUP = "<img src=x><b>hall</b>";
  private static final int VISITED = 1;

  private int next;

  @Test
  void anOperatorWatchesTunesAndIsToldTheTruth(@TempDir Path media) throws Exception {
    TestFilms films = TestFilms.encode(media);
    films.hls("film.m3u8");
    // Named from the root, which on the admin port is not where the segments are.
    films.write("film.m3u8", films.read("film.m3u8").replace("\nfilm", "\n/film"));
    Ffmpeg.run(media, "-i film.mp4 -c copy -seg_duration 1 -f dash manifest");
    origin.otherwise(
        request ->
            request.path().startsWith("/live/")
                ? Reply.file(segment(request.path())).etag("1")
                : films.serve(request));
    start(1, "admin-token", TOKEN, "site", MARKUP);
    site.add(settings -> settings.with("role", "consumer"));
    site.awaitConnected();

    unlock();
    play();
    lowerTheThreshold();
    compareWithTheOrigin();

    // A URL cannot hold "<", but it can hold what a careless page would turn into one.
    get(VISITED, "/live/&lt;b&gt;%3Cb%3E/s.ts");
    awaitText("#sessions", "/live/&lt;b&gt;%3Cb%3E/");
    awaitText("#identity", MARKUP);
    awaitText("#peers", MARKUP);
    assertThat(browser.run("return [...document.querySelectorAll('[src=x], #peers b')]"))
        .isEqualTo(List.of());

    site.stop(VISITED);
    awaitText("#trouble", "The node is not answering. These figures are from");
  }

  @Test
  void aNodeWithNoSwarmSaysSoAndItsPageMayLoadNothingFromOutside() throws Exception {
    try (Node node =
        Node.start(
            Settings.of(
                "origin",
                origin.url(),
                "listen",
                "127.0.0.1:0",
                "admin",
                "127.0.0.1:0",
                "data-dir",
                folder.toString(),
                "delay-log",
                "off"))) {
      Response page = Response.from(node.adminUrl() + "/");
      assertThat(page.header("Content-Security-Policy"))
          .contains("default-src 'none'", "script-src 'self';", "frame-ancestors 'none'");
      assertThat(page.header("X-Content-Type-Options")).isEqualTo("nosniff");
      assertThat(Response.from(node.adminUrl() + "/assets/absent.js").status()).isEqualTo(404);
      assertThat(Response.from(node.adminUrl() + "/assets/..%2FDashboard.class").status())
          .isEqualTo(404);

      browser.open(node.adminUrl());
      awaitText("#site-savings", "This node caches on its own");
      awaitText("#peers", "looks for no peers");
    }
  }

  private void unlock() {
    browser.open(site.node(VISITED).adminUrl());
    awaitText("#state", "Locked");
    enter("token", "wrong");
    awaitText("#token-note", "did not accept");
    enter("token", TOKEN);
    awaitText("#node-savings", "No viewer has played anything yet");
  }

  private void play() {
    enter("path", "/absent.m3u8");
    awaitText("#play-note", "answered 404");
    enter("path", "/film.m3u8");
    until(
        () ->
            Boolean.TRUE.equals(
                browser.run("return document.querySelector('video').currentTime > 0.5")));
    awaitText("#segments", "film5.tsSwarm");
    awaitText("#node-savings", "Viewers got");
    awaitText("#sessions", "/film.m3u8Swarm");
    assertThat(browser.run("return document.querySelector('#playlists option').value"))
        .isEqualTo("/film.m3u8");
    enter("path", "/film.m3u8");
    awaitText("#segments", "film5.tsCache");

    enter("path", "/absent.mpd");
    awaitText("#play-note", "answered 404");
    enter("path", "/manifest");
    until(
        () ->
            Boolean.TRUE.equals(
                browser.run(
                    "return document.querySelector('video:not([hidden])')?.currentTime > 0.5")));
    awaitText("#segments", "00005.m4sSwarm");
  }

  private void lowerTheThreshold() {
    // A block is now 260 ms late, which the first threshold bears and the second does not.
    site.shape(VISITED, Shape.CLEAR.withDelay(Duration.ofMillis(260)), Shape.CLEAR);
    assertThat(fetchNext()).endsWith("detail=swarm");
    enter("set-latency-threshold", "soon");
    awaitText("#settings-note", "Nothing changed");
    enter("set-latency-threshold", "150ms");
    awaitText("#settings-note", "Applied here: latency-threshold 150ms");
    until(() -> fetchNext().endsWith("detail=origin-latency"));
    awaitText("#sessions", "/live/Origin");
    awaitText("#verdict", "fell back to the origin");
    awaitText("#fetches", "Peers were slower than the threshold");
    awaitText("#latency-now", "Threshold 150 ms");
    until(() -> !text("#latency-now .mark").startsWith("0 "));

    browser.driver().findElement(By.id("apply-site")).sendKeys(Keys.ENTER);
    awaitText("#settings-note", "sent to 1 other member");
    until(
        () ->
            Response.from(
                    site.node(0).adminUrl() + "/api/settings", "Authorization", "Bearer " + TOKEN)
                .text()
                .contains("150ms"));
  }

  private void compareWithTheOrigin() {
    until(
        () -> {
          long sent = origin.requests().stream().mapToLong(request -> request.sent().get()).sum();
          // The site's figures may be from before anything was played.
          Object exact =
              browser.run("return document.querySelector('#site-savings .sent')?.title ?? '0'");
          long shown = Long.parseLong(String.valueOf(exact).replaceAll("\\D", ""));
          return Math.abs(shown - sent) <= sent / 100;
        });
  }

  private String fetchNext() {
    return get(VISITED, "/live/s" + next++ + ".ts").cacheStatus();
  }
}
