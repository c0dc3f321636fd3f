package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.internal.figures.Amounts;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The dashboard among other members, and while they come and go. */
class FleetDashboardTest extends DashboardFixture {
  private static final String THRESHOLD = "latency-threshold";

  @Override
  Settings settings() {
    return Settings.of("origin", origin.url(), "delay-log", "off");
  }

  private void awaitThreshold(int node, String value) {
    until(() -> object(node, "settings").getString(THRESHOLD).equals(value));
  }

  @Test
  void aSettingIsTheNodesOrTheSitesAndNoValueIsHidden() throws Exception {
    members(List.of("lyon-1", "lyon-2"));
    browser.open(site.node(0).adminUrl());
    awaitText("#source-" + THRESHOLD, "The default");
    enter("set-" + THRESHOLD, "99999d");
    awaitText("#settings-note", "too long");
    press("#reset-" + THRESHOLD);
    until(
        () ->
            "250ms"
                .equals(
                    browser.run(
                        "return document.getElementById(arguments[0]).value", "set-" + THRESHOLD)));

    enter("set-" + THRESHOLD, "400ms");
    awaitThreshold(0, "400ms");
    browser.open(site.node(0).adminUrl());
    awaitText("#source-" + THRESHOLD, "Stored here");
    press("#apply-site");
    awaitThreshold(1, "400ms");
    awaitText("#source-" + THRESHOLD, "The site’s");

    press("#reset-" + THRESHOLD);
    awaitText("#source-" + THRESHOLD, "The default; the site has 400ms");
    press("#reset-site-" + THRESHOLD);
    awaitThreshold(1, "250ms");
    site.add(named("lyon-3"));
    until(() -> Files.exists(site.dataDir(2).resolve("settings.json")));
    assertThat(object(2, "settings").getString(THRESHOLD)).isEqualTo("250ms");

    play(0, "/a.ts");
    awaitText("#traffic + .changes", THRESHOLD + " 400ms");
    awaitText("#traffic + .changes", THRESHOLD + " 250ms");
  }

  @Test
  void sitesMembersHistoryAndAdviceFollowWhatHappens() throws Exception {
    setClocks(LocalTime.of(23, 59, 1));
    members(List.of("lyon-1", "lyon-2", "porto-1"));
    play(0, "/a.ts");
    play(1, "/a.ts");
    until(() -> siteTotal().equals("2 MB"));
    setClocks(LocalTime.of(0, 2, 1));
    play(0, "/a.ts");
    origin.on(
        "/far.m3u8",
        Reply.text(
            "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nhttp://far.invalid/a.ts\n#EXT-X-ENDLIST\n"));
    get(0, "/far.m3u8");

    browser.open(site.node(0).adminUrl());
    awaitText("#site-savings", "66% of the origin’s bytes savedCache1 MBSwarm1 MBOrigin1 MB");
    awaitText("#advice", "Last seen");
    press("#advice button");
    until(() -> text("#advice").isEmpty());
    choose("history-scope", "site");
    awaitText("#history-now", "To viewers 3 MBOrigin 1 MB66% of the origin’s bytes saved");
    awaitText("#history-gaps", "A gap in the record");
    assertThat(
            call(0, "GET", "report?last=1h&scope=site&pricePerTb=1000000&currency=EUR", "").text())
        .contains(
            "site lyon",
            "Viewers got 3 MB, and the origin sent 1 MB: 66% saved",
            "that is 2.00 EUR",
            "To fetch the site",
            "23:0");

    awaitText("#sites", "porto");
    press("#sites button[value=lyon]");
    awaitText("#members", "lyon-2127.0.0.1");
    site.stop(1);
    awaitText("#peers", "lyon-2127.0.0.1Away");
    awaitText("#sites", "lyon lacks the figures of lyon-2");

    String admin = site.node(0).adminUrl().replace("http://", "");
    site.stop(0);
    choose("history-last", "1d");
    awaitText("#history-note", "not answering");
    site.restart(0, settings -> named("lyon-1").apply(settings).with("admin", admin));
    until(() -> text("#history-note").isEmpty());
  }

  private String siteTotal() {
    return Amounts.size(
        object(0, "timeline?scope=site").getJsonObject("total").getLong("watchedBytes"));
  }

  private void choose(String id, String value) {
    browser.run(
        "const list = document.getElementById(arguments[0]); list.value = arguments[1]; list.dispatchEvent(new Event('change'))",
        id,
        value);
  }

  @Test
  void thePlayerSharesBehindATokenAndGivesTheNodesOwnReasons(@TempDir Path media) throws Exception {
    TestFilms films = TestFilms.encode(media);
    films.hls("film.m3u8");
    origin.otherwise(films::serve);
    origin.on("/bad.m3u8", Reply.status(400));
    start(2, "admin-token", "open-sesame", "browser-peers", "true", "allow-host", "127.0.0.2:1");
    browser.open(site.node(0).adminUrl());
    awaitText("#state", "Locked");
    enter("token", "open-sesame");
    awaitText("#state", "Live");

    enter("path", "/bad.m3u8");
    awaitText("#play-note", "The origin answered 400");
    enter("path", "http://far.invalid/a.m3u8");
    awaitText("#play-note", "The node answered 403: that path leads outside");
    enter("path", "/_eddy/http/127.0.0.2:1/a.m3u8");
    awaitText("#play-note", "The node answered 502: ");
    enter("path", url(1, "/film.m3u8"));
    awaitText("#segments", "film5.ts");
    until(() -> site.node(0).status().audience().pages().present() == 1);

    assertThat(text("#script-note")).isEmpty();
    assertThat(Response.from(site.node(0).adminUrl() + "/play/film.m3u8").status()).isEqualTo(401);
  }
}
